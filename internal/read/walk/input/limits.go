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

// Limits are what the inputs of one walk are held to. Each has the whole quota to
// itself, but only one at a time may use much memory.
type Limits struct {
	quota Quota
	turn  sync.Mutex // locked by the input that may
}

// NewLimits returns the limits for one walk.
func NewLimits(quota Quota) *Limits { return &Limits{quota: quota} }

// Enter must be called before c is read. Deep in an input, it waits for its turn.
func (in *Input) Enter(c Content) {
	if c.Depth > SmallDepth {
		in.takeTurn()
	}
}

// MayOpen returns an error if c is nested too deep to be opened.
func (in *Input) MayOpen(c Content) error {
	if c.Depth >= MaxDepth {
		return ErrDepth
	}
	return nil
}

// NextMember counts one member, and returns an error if no more are to be read.
// It must be called before each, whatever becomes of it.
func (in *Input) NextMember() error {
	in.members++
	quota := in.limits.quota
	limit := min(quota.Members, quota.FreeMembers+in.size/MinMemberSize)
	if in.exhausted == nil && in.members > limit {
		in.exhausted = Refusef("has more than the limit of %d members for an archive of its size; if you trust it, unpack it first", limit)
	}
	return in.Ended()
}

// Receive records that n more bytes of a stream have come, which raises what it may
// unpack to. It ends a stream that is itself longer than any input may unpack to.
func (in *Input) Receive(n int64) error {
	in.size += n
	if in.size > in.limits.quota.Unpacked {
		return in.Spend(in.size)
	}
	return nil
}

// Spend records that n bytes were unpacked, or that work was done which takes as long.
// It returns an error if the input has ended.
func (in *Input) Spend(n int64) error {
	if in.exhausted == nil {
		in.exhausted = in.afford(n)
		in.unpacked += n
	}
	return in.Ended()
}

// Spent returns the sum of all that was given to Spend.
func (in *Input) Spent() int64 { return in.unpacked }

// Metered returns a reader of r that spends each byte that it yields.
func (in *Input) Metered(r io.Reader) io.Reader { return Meter{r, in.Spend} }

// afford returns an error if n more bytes may not be unpacked.
func (in *Input) afford(n int64) error {
	quota := in.limits.quota
	if n > quota.Unpacked-in.unpacked {
		return Refusef("unpacks to more than the limit of %s; unpack it yourself and scan the parts", ByteSize(quota.Unpacked))
	}
	if (in.unpacked+n-quota.FreeUnpacked)/MaxRatio > in.size {
		return Refusef("unpacks to more than the limit of %s plus %d times its size, as a bomb does; if you trust it, unpack it first", ByteSize(quota.FreeUnpacked), MaxRatio)
	}
	return nil
}

// A Reservation is the memory that one reader has claimed of its input's quota.
type Reservation struct {
	in   *Input
	size int64
}

// NewReservation returns an empty reservation, which the caller must release.
func (in *Input) NewReservation() *Reservation { return &Reservation{in: in} }

// Reserved returns the size of all the reservations that have not been released.
func (in *Input) Reserved() int64 { return in.memory }

// Add claims n more bytes, or returns an error if the input may not have them.
func (r *Reservation) Add(n int64) error {
	limit := r.in.limits.quota.Memory
	if n > limit-r.in.memory {
		return Refusef("needs more than the limit of %s of memory to unpack; unpack it first", ByteSize(limit))
	}
	r.size += n
	r.in.memory += n
	if r.in.memory > SmallMemory {
		r.in.takeTurn()
	}
	return nil
}

// Release gives back all that r has claimed. It may be used again.
func (r *Reservation) Release() {
	r.in.memory -= r.size
	r.size = 0
}

// takeTurn waits until no other input uses much memory, and keeps it so until
// this one ends. Waiting changes no result, as each input has its own quota.
func (in *Input) takeTurn() {
	if !in.hasTurn {
		in.limits.turn.Lock()
		in.hasTurn = true
	}
}

// endTurn lets another input use much memory.
func (in *Input) endTurn() {
	if in.hasTurn {
		in.hasTurn = false
		in.limits.turn.Unlock()
	}
}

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
