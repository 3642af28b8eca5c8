package lift

import (
	"math/bits"

	"github.com/gowm/gowm/internal/read/machine/region"
)

// A constants is the registers that are known to hold constants.
type constants struct {
	known  uint32 // a bit for each
	consts [registers]int64
}

// meet keeps what other agrees with, and reports whether anything was lost.
func (c *constants) meet(other *constants) bool {
	before := c.known
	c.known &= other.known
	for rest := c.known; rest != 0; rest &= rest - 1 {
		if r := bits.TrailingZeros32(rest); c.consts[r] != other.consts[r] {
			c.known &^= 1 << r
		}
	}
	return c.known != before
}

// entryConstants returns the constants that hold at the start of each block,
// however it is reached. With registers to spare, a compiler loads a state
// number once and keeps it for many states, further than a resolver remembers.
//
// A block is stepped again only when it has lost a register, so the work is linear.
func (l *Lifter) entryConstants(f region.Function) []constants {
	const unreached, waiting, done = 0, 1, 2
	n := int32(len(f.Blocks))
	l.entries = append(l.entries[:0], make([]constants, n)...)
	in, status := l.entries, make([]uint8, n)
	status[0] = waiting
	for queue := []int32{0}; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		status[i] = done
		b := f.Block(int(i))
		l.run(f.Region, b.Start, b.End, &in[i])
		for _, s := range f.Succs(int(i)) {
			switch {
			case s == n:
				continue
			case status[s] == unreached:
				in[s] = l.t.constants
			case !in[s].meet(&l.t.constants) || status[s] == waiting:
				continue
			}
			status[s], queue = waiting, append(queue, s)
		}
	}
	return in
}
