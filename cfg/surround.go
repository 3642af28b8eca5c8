package cfg

import "slices"

// isClosed reports whether path's loop, which ends at rank end, has one way in,
// and no more back branches than the given nodes, one-block loops aside.
func (l *locator) isClosed(path []Branch, end int32, nodes int) bool {
	top := int32(path[0].From)
	header := int32(slices.MinFunc(path, func(a, b Branch) int { return a.To - b.To }).To)
	for r := header + 1; r <= end; r++ {
		if r != top && l.to[r] != none && !l.isLoop(r) {
			nodes--
		}
		if l.first[r] == none || l.first[r] > end {
			continue // a way out
		}
		for _, p := range l.dom.preds[l.order.block[r]] {
			if l.order.rank[p] < header {
				return false
			}
		}
	}
	return nodes >= 1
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
			for steps := 0; len(o.g.succs(s)) == 1 && steps < maxChain; steps++ {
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
			if forward++; forward > 1 {
				return true
			}
		}
	}
	return false
}
