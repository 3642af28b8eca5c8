package cfg

// This file looks at how a chain is joined to the code around it. A stretch of a
// damaged mark can be the exact graph of a smaller number. What tells it from a
// true mark is its boundary: a true mark has a guard that goes around it, one way
// in, and no back branch that crosses its ends.

import "slices"

// isOuter reports whether back branch r closes a loop of the host that begins
// with a mark. Such a branch seems to land on the mark's first node, top, but
// lands before the header, and the guard reaches it without passing top:
//
//	for ... {
//		if guard { header; top; ... }
//	} // r
//
// It is called while l.last is filled only as far as r. If nothing has landed on
// top by then, top may be padding before the first node of a mark, which r is in.
func (l *locator) isOuter(r int32) bool {
	top := l.first[l.to[r]]
	within := func(r int32) bool { return r != none && l.dom.dominates(l.order.block[top], l.order.block[r]) }
	return l.to[r] < l.to[top] && within(l.last[top]) && !within(r)
}

// isClosed reports whether path accounts for its whole loop, which ends at rank
// end. Not counting self-loops, the loop must have no more back branches than
// path has nodes. It must also be entered only at its header, unless there is no
// larger graph of which it could be a part.
func (l *locator) isClosed(path []Branch, end int32, nodes int) bool {
	top := int32(path[0].From)
	header := int32(slices.MinFunc(path, func(a, b Branch) int { return a.To - b.To }).To)
	alone := l.isAlone(header, end)
	for r := header + 1; r <= end; r++ {
		if r != top && l.to[r] != none && !l.isSelfLoop(r) {
			nodes--
		}
		if alone || l.first[r] == none || l.first[r] > end {
			continue // a second way in does no harm, or r is on the way out
		}
		for _, p := range l.dom.preds[l.order.block[r]] {
			if l.order.rank[p] < header {
				return false
			}
		}
	}
	return nodes >= 1
}

// isAlone reports whether the loop from header to end is the graph's first, and
// no later branch lands in it or before it. Self-loops do not count.
func (l *locator) isAlone(header, end int32) bool {
	return l.earliest[0] >= header && l.earliest[end+1] > end
}

// findEarliest fills l.earliest. Here a self-loop is a branch that lands after
// the rank of the one before it. isSelfLoop would not do, since the longest path
// from the start of a self-loop may leave the loop by a shortcut.
func (l *locator) findEarliest() {
	n := int32(len(l.to))
	l.earliest = fill(l.earliest, len(l.to)+1, n)
	before := int32(none)
	for r := range n {
		if l.to[r] != none {
			if l.to[r] <= before {
				l.earliest[r] = l.to[r]
			}
			before = r
		}
	}
	for r := n - 1; r >= 0; r-- {
		l.earliest[r] = min(l.earliest[r], l.earliest[r+1])
	}
}

// isTight reports whether each branch of path leads straight on to the next, and
// straight back to another, with no fork between. Padding at the end is ignored,
// as it may be a loop of the host.
func (l *locator) isTight(path []Branch) bool {
	if l.isPadding(int32(path[len(path)-1].From)) {
		path = path[:len(path)-1]
	}
	o := &l.order
	for i, b := range path {
		back, on := false, i == len(path)-1
		for _, s := range o.g.succs(o.block[b.From]) {
			// A resolved dispatcher leaves long runs of blocks on each edge.
			for steps := 0; len(o.g.succs(s)) == 1 && steps < 8*maxChain; steps++ {
				s = o.g.succs(s)[0]
			}
			back = back || o.rank[s] == l.first[b.To]
			on = on || int(o.rank[s]) == path[i+1].From
		}
		if !back || !on {
			return false
		}
	}
	return true
}

// branchBefore returns the back branch from which control always passes into the
// loop of top, or none. It climbs the dominator tree, and stops at a fork that
// can go around the loop, as a mark's guard does.
func (l *locator) branchBefore(top int32) int32 {
	o := &l.order
	b := o.block[l.to[top]]
	for steps := 0; l.dom.idom[b] != none && steps < maxChain; steps++ {
		up := l.dom.idom[b]
		if r := o.rank[up]; l.to[r] != none {
			if !l.isPadding(r) {
				return r
			}
		} else if len(o.g.succs(up)) > 1 && !l.isJoin(b) {
			break
		}
		b = up
	}
	return none
}

// isJoin reports whether several forward edges meet at block b.
func (l *locator) isJoin(b int32) bool {
	forward := 0
	for _, p := range l.dom.preds[b] {
		if l.order.rank[p] < l.order.rank[b] {
			forward++
			if forward > 1 {
				return true
			}
		}
	}
	return false
}
