package codec

import (
	"iter"
	"slices"
)

// nearby returns the numbers whose graphs are at most one edit from b, taking
// the header and node N as one.
func (b body) nearby() []Reading {
	if !slices.Contains(b.header, false) {
		// Jumps that all go to one place are a loop with many continues. One
		// edit never does that to a graph, but taking two nodes as one would.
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

// agreesAtTop checks a repaired reading against the difference between the
// header and node N, where the input keeps it. Ordinary loops are far likelier
// to pass for a damaged graph without that.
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

// alignments yields each edit that turns g into b, with the jump of each of g's
// nodes.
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
				// The node below the deleted one became a one-block loop, and was dropped.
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
