package input

import (
	"io"
	"sync"
)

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

	// MaxInputs is the most inputs that are unpacked at once. Only one of them at
	// a time may reserve more than SmallMemory, or go deeper than SmallDepth, where
	// each level holds a few megabytes. So they do not multiply MaxMemory.
	MaxInputs   = 4
	SmallMemory = 16 << 20
	SmallDepth  = 4

	// MaxName is where a member's name is cut off. It is Linux's longest path;
	// tar allows a megabyte, which every path below the member would repeat.
	MaxName = 4096

	// MaxSkips is the most members that are reported one by one as skipped. The
	// rest are counted in one report, so that they cannot fill the caller's memory.
	MaxSkips = 1000

	// HeadSize is how much of a file tells its kind.
	HeadSize = 4096
)

// MinHidden is the least information, in compressed, encrypted or encoded bytes,
// that is reported. The smallest Go program compresses to about 390 KB,
// and the tables of ordinary programs are shorter.
const MinHidden = 256 << 10

// A Quota holds the limits that take seconds to reach, so tests can lower them.
type Quota struct {
	Unpacked, FreeUnpacked int64
	Members, FreeMembers   int64
	Memory                 int64
}

// DefaultQuota has the limits above.
var DefaultQuota = Quota{MaxUnpacked, FreeUnpacked, MaxMembers, FreeMembers, MaxMemory}

// A Budget is what one input has used of its quota.
type Budget struct {
	Quota     Quota
	Packed    int64 // the input's size, or what has come so far of a stream
	Unpacked  int64
	members   int64
	Memory    int64
	exhausted error // the limit that ended the input

	// Turn is shared by all inputs, and is locked by the one that may use much memory.
	Turn    *sync.Mutex
	hasTurn bool
}

// afford returns an error if n more bytes may not be unpacked.
func (b *Budget) afford(n int64) error {
	switch {
	case n > b.Quota.Unpacked-b.Unpacked:
		return Refusef("unpacks to more than the limit of %s; unpack it yourself and scan the parts", ByteSize(b.Quota.Unpacked))
	case (b.Unpacked+n-b.Quota.FreeUnpacked)/MaxRatio > b.Packed:
		return Refusef("unpacks to more than the limit of %s plus %d times its size, as a bomb does; if you trust it, unpack it first", ByteSize(b.Quota.FreeUnpacked), MaxRatio)
	}
	return nil
}

// Spend records that n bytes were unpacked, or that work was done which takes as long.
func (b *Budget) Spend(n int64) error {
	if b.exhausted == nil {
		b.exhausted = b.afford(n)
		b.Unpacked += n
	}
	return b.exhausted
}

func (b *Budget) countMember() error {
	b.members++
	limit := min(b.Quota.Members, b.Quota.FreeMembers+b.Packed/MinMemberSize)
	if b.exhausted == nil && b.members > limit {
		b.exhausted = Refusef("has more than the limit of %d members for an archive of its size; if you trust it, unpack it first", limit)
	}
	return b.exhausted
}

// Reserve claims n bytes of memory, until the caller frees them.
func (b *Budget) Reserve(n int64) error {
	if n > b.Quota.Memory-b.Memory {
		return Refusef("needs more than the limit of %s of memory to unpack; unpack it first", ByteSize(b.Quota.Memory))
	}
	if b.Memory += n; b.Memory > SmallMemory {
		b.TakeTurn()
	}
	return nil
}

// TakeTurn waits until no other input uses much memory, and keeps it so until
// this one ends. Waiting changes no result, as each input has its own limits.
func (b *Budget) TakeTurn() {
	if !b.hasTurn {
		b.Turn.Lock()
		b.hasTurn = true
	}
}

// Free gives back memory that was reserved.
func (b *Budget) Free(n int64) { b.Memory -= n }

// A Meter tells Count how much each read gave, and fails when Count does.
type Meter struct {
	R     io.Reader
	Count func(n int64) error
}

func (m Meter) Read(p []byte) (int, error) {
	n, err := m.R.Read(p)
	if stop := m.Count(int64(n)); stop != nil {
		return 0, stop
	}
	return n, err
}
