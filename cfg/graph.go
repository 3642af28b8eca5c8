// Package cfg holds one control-flow graph for every kind of input, and finds
// in it the chains of branches that may be marks.
//
// A reader of source, machine code or WebAssembly builds a [Graph] block by
// block. For
//
//	L: x = x*5 + 1
//	   if x&8 == 0 { goto L }
//	   return
//
// that is
//
//	g.Add(pos0, 0, 1) // block 0 goes to itself or to block 1
//	g.Add(pos1)       // block 1 goes nowhere
//
// [Locate] returns the graph's chains, which package codec turns into numbers.
// Where control flow hides behind a dispatcher on a constant, the reader
// describes the constants in a [Flow], and [Flow.Resolve] gives the graph
// without the dispatcher.
//
// The method is set out at the top of locate.go, irreducible.go and resolve.go.
// The package knows nothing of names, instructions or values: a mark is found
// by its shape alone.
package cfg

// MinBranches is the fewest two-way branches that a graph needs, inside a
// cycle, for [Locate] to find anything. Readers may drop smaller ones unbuilt.
const MinBranches = 7

// MaxBlocks is the largest graph that readers should build. It keeps the
// memory that one function can claim to a few hundred megabytes.
const MaxBlocks = 4 << 20

// A Graph is a control-flow graph. Its blocks are numbered from 0, the entry,
// in the order in which they are added. A block that the entry does not reach
// is an entry of its own, so one Graph may hold several functions.
//
// The zero Graph is empty and ready to use.
type Graph struct {
	pos  []uint64
	end  []int32 // the successors of block b are succ[end[b-1]:end[b]]
	succ []int32
}

// Add appends a block. Its successors may be blocks that are added later, but
// all must exist when the graph is used. The reader chooses what pos means;
// it should say where the block's closing branch is.
func (g *Graph) Add(pos uint64, succs ...int32) {
	g.pos = append(g.pos, pos)
	g.succ = append(g.succ, succs...)
	g.end = append(g.end, int32(len(g.succ)))
}

// Len returns the number of blocks.
func (g *Graph) Len() int { return len(g.pos) }

// Reset empties the graph and keeps its memory.
func (g *Graph) Reset() {
	g.pos, g.end, g.succ = g.pos[:0], g.end[:0], g.succ[:0]
}

func (g *Graph) succs(b int32) []int32 {
	if b == 0 {
		return g.succ[:g.end[0]]
	}
	return g.succ[g.end[b-1]:g.end[b]]
}
