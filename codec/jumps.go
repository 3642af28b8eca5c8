package codec

import (
	"math/big"
	"slices"
	"sort"
)

// A Jump is a conditional branch that goes back along a path through code.
// From and To are places on that path, and To is at or before From.
//
// In code a graph is nothing but its jumps, so damage takes other forms than in
// a [Graph]: a node goes with its branch, and what led to it leads to the next.
// A jump that passes over no other is a self-loop. Only node N has such
// a jump, so any other is either padding or the trace of a deleted node.
type Jump struct{ From, To int }

// ReadJumps returns the number whose graph gives these jumps or, if there is
// none, every number whose graph does with one branch added, deleted or
// retargeted. The jumps must be in path order. Self-loops count as no edit,
// unless the first could be a node.
//
// Its work is at worst cubic in the number of jumps, and about linear for a
// number with no long run of equal bits.
func ReadJumps(jumps []Jump) []Reading {
	var all []Reading
	for _, b := range bodies(jumps) {
		if r, ok := b.exact(); ok {
			return append([]Reading{r}, allOnesRivals(jumps, r)...)
		}
		for _, r := range b.oneEditAway() {
			all = addReading(all, r)
		}
	}
	sortReadings(all)
	if len(all) > 0 && len(all[0].Edits) == 0 {
		all = slices.DeleteFunc(all, func(r Reading) bool { return len(r.Edits) > 0 })
		return append(all, allOnesRivals(jumps, all[0])...)
	}
	return all
}

// allOnesRivals returns the repaired readings that compete with an exact one.
//
// There are some only if the exact reading took the first jump for padding, and
// that jump lands on the header. In the graph of a number that is all ones,
// nothing lands on node N, so N looks just like such padding. The jumps may then
// be that graph with one edit.
func allOnesRivals(jumps []Jump, exact Reading) []Reading {
	if top := exact.Nodes[len(exact.Nodes)-2]; top <= 0 || jumps[top].To != jumps[0].To {
		return nil
	}
	return slices.DeleteFunc(newBody(jumps, 0).oneEditAway(), func(r Reading) bool {
		return r.Value.Cmp(exact.Value) == 0 || int(new(big.Int).Add(r.Value, big.NewInt(1)).TrailingZeroBits()) != r.Width
	})
}

// GuessJumps returns the numbers of the given width that agree with at least
// one half of the jumps, however damaged the other half is. Some will be
// wrong: it is for callers who can check a number by other means.
func GuessJumps(jumps []Jump, width int) []*big.Int {
	var all []*big.Int
	for _, b := range bodies(jumps) {
		for guess := range b.back.guesses(width) {
			w := guess.number()
			if !slices.ContainsFunc(all, func(old *big.Int) bool { return old.Cmp(w) == 0 }) {
				all = append(all, w)
			}
		}
	}
	return all
}

// A body is a run of jumps taken as the body nodes of a graph. Its first jump is
// node N, and the self-loops after that are left out.
type body struct {
	back   chain
	jump   []int  // each node's index among the jumps
	header []bool // whether the node lands at the earliest place, which is the header
	apart  bool   // whether some node lands on N and not on the header, so that the two differ
	loops  []int  // the nodes that have a self-loop just before them
}

// bodies returns the ways to take jumps as a body, the likeliest first.
//
// Node N is usually the first jump. But the first may be padding, and N is then
// the first jump that lands before it. Or N lands on that padding, if a compiler
// has moved the header's instructions to after it.
func bodies(jumps []Jump) []body {
	for i, j := range jumps {
		if j.To > j.From || i > 0 && j.From <= jumps[i-1].From {
			return nil
		}
	}
	for top := 1; top < len(jumps); top++ {
		if jumps[top].To < jumps[0].To || jumps[top].To == jumps[0].From && jumps[0].To == jumps[0].From {
			return []body{newBody(jumps, top), newBody(jumps, 0)}
		}
		if !isSelfLoop(jumps, top) {
			return []body{newBody(jumps, 0)}
		}
	}
	return nil
}

func isSelfLoop(jumps []Jump, i int) bool { return jumps[i].To > jumps[i-1].From }

func newBody(jumps []Jump, top int) body {
	b := body{jump: []int{top}}
	earliest := jumps[top].To
	for i := top + 1; i < len(jumps); i++ {
		if !isSelfLoop(jumps, i) {
			b.jump = append(b.jump, i)
			earliest = min(earliest, jumps[i].To)
		} else if !slices.Contains(b.loops, len(b.jump)) {
			b.loops = append(b.loops, len(b.jump))
		}
	}
	for _, i := range b.jump {
		to := jumps[i].To
		target := sort.Search(len(b.jump), func(k int) bool { return jumps[b.jump[k]].From >= to })
		b.back = append(b.back, target)
		b.header = append(b.header, to == earliest)
		b.apart = b.apart || target == 0 && to != earliest
	}
	return b
}

// subgraph returns b as a graph with no labels. Its nodes are the branches, then
// the block after the last, then the block on which the earliest lands.
func (b body) subgraph() Graph {
	n := len(b.back)
	g, edges := make(Graph, n+2), make([]int, 0, 2*n)
	for i, target := range b.back {
		if b.header[i] {
			target = n + 1
		}
		edges = append(edges, target, i+1)
		g[i] = edges[2*i : 2*i+2]
	}
	g[n+1] = []int{0}
	return g
}

// exact reads an undamaged b by the paper's algorithms. [Decode] finds the header
// and the Hamiltonian path, and each jump gets its label from that path.
func (b body) exact() (Reading, bool) {
	r, err := Decode(b.subgraph())
	jump := slices.Concat(b.jump, []int{-1, -1}) // the header and the footer have none
	for label, node := range r.Nodes {
		r.Nodes[label] = jump[node]
	}
	return r, err == nil
}

// labelled turns a body's jumps, from the top down, into [Reading.Nodes].
func labelled(jump []int) []int {
	nodes := slices.Concat([]int{-1}, jump, []int{-1})
	slices.Reverse(nodes)
	return nodes
}
