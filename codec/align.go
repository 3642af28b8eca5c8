package codec

import "slices"

// nearby returns the numbers whose graphs are at most one edit from b, taking
// the header and node N as one.
func (b body) nearby() []Reading {
	if !slices.Contains(b.header, false) {
		// Jumps that all go to one place are a loop with many continues. One
		// edit never does that to a graph, but taking two nodes as one would.
		return nil
	}
	var sure, doubtful []Reading
	for n := len(b.back)/2 - 1; n <= len(b.back)/2+1; n++ {
		if d := 2*n + 1 - len(b.back); d < -1 || d > 2 || d == 2 && len(b.loops) == 0 {
			continue
		}
		for guess := range b.back.guesses(n) {
			g := guess.sip().rpg()
			edits, jump, ok := b.align(g)
			if !ok {
				continue
			}
			r := Reading{guess.number(), n, edits, labelled(jump)}
			if len(edits) == 1 && edits[0].Kind == EdgeMoved && b.apart && b.mismatches(g) > 1 {
				doubtful = addReading(doubtful, r)
			} else {
				sure = addReading(sure, r)
			}
		}
	}
	if len(sure) == 0 {
		return doubtful
	}
	return sure
}

// mismatches counts the edges in which b and g differ, telling the header from
// node N.
func (b body) mismatches(g RPG) (n int) {
	for i := range b.back {
		if b.target(i) != g[len(g)-1-i] {
			n++
		}
	}
	return n
}

// align finds the edit that turns g into b, and the jump of each of g's nodes.
func (b body) align(g RPG) (edits []Edit, jump []int, ok bool) {
	want, got := g.chain(), b.back
	same := 0
	for same < min(len(want), len(got)) && want[same] == got[same] {
		same++
	}
	label := func(i int) int { return len(g) - i }

	switch len(want) - len(got) {
	case 0:
		if same == len(want) {
			return nil, b.jump, true
		}
		if slices.Equal(want[same+1:], got[same+1:]) {
			return []Edit{{EdgeMoved, label(same), g[label(same)-1]}}, b.jump, true
		}
	case -1:
		for i := same; i >= 0; i-- {
			if got.without(i, 1, want) {
				return []Edit{{NodeAdded, label(i) + 1, 0}}, slices.Concat(b.jump[:i], b.jump[i+1:]), true
			}
		}
	case 1:
		for i := same; i >= 0; i-- {
			if want.without(i, 1, got) {
				return []Edit{{NodeDeleted, label(i), 0}}, slices.Concat(b.jump[:i], []int{-1}, b.jump[i:]), true
			}
		}
	case 2:
		// The node below a deleted one became a one-block loop, and was dropped.
		for _, i := range b.loops {
			if i <= same && want[i+1] == i && want.without(i, 2, got) {
				return []Edit{{NodeDeleted, label(i), 0}}, slices.Concat(b.jump[:i], []int{-1, b.jump[i-1] + 1}, b.jump[i:]), true
			}
		}
	}
	return nil, nil, false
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
