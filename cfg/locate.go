package cfg

// This file and follow.go find the subgraph of a mark within a function.
//
// In code, a mark's graph is a loop. Its Hamiltonian path is the way straight
// through, and each body node is a back branch: a block that either goes on to
// the next node or goes back. Here is the graph of 1 at a width of one bit:
//
//	           ┌────────────┐
//	           ├───────┐    │
//	           ▼       │    │
//	guard ─► header ─► 3 ─► 2 ─► 1 ─► footer ─► the rest of the host
//	  │                     ▲    │              ▲
//	  │                     └────┘              │
//	  └─────────────────────────────────────────┘
//
// The first node goes back over no other, so it is a self-loop: a back branch
// that is the first to be met after the place where it lands. No other node of
// a mark is one. Compilers and obfuscators split, join and move blocks, so the
// locator relies on nothing but the back branches and their order:
//
//  1. Order the blocks depth first, which tells back edges from forward ones
//     (order.go). If the graph is irreducible, that depends on the search, and
//     the steps below are done for each of several orders (irreducible.go).
//  2. Find the back branches, and for each block the longest run of them that
//     lies ahead (branches.go). Nearly all functions are reducible and have no
//     run that is long enough, and end here.
//  3. From each self-loop on which later branches land, follow that run until
//     nothing further on goes back into it. That is the footer (follow.go).
//  4. Look at how the chain is joined to the code around it, to tell a whole
//     graph from a part of a damaged one (boundary.go).
//
// Package codec then rebuilds the subgraph from the chain, and decodes it.

import "sync"

// maxChain is the most back branches in a chain, not counting self-loops: the
// graph of a 256-bit number, and room for damage.
const maxChain = 2*256 + 1 + 64

// maxJoined is how many further loops a chain may run on into. Deleting a
// branch can cut a mark into loops that follow one another.
const maxJoined = 3

// A Chain is the back branches along one path through a loop. If the loop is a
// mark, they are the body nodes of its graph.
type Chain struct {
	Branches []Branch // in path order; the first lands at the loop's header

	// Whole is false if the chain may be a part of a larger, damaged mark: other
	// back branches come straight before or after it, its loop has back branches
	// that are off its path, or the loop has a second way in.
	Whole bool

	// Tight is true if no other branch lies between those of the chain, and the
	// graph is reducible.
	Tight bool
}

// A Branch is a block that either goes on along a chain or goes back.
type Branch struct {
	// From and To are places on the path: the branch, and where it lands.
	// Only their order means anything.
	From, To int

	Pos uint64 // the block's position, as given to [Graph.Add]
}

// Locate returns the chains of g that are long enough to be marks. They may
// overlap. Its time is linear in the size of g.
func Locate(g *Graph) []Chain {
	l := locators.Get().(*locator)
	defer locators.Put(l)
	l.order.compute(g, nil)
	l.branches.compute(&l.order)
	if l.count < 2 || !l.hasLongRun() && l.order.isSurelyReducible() {
		return nil
	}
	l.dom.compute(&l.order)
	if isReducible(&l.order, &l.dom) {
		return l.chains()
	}
	var chains []Chain
	for _, r := range findRoutes(&l.order, &l.dom) {
		l.order.compute(g, r)
		l.branches.compute(&l.order)
		for _, c := range l.chains() {
			c.Tight = false // another order may show more of it
			chains = append(chains, c)
		}
	}
	return chains
}

// locators keeps their memory for reuse, as a binary has tens of thousands of
// graphs.
var locators = sync.Pool{New: func() any { return new(locator) }}

// A locator holds what one call of [Locate] knows of its graph. As in
// [branches], its slices are indexed by rank and hold ranks.
type locator struct {
	order order
	branches
	dom  dominators
	last []int32 // for each back branch, the last one that lands on it, or none
	skip []int32 // the next back branch that is not padding, or none

	// earliest[r] is the earliest place at which any back branch of rank r or
	// more lands, not counting self-loops.
	earliest []int32
}

// hasLongRun reports whether the present order has what a chain needs: a self-loop
// with a long run of back branches after it, and enough of those that are not
// self-loops. A reducible graph has the same back branches in every order.
func (l *locator) hasLongRun() bool {
	start, nodes := false, 1
	for r := range int32(len(l.to)) {
		switch {
		case l.to[r] == none:
		case l.isSelfLoop(r):
			start = start || l.depth[r] >= MinBranches
		default:
			nodes++
		}
	}
	return start && nodes >= MinBranches
}
