package cfg

import "slices"

// isOuter reports whether back branch r closes a loop around the one on whose
// first branch it seems to land: it lands before that loop's header, and there
// is a way to it that avoids that loop, as a mark's guard is. It goes by l.last
// as far as r, since a loop with no branches of its own may be a mark's padding.
func (l *locator) isOuter(r int32) bool {
	top := l.first[l.to[r]]
	within := func(r int32) bool { return r != none && l.dom.dominates(l.order.block[top], l.order.block[r]) }
	return l.to[r] < l.to[top] && within(l.last[top]) && !within(r)
}

// isClosed reports whether path's loop, which ends at rank end, has no more back
// branches than the given nodes, one-block loops aside. It may have a second way
// in only if there is nothing before it of which it could be a part.
func (l *locator) isClosed(path []Branch, end int32, nodes int) bool {
	top := int32(path[0].From)
	header := int32(slices.MinFunc(path, func(a, b Branch) int { return a.To - b.To }).To)
	alone := l.isAlone(header, end)
	for r := header + 1; r <= end; r++ {
		if r != top && l.to[r] != none && !l.isLoop(r) {
			nodes--
		}
		if alone || l.first[r] == none || l.first[r] > end {
			continue // no matter, or a way out
		}
		for _, p := range l.dom.preds[l.order.block[r]] {
			if l.order.rank[p] < header {
				return false
			}
		}
	}
	return nodes >= 1
}

// isAlone reports whether every back branch that lands by rank end is between
// header and end, one-block loops aside.
func (l *locator) isAlone(header, end int32) bool {
	return l.earliest[0] >= header && l.earliest[end+1] > end
}

// findEarliest fills l.earliest. It tells one-block loops by their ranks, since
// the longest path from the head of one may leave it by a shortcut.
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

// isTight reports whether both ways out of each branch of path lead straight to
// others of them. A one-block loop at the end may be the host's.
func (l *locator) isTight(path []Branch) bool {
	if l.isIdle(int32(path[len(path)-1].From)) {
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

// branchBefore returns the back branch that leads into the loop of top with
// no way around the loop, or none. A mark's guard is such a way.
func (l *locator) branchBefore(top int32) int32 {
	o := &l.order
	b := o.block[l.to[top]]
	for steps := 0; l.dom.idom[b] != none && steps < maxChain; steps++ {
		up := l.dom.idom[b]
		if r := o.rank[up]; l.to[r] != none {
			if !l.isIdle(r) {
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
