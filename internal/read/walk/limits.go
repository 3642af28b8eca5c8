package walk

import "io"

// The limits apply to each input by itself: a file on disk or a stream, with
// all that is nested in it. A folder has none, since what it holds is already
// unpacked.
const (
	// MaxUnpacked is the most bytes that decompression may yield, summed over
	// all levels. An image of 5 GB yields about 15.
	MaxUnpacked int64 = 64 << 30

	// MaxRatio stops a bomb long before MaxUnpacked would: an input may yield
	// FreeUnpacked bytes, and this many more for each byte of its own. Programs
	// compress about 4 to 1, and one round of deflate cannot pass 1,032 to 1.
	MaxRatio = 2000

	// FreeUnpacked lets a program of 1 GiB through however well it compresses.
	FreeUnpacked int64 = 1280 << 20

	// MaxMembers is the most archive members, summed over all levels. A large
	// image has a few hundred thousand.
	MaxMembers = 4_000_000

	// FreeMembers is to MaxMembers what FreeUnpacked is to MaxUnpacked. Beyond
	// it, an input may have one member for every MinMemberSize bytes of its own.
	FreeMembers = 50_000

	// MinMemberSize is less than the name and date of a member compress to.
	MinMemberSize = 4

	// MaxDepth is the most archives and compressions around a file. A jar in a
	// .deb in a layer of a gzipped image has 8. It ends archives that hold
	// themselves.
	MaxDepth = 16

	// MaxWindow is the largest xz dictionary or zstd window. It is twice that of
	// xz -9, and what zstd itself accepts unless told otherwise.
	MaxWindow = 128 << 20

	// MaxMemory bounds the windows and zip directories that are open at once.
	// Doubled by the garbage collector, it is still well under 2 GiB.
	MaxMemory = 640 << 20

	// MaxName is where a member's name is cut off. It is Linux's longest path;
	// tar allows a megabyte, which every path below the member would repeat.
	MaxName = 4096

	// MaxSkips is the most members that are reported one by one as skipped. The
	// rest are counted in one report, so that they cannot fill the caller's memory.
	MaxSkips = 1000

	// HeadSize is how much of a file tells its kind.
	HeadSize = 4096
)

// A quota holds the limits that take seconds to reach, so tests can lower them.
type quota struct {
	unpacked, freeUnpacked int64
	members, freeMembers   int64
	memory                 int64
}

var defaultQuota = quota{MaxUnpacked, FreeUnpacked, MaxMembers, FreeMembers, MaxMemory}

// A budget is what one input has used of its quota.
type budget struct {
	quota     quota
	packed    int64 // the input's size, or what has come so far of a stream
	unpacked  int64
	members   int64
	memory    int64
	exhausted error // the limit that ended the input
}

// afford tells whether n more bytes may be unpacked.
func (b *budget) afford(n int64) error {
	switch {
	case n > b.quota.unpacked-b.unpacked:
		return refusef("unpacks to more than the limit of %s; unpack it yourself and scan the parts", byteSize(b.quota.unpacked))
	case (b.unpacked+n-b.quota.freeUnpacked)/MaxRatio > b.packed:
		return refusef("unpacks to more than the limit of %s plus %d times its size, as a bomb does; if you trust it, unpack it first", byteSize(b.quota.freeUnpacked), MaxRatio)
	}
	return nil
}

// spend records that n bytes were unpacked, or as much work done.
func (b *budget) spend(n int64) error {
	if b.exhausted == nil {
		b.exhausted = b.afford(n)
		b.unpacked += n
	}
	return b.exhausted
}

func (b *budget) countMember() error {
	b.members++
	limit := min(b.quota.members, b.quota.freeMembers+b.packed/MinMemberSize)
	if b.exhausted == nil && b.members > limit {
		b.exhausted = refusef("has more than the limit of %d members for an archive of its size; if you trust it, unpack it first", limit)
	}
	return b.exhausted
}

// reserve claims n bytes of memory, until the caller frees them.
func (b *budget) reserve(n int64) error {
	if n > b.quota.memory-b.memory {
		return refusef("needs more than the limit of %s of memory to unpack; unpack it first", byteSize(b.quota.memory))
	}
	b.memory += n
	return nil
}

func (b *budget) free(n int64) { b.memory -= n }

// A meter tells count how much each read gave, and fails when count does.
type meter struct {
	r     io.Reader
	count func(n int64) error
}

func (m meter) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	if stop := m.count(int64(n)); stop != nil {
		return 0, stop
	}
	return n, err
}
