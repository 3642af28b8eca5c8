package region

import (
	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// Cycles is what lies in the cycles of a function. The zero Cycles is ready to
// use, and each search reuses the memory of the last.
type Cycles struct {
	// Branches counts the two-way branches and jump tables in all cycles.
	Branches int

	// Large says for each block whether its strongly connected component has
	// a jump table or [cfg.MinBranches] branches. It is empty if none has.
	Large []bool

	low     []int32 // 0 before the search reaches a block, and finished after its component
	pending []int32 // blocks whose component is not complete
	path    []frame
}

type frame struct {
	block, number int32
	next          int32 // how many of its successors are searched
	selfLoop      bool
}

const finished = 1<<31 - 1

// Find searches f by Tarjan's algorithm, without recursion.
func (c *Cycles) Find(f Function) {
	c.Branches, c.Large = 0, c.Large[:0]
	c.low = zeroed(c.low, len(f.Blocks)+1)
	c.low[len(f.Blocks)] = finished
	count := int32(0)
	enter := func(b int32) {
		count++
		c.low[b], c.pending, c.path = count, append(c.pending, b), append(c.path, frame{block: b, number: count})
	}
	for enter(0); len(c.path) > 0; {
		top := &c.path[len(c.path)-1]
		succs := f.Succs(int(top.block))
		for ; int(top.next) < len(succs) && c.low[succs[top.next]] != 0; top.next++ {
			s := succs[top.next]
			c.low[top.block] = min(c.low[top.block], c.low[s])
			top.selfLoop = top.selfLoop || s == top.block
		}
		if int(top.next) < len(succs) {
			enter(succs[top.next])
			continue
		}
		if c.low[top.block] == top.number {
			c.finish(f, top)
		}
		c.path = c.path[:len(c.path)-1]
	}
}

// finish takes the component whose first block is root from those pending.
func (c *Cycles) finish(f Function, root *frame) {
	first := len(c.pending) - 1
	for c.pending[first] != root.block {
		first--
	}
	component := c.pending[first:]
	c.pending = c.pending[:first]
	if len(component) == 1 && !root.selfLoop {
		c.low[root.block] = finished
		return
	}
	branches, table := 0, false
	for _, b := range component {
		c.low[b] = finished
		if kind := f.Block(int(b)).Kind; kind == isa.Branch || kind == isa.Indirect {
			branches, table = branches+1, table || kind == isa.Indirect
		}
	}
	c.Branches += branches
	if table || branches >= cfg.MinBranches {
		if len(c.Large) == 0 {
			c.Large = zeroed(c.Large, len(f.Blocks))
		}
		for _, b := range component {
			c.Large[b] = true
		}
	}
}
