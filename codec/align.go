package codec

// This file repairs a graph that was read from code, for [ReadJumps]. There the
// order of the nodes is known, so a graph is a list of targets (a [chain]), and
// repair is a comparison of two lists. Say that the graph of 12 has lost node 3:
//
//	node      9  8  7  6  5  4  3  2  1
//	want      9  9  8  9  9  7  4  8  8     the header counts as node 9
//	got       9  9  8  9  9  7     8  8
//
// The upper half is whole, and gives the guess 12 (halves.go). That is encoded
// again. The two lists agree down to node 4, and agree below it once node 3 is
// left out, so the reading is 12 with node 3 deleted.

import (
	"iter"
	"slices"
)

// oneEditAway returns the numbers whose graphs are at most one edit from b. It
// compares them as chains, in which the header and node N are one.
func (b body) oneEditAway() []Reading {
	if !slices.Contains(b.header, false) {
		// Jumps that all go to one place are an ordinary loop with many continues.
		// It is far from any graph, but as a chain it would look close to one.
		return nil
	}
	var all []Reading
	for n := len(b.back)/2 - 1; n <= len(b.back)/2+1; n++ {
		if d := 2*n + 1 - len(b.back); d < -1 || d > 2 || d == 2 && len(b.loops) == 0 {
			continue
		}
		for guess := range b.back.guesses(n) {
			g := guess.sip().rpg()
			for edits, jump := range b.alignments(g) {
				if r := (Reading{guess.number(), n, edits, labelled(jump)}); b.agreesAtTop(g, r) {
					all = addReading(all, r)
					break
				}
			}
		}
	}
	return all
}

// agreesAtTop reports whether the jumps that land on the header, and not on node
// N, are the ones that g says. Chains leave that out, and without this check
// ordinary loops pass for damaged graphs far more often. It holds by default if
// the code does not keep the header and N apart.
func (b body) agreesAtTop(g RPG, r Reading) bool {
	if !b.apart || len(r.Edits) == 0 {
		return true
	}
	header, agrees, sawHeader := len(g)+1, true, false
	for v := 1; v < header; v++ {
		i, kept := slices.BinarySearch(b.jump, r.Nodes[v])
		if kept && r.Edits[0] != (Edit{EdgeMoved, v, g[v-1]}) {
			agrees = agrees && b.header[i] == (g[v-1] == header)
			sawHeader = sawHeader || g[v-1] == header
		}
	}
	return agrees || !sawHeader
}

// alignments yields each single edit that turns g into b, or no edit if they are
// equal. With it comes the jump of each of g's nodes, from the top down. An added
// or deleted node lies at or above the first difference.
func (b body) alignments(g RPG) iter.Seq2[[]Edit, []int] {
	want, got := g.chain(), b.back
	same := 0
	for same < min(len(want), len(got)) && want[same] == got[same] {
		same++
	}
	return func(yield func([]Edit, []int) bool) {
		for i, more := same, true; i >= 0 && more; i-- {
			label := len(g) - i
			switch lost := len(want) - len(got); {
			case lost == 0 && same == len(want):
				yield(nil, b.jump)
				return
			case lost == 0:
				if slices.Equal(want[same+1:], got[same+1:]) {
					yield([]Edit{{EdgeMoved, label, g[label-1]}}, b.jump)
				}
				return
			case lost == -1 && got.without(i, 1, want):
				more = yield([]Edit{{NodeAdded, label + 1, 0}}, slices.Concat(b.jump[:i], b.jump[i+1:]))
			case lost == 1 && want.without(i, 1, got):
				more = yield([]Edit{{NodeDeleted, label, 0}}, slices.Concat(b.jump[:i], []int{-1}, b.jump[i:]))
			case lost == 2 && want[i+1] == i && slices.Contains(b.loops, i) && want.without(i, 2, got):
				// The node below the deleted one became a self-loop, and was dropped.
				more = yield([]Edit{{NodeDeleted, label, 0}}, slices.Concat(b.jump[:i], []int{-1, b.jump[i-1] + 1}, b.jump[i:]))
			}
		}
	}
}

// without reports whether deleting count nodes of c, from index at, gives rest.
// The two are known to agree above at.
func (c chain) without(at, count int, rest chain) bool {
	for i := len(rest) - 1; i >= at; i-- {
		target := c[i+count]
		if target > at {
			target = max(target-count, at)
		}
		if target != rest[i] {
			return false
		}
	}
	return true
}
