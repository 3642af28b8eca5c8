package cfg

import "slices"

const none = -1

// An order is a depth-first order of a graph's blocks: reverse postorder, one
// entry after another. An edge to a block of the same or a lower rank goes
// back, and all others go forward.
type order struct {
	g      *Graph
	rank   []int32 // of each block
	block  []int32 // of each rank
	visit  []int32 // the blocks in preorder
	parent []int32 // in the depth-first tree, or none for an entry
	entry  []int32 // the entry from which each block was first reached
	stack  []frame
	loops  []loopSets // for isSurelyReducible, by rank
}

type frame struct{ block, next int32 }

// A route steers the depth-first search of an irreducible graph along one path.
type route struct {
	first    []int32 // the index of the successor to take first from each block
	entrance []int32 // if not nil, the block at which to enter each block's component, or none
}

// compute orders g, along r if that is not nil.
func (o *order) compute(g *Graph, r *route) {
	n := g.Len()
	o.g = g
	o.rank, o.block = resize(o.rank, n), resize(o.block, n)
	o.parent, o.entry = resize(o.parent, n), fill(o.entry, n, none)
	o.visit = o.visit[:0]
	for root := range int32(n) {
		if o.entry[root] == none {
			o.search(root, r)
		}
	}
}

func (o *order) search(root int32, r *route) {
	start := int32(len(o.visit))
	done := start
	o.entry[root], o.parent[root] = root, none
	o.visit = append(o.visit, root)
	stack := append(o.stack[:0], frame{root, 0})
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		b, i := top.block, top.next
		succs := o.g.succs(b)
		if int(i) == len(succs) {
			o.rank[b] = done
			done++
			stack = stack[:len(stack)-1]
			continue
		}
		top.next++
		if r != nil {
			i = (i + r.first[b]) % int32(len(succs))
		}
		s := succs[i]
		if r != nil && r.entrance != nil && r.entrance[s] != none && o.entry[r.entrance[s]] == none {
			s = r.entrance[s] // the search reaches the successor from there
		}
		if o.entry[s] == none {
			o.entry[s], o.parent[s] = root, b
			o.visit = append(o.visit, s)
			stack = append(stack, frame{s, 0})
		}
	}
	o.stack = stack
	for _, b := range o.visit[start:] {
		o.rank[b] = start + done - 1 - o.rank[b]
		o.block[o.rank[b]] = b
	}
}

// isLive reports whether the edge from b to s is to be believed. An edge from
// unreachable code into the code of another entry is not: a linear sweep makes
// such edges when it decodes the padding between functions.
func (o *order) isLive(b, s int32) bool { return o.entry[b] == o.entry[s] }

// loopSets holds sets of loops, with a bit for each block that a back edge lands on.
type loopSets struct {
	headed uint64 // the loop that a block is the header of, if any
	within uint64 // those whose back edges it reaches without passing their headers
}

// isSurelyReducible is [isReducible] without a dominator tree, which costs several
// times as much. It gives up, and returns false, on a graph with over 64 loops.
//
// A header dominates its back edges unless an entry reaches one of them by forward
// edges that go around the header.
func (o *order) isSurelyReducible() bool {
	o.loops = resize(o.loops, o.g.Len())
	clear(o.loops)
	unused := uint64(1)
	for r, b := range slices.Backward(o.block) {
		var within uint64
		for _, s := range o.g.succs(b) {
			switch to := &o.loops[o.rank[s]]; {
			case !o.isLive(b, s):
			case int(o.rank[s]) > r:
				within |= to.within
			case to.headed != 0:
				within |= to.headed
			case unused == 0:
				return false
			default:
				to.headed, within, unused = unused, within|unused, unused<<1
			}
		}
		o.loops[r].within = within &^ o.loops[r].headed
		if o.parent[b] == none && o.loops[r].within != 0 {
			return false
		}
	}
	return true
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func fill(s []int32, n int, v int32) []int32 {
	s = resize(s, n)
	for i := range s {
		s[i] = v
	}
	return s
}
