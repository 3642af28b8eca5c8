package lift

import (
	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/machine/region"
)

// These keep one flow within about 400 MB.
const maxNodes, maxMoves = 512 << 10, 4 << 20

// A node is a block of the flow. The function's own blocks come first, then
// the outside, then those that conditional moves add.
type node struct {
	pos      uint64
	from, to int // its moves
	cond     condition
	succs    []int32
}

type builder struct {
	*Lifter
	f      region.Function
	narrow []bool // whether a block starts with the flags of a 32-bit comparison

	// Of the block in hand:
	block   int
	choices int32 // the offset from which conditional moves double the rest, or none
	closing int32 // the node that its copies share for its closing branch, or 0
}

// Flow lifts f, or returns nil if f is too large.
func (l *Lifter) Flow(f region.Function) *cfg.Flow {
	n := len(f.Blocks)
	if n > maxNodes {
		return nil
	}
	b := builder{Lifter: l, f: f, narrow: make([]bool, n+1)}
	l.nodes = append(l.nodes[:0], make([]node, n+1)...)
	b.nodes[n].pos = f.Pos(n - 1)
	in := l.entryConstants(f)
	l.t.moves = l.t.moves[:0]
	for b.block = range n {
		l.t.begin(&in[b.block], b.narrow[b.block])
		b.choices, b.closing = b.lastChoices(), 0
		if !b.lift(int32(b.block), f.Block(b.block).Start, 0) {
			return nil
		}
	}
	return b.flow()
}

// close ends a node as the block ends. Copies share the closing branch, or one
// branch of the program would become several in the graph.
func (b *builder) close(id int32, from int, copied bool) {
	t, pos := &b.t, b.f.Pos(b.block)
	n := node{pos: pos, succs: b.f.Succs(b.block)}
	for _, s := range n.succs {
		b.narrow[s] = t.narrow
	}
	switch b.f.Block(b.block).Kind {
	case isa.Branch:
		n.cond = t.branch
	case isa.Indirect:
		if t.table != 0 {
			n.cond = condition{rel: cfg.Index, x: held(tableIndex)}
		}
	}
	if copied && len(n.succs) != 1 {
		if b.closing == 0 {
			b.closing = b.newNode()
			b.nodes[b.closing] = n
		}
		n = node{pos: pos, succs: []int32{b.closing}}
	}
	n.from, n.to = from, len(t.moves)
	b.nodes[id] = n
}

func (b *builder) newNode() int32 {
	b.nodes = append(b.nodes, node{})
	return int32(len(b.nodes) - 1)
}
