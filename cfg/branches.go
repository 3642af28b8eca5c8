package cfg

import "slices"

// branches holds the back branches of an ordered graph: the blocks that choose
// between going back and going on. Its slices are indexed by rank and hold ranks.
//
// Blocks that make no such choice are passed over: those with one successor, and
// forks whose arms meet again or all go back to one place. So split blocks, junk
// jumps, counters and forward branches change nothing here. In each of these, b
// is the one back branch, and lands on a:
//
//	a: ...                    a: ...
//	b: if c { goto a }        b: if c { goto k }
//	   return                    return
//	                          k: goto a
type branches struct {
	to    []int32 // where a back branch lands, or none for another block
	outer []int32 // where a block goes back to if it does not go on, or none
	first []int32 // the first back branch on the longest path from a block
	next  []int32 // the first back branch on the longest path after a block
	depth []int32 // the number of back branches on the longest path from a block
	count int     // of back branches
	loops []bool  // which blocks close a self-loop, as the first pass found
}

// compute fills b, in one pass or two.
//
// If an obfuscator has put a self-loop on a back edge, as at k above, that edge
// seems to lead on to another back branch. Self-loops are known only after a
// whole pass, so such a graph gets a second one that passes over them.
func (b *branches) compute(o *order) {
	b.pass(o, nil)
	if b.count < MinBranches {
		return
	}
	b.loops = slices.Grow(b.loops[:0], len(b.to))[:len(b.to)]
	again := false
	for r := range int32(len(b.to)) {
		b.loops[r] = b.to[r] != none && b.isSelfLoop(r)
		again = again || b.loops[r] && b.outer[r] != none
	}
	if again {
		b.pass(o, b.loops)
	}
}

// pass fills b from the last block to the first, so that each block sees what
// lies ahead of its successors. It keeps the path with the most back branches,
// and not the chain of dominators, because an added branch that skips some of a
// mark's nodes must not hide them. If loops is not nil, it tells the self-loops.
func (b *branches) pass(o *order, loops []bool) {
	n := o.g.Len()
	b.to, b.outer = resize(b.to, n), resize(b.outer, n)
	b.first, b.next, b.depth = resize(b.first, n), resize(b.next, n), resize(b.depth, n)
	b.count = 0
	for r := int32(n) - 1; r >= 0; r-- {
		block := o.block[r]
		near, far := int32(none), int32(none) // the latest and earliest places that successors go back to
		goesOn := false
		next, depth := int32(none), int32(0)
		for _, s := range o.g.succs(block) {
			if !o.isLive(block, s) {
				continue
			}
			back := o.rank[s]
			if back > r {
				if b.depth[back] > depth {
					next, depth = b.first[back], b.depth[back]
				}
				if b.to[back] != none || b.outer[back] == none || b.outer[back] > r {
					goesOn = true
					continue
				}
				back = b.outer[back]
			}
			near = max(near, back)
			if far == none || back < far {
				far = back
			}
		}
		b.to[r], b.outer[r] = none, none
		b.first[r], b.next[r], b.depth[r] = next, next, depth
		if !goesOn {
			b.outer[r] = far
		}
		if near != none && (goesOn || near != far && (loops == nil || !loops[r])) {
			b.to[r], b.first[r], b.depth[r] = near, r, depth+1
			b.count++
		} else if b.outer[r] == r {
			b.outer[r] = none // an endless loop goes nowhere
		}
	}
}

// isSelfLoop reports whether back branch r goes back over no other back branch.
// The loop may have any number of blocks.
func (b *branches) isSelfLoop(r int32) bool { return b.first[b.to[r]] == r }
