package cfg

// isTight reports whether each branch of path leads straight to the next. A
// one-block loop at the end may be the host's, and does not count.
func (l *locator) isTight(path []Branch) bool {
	if l.isIdle(int32(path[len(path)-1].From)) {
		path = path[:len(path)-1]
	}
	o := &l.order
	for i, b := range path[1:] {
		up := l.dom.idom[o.block[b.From]]
		for steps := 0; up != none && len(o.g.succs(up)) == 1 && steps < maxChain; steps++ {
			up = l.dom.idom[up]
		}
		if up != o.block[path[i].From] {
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
