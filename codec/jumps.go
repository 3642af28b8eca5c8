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
// A jump that passes over no other is a loop of one block. Only node N has such
// a jump, so any other is either padding or the trace of a deleted node.
type Jump struct{ From, To int }

// ReadJumps returns the number whose graph gives these jumps or, if there is
// none, every number whose graph does with one branch added, deleted or
// retargeted. The jumps must be in path order. Loops of one block count as no
// edit, unless the first could be a node.
//
// Its work is at worst cubic in the number of jumps, and about linear for a
// number with no long run of equal bits.
func ReadJumps(jumps []Jump) []Reading {
	var all []Reading
	for _, b := range bodies(jumps) {
		if r, ok := b.exact(); ok {
			return append([]Reading{r}, allOnesRivals(jumps, r)...)
		}
		for _, r := range b.nearby() {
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

// allOnesRivals returns the other readings of jumps, if the exact one leaves out
// a loop at the header itself. That loop may be node N of a number that is all
// ones, where nothing else lands on N to keep it apart from the header.
func allOnesRivals(jumps []Jump, exact Reading) []Reading {
	if top := exact.Nodes[len(exact.Nodes)-2]; top <= 0 || jumps[top].To != jumps[0].To {
		return nil
	}
	return slices.DeleteFunc(newBody(jumps, 0).nearby(), func(r Reading) bool {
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

// A body is a run of jumps without its one-block loops.
type body struct {
	back   chain
	jump   []int  // each node's index among the jumps
	header []bool // whether the node goes to the earliest place that any does
	apart  bool   // whether some node goes to a later place above node N
	loops  []int  // the nodes that have a one-block loop just before them
}

// bodies returns the ways to take jumps as a body. The first jump is node N,
// or else it is padding, and N is the first that goes back beyond it. A compiler
// may move the header's own work past such padding, and then N lands on it.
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
		if !isLoop(jumps, top) {
			return []body{newBody(jumps, 0)}
		}
	}
	return nil
}

func isLoop(jumps []Jump, i int) bool { return jumps[i].To > jumps[i-1].From }

func newBody(jumps []Jump, top int) body {
	b := body{jump: []int{top}}
	earliest := jumps[top].To
	for i := top + 1; i < len(jumps); i++ {
		if !isLoop(jumps, i) {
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

// target returns the label to which the node with index i goes back.
func (b body) target(i int) int {
	if b.header[i] {
		return len(b.back) + 1
	}
	return len(b.back) - b.back[i]
}

// exact reads b by the paper's algorithms.
func (b body) exact() (Reading, bool) {
	g := make(RPG, len(b.back))
	for i := range g {
		g[len(g)-1-i] = b.target(i)
	}
	r, err := Decode(g.Graph())
	r.Nodes = labelled(b.jump)
	return r, err == nil
}

// labelled turns a body's jumps, from the top down, into [Reading.Nodes].
func labelled(jump []int) []int {
	nodes := slices.Concat([]int{-1}, jump, []int{-1})
	slices.Reverse(nodes)
	return nodes
}
