package cfg

import "slices"

// branches holds the back branches of an ordered graph: the blocks that choose
// between going back and going on. All its indexes and values are ranks.
//
// It looks through whatever makes no such choice: blocks with one successor,
// and branches whose arms meet again or all go back to one place. So split
// blocks, junk jumps, counters and forward branches leave no trace here.
type branches struct {
	to    []int32 // where a back branch lands, or none for another block
	outer []int32 // where a block goes back to if it does not go on, or none
	first []int32 // the first back branch on the longest path from a block
	next  []int32 // the first back branch on the longest path after a block
	depth []int32 // the number of back branches on the longest path from a block
	count int     // of back branches
	loops []bool  // which blocks close a one-block loop, by the first pass
}

// compute fills b. A one-block loop that lies on a back edge would make that
// edge seem to go on, and only a whole pass can tell which loops are of one
// block, so a graph that has such a loop takes a second pass.
func (b *branches) compute(o *order) {
	b.pass(o, nil)
	if b.count < MinBranches {
		return
	}
	b.loops = slices.Grow(b.loops[:0], len(b.to))[:len(b.to)]
	again := false
	for r := range int32(len(b.to)) {
		b.loops[r] = b.to[r] != none && b.isLoop(r)
		again = again || b.loops[r] && b.outer[r] != none
	}
	if again {
		b.pass(o, b.loops)
	}
}

// pass goes from the last block to the first. A mark is found as a longest
// path, and not as a chain of dominators, so that a branch which skips some of
// its nodes does not hide them. Those of the loops that lead only back are
// looked through.
func (b *branches) pass(o *order, loops []bool) {
	n := o.g.Len()
	b.to, b.outer = resize(b.to, n), resize(b.outer, n)
	b.first, b.next, b.depth = resize(b.first, n), resize(b.next, n), resize(b.depth, n)
	b.count = 0
	for r := int32(n) - 1; r >= 0; r-- {
		block := o.block[r]
		near, far := int32(none), int32(none) // the places that successors go back to
		goesOn := false
		next, depth := int32(none), int32(0)
		for _, s := range o.g.succs(block) {
			if !o.counts(block, s) {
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

// isLoop reports whether back branch r passes over no other.
func (b *branches) isLoop(r int32) bool { return b.first[b.to[r]] == r }
