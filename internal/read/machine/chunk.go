package machine

import (
	"slices"
	"sync"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/machine/region"
)

const (
	usualChunk = 128 << 10 // small enough to stay in the processor's cache
	largeChunk = 512 << 10
	maxChunk   = 16 << 20 // no function may be longer
	cutWindow  = 2 << 20  // how much of a chunk is searched for a place to cut it
)

// A chunk is a run of whole functions: one worker's share of the code.
type chunk struct {
	code []byte
	addr uint64
	torn bool // it was cut where no function is known to start
}

// A chunker cuts the code of a file into chunks, and hands them to the workers.
type chunker struct {
	file *exe.File
	arch *isa.Arch

	mu     sync.Mutex
	ranges []exe.Range // those with code left
	done   uint64      // how much of ranges[0] has been handed out
	window region.Region
	err    error
}

// next reads the next chunk into c, reusing its memory, and reports whether
// there was one.
func (k *chunker) next(c *chunk) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	if len(k.ranges) == 0 || k.err != nil {
		return false
	}
	r := k.ranges[0]
	*c = chunk{code: c.code[:0], addr: r.Addr + k.done}
	k.err = k.read(c, r)
	if k.err != nil {
		return false
	}
	k.done += uint64(len(c.code))
	if k.done == r.Size {
		k.ranges, k.done = k.ranges[1:], 0
	}
	return true
}

// read fills c up to the first function that starts after the usual size.
func (k *chunker) read(c *chunk, r exe.Range) error {
	left := r.Size - k.done
	from := usualChunk
	for want := usualChunk + usualChunk/16; ; want = min(2*want, maxChunk) {
		have, size := len(c.code), int(min(uint64(want), left))
		c.code = slices.Grow(c.code, size-have)[:size]
		if err := k.file.Read(c.code[have:], r, k.done+uint64(have)); err != nil {
			return err
		}
		if uint64(size) == left {
			return nil
		}
		if end := k.arch.NextPrologue(c.code, c.addr, from); end < size {
			c.code = c.code[:end]
			return nil
		}
		if size == maxChunk {
			const start = maxChunk - cutWindow
			k.window.Sweep(c.code[start:], c.addr+start, k.arch, false)
			end, _ := k.window.Cut(cutWindow/4, cutWindow*3/4)
			c.code, c.torn = c.code[:start+end], true
			return nil
		}
		from = size - isa.PrologueSize
	}
}
