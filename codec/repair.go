package codec

// This file repairs a graph whose nodes are in no known order, for [Repair].
//
//  1. List the orders that could be the Hamiltonian path (orders.go).
//  2. In each order, guess the number from a half that is whole (halves.go).
//  3. Encode each guess, and keep it if its graph differs by few enough edges.
//
// An added or deleted node is tried in each place where it could be (nodes.go).

import (
	"fmt"
	"slices"
)

// maxEdgeEdits is the most that can always be repaired, by Bento et al., "On
// the resilience of canonical reducible permutation graphs".
const maxEdgeEdits = 2

// maxWork bounds the steps of one repair. It is ample for 256 bits.
const maxWork = 1 << 26

// Repair returns every number whose graph is g, however numbered, but for
//
//   - at most two added or deleted edges (a flipped or retargeted edge is two), or
//   - one added or deleted node, if width is not 0.
//
// An added node may have any edges, and may stand in the middle of an edge.
// A deleted node's edges went with it, or now lead to the next node on the path.
//
// If there are several readings Repair does not choose: it returns them all,
// those with fewest edits first. If there is none, the error wraps [ErrGraph],
// or [ErrWork] if the search was cut short.
func Repair(g Graph, width int) ([]Reading, error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	if width < 0 || width > maxWidth {
		return nil, fmt.Errorf("%w: width %d", ErrRange, width)
	}
	r := repairer{work: maxWork}
	var all []Reading
	switch extra := len(g) - (2*width + 3); {
	case width == 0 || extra == 0:
		if exact, err := Decode(g); err == nil {
			return []Reading{exact}, nil
		}
		for _, reading := range r.edges(g) {
			all = addReading(all, reading)
		}
	case extra == 1:
		all = r.addedNode(g)
	case extra == -1:
		all = r.deletedNode(g)
	}
	if r.work < 0 {
		return nil, ErrWork
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%w, nor near one", ErrGraph)
	}
	return sortReadings(all), nil
}

// A repairer counts down the steps that one call of [Repair] may still take.
type repairer struct{ work int }

func (r *repairer) spend(steps int) bool {
	r.work -= steps
	return r.work >= 0
}

// edges returns the readings of g with at most maxEdgeEdits wrong edges. One
// number may be there several times.
func (r *repairer) edges(g Graph) (all []Reading) {
	if len(g) < 5 || len(g)%2 == 0 {
		return nil
	}
	r.orders(g, func(nodes []int) {
		label := invert(nodes)
		for _, guess := range g.guesses(nodes, label) {
			if !r.spend(len(g)) {
				return
			}
			if edits := g.diff(nodes, label, guess.sip().rpg()); len(edits) <= maxEdgeEdits {
				all = append(all, Reading{guess.number(), len(guess), edits, slices.Clone(nodes)})
			}
		}
	})
	return all
}

// guesses returns numbers that g may encode, if its nodes are in this order. A
// retargeted edge spoils one half, and the other gives the number. An added or
// deleted edge leaves its node with two back edges or none, so that node's bit is
// tried both ways.
func (g Graph) guesses(nodes, label []int) []bits {
	n, header := (len(g)-3)/2, len(g)-1
	back := make(RPG, len(g)-2)
	upper := make(bits, n)
	var unsure []int
	for i := range back {
		targets := 0
		back[i] = header
		for _, s := range g[nodes[i+1]] {
			if label[s] > i+1 {
				back[i] = label[s]
				targets++
			}
		}
		if i >= n && i < 2*n {
			upper[i-n] = back[i] == header
			if targets != 1 {
				unsure = append(unsure, i-n)
			}
		}
	}
	all := []bits{upper}
	for _, i := range unsure {
		for _, b := range all {
			b = slices.Clone(b)
			b[i] = !b[i]
			all = append(all, b)
		}
	}
	return slices.AppendSeq(all, back.chain().guesses(n))
}

// diff lists the edges that g has more or less than want, until there are too
// many.
func (g Graph) diff(nodes, label []int, want RPG) (edits []Edit) {
	for v, missing := range want.Graph() {
		for _, s := range g[nodes[v]] {
			if i := slices.Index(missing, label[s]); i >= 0 {
				missing = slices.Delete(missing, i, i+1)
			} else {
				edits = append(edits, Edit{EdgeAdded, v, label[s]})
			}
		}
		for _, target := range missing {
			edits = append(edits, Edit{EdgeDeleted, v, target})
		}
		if len(edits) > maxEdgeEdits {
			break
		}
	}
	return edits
}
