package cfg

// chains returns the chains of the graph in its present order.
func (l *locator) chains() (all []Chain) {
	n := len(l.to)
	l.last, l.skip = fill(l.last, n, none), resize(l.skip, n)
	l.findEarliest()
	for r := range int32(n) {
		// In an irreducible graph, a branch can land where no other follows.
		if l.to[r] != none && !l.isSelfLoop(r) && l.first[l.to[r]] != none && !l.isOuter(r) {
			l.last[l.first[l.to[r]]] = r
		}
	}
	for r := int32(n) - 1; r >= 0; r-- {
		l.skip[r] = l.next[r]
		if l.skip[r] != none && l.isPadding(l.skip[r]) {
			l.skip[r] = l.skip[l.skip[r]]
		}
	}
	for r := range int32(n) {
		if l.last[r] != none && l.depth[r] >= MinBranches && l.isSelfLoop(r) {
			all = l.follow(all, r)
		}
	}
	return all
}

// isPadding reports whether r is a self-loop on which no other branch lands. It
// cannot be a mark's first node, and an obfuscator may have added it.
func (l *locator) isPadding(r int32) bool { return l.isSelfLoop(r) && l.last[r] == none }

// follow appends the chains that begin with back branch top. The first ends with
// top's loop, at the last branch that lands in it. If another loop follows at
// once, the two together are a chain as well, and so on up to maxJoined.
func (l *locator) follow(all []Chain, top int32) []Chain {
	var path []Branch
	add := func(r int32) {
		path = append(path, Branch{int(r), int(l.to[r]), l.order.g.pos[l.order.block[r]]})
	}
	before := l.branchBefore(top)
	end, nodes, outward, joined := top, 0, 0, 0
	for r := top; nodes < maxChain && len(path)+outward < 4*maxChain; {
		if l.first[l.to[r]] < top {
			// This branch goes back past top, so it belongs to an outer loop. If
			// several do, and top has no guard, top is in the middle of a larger
			// graph, which an earlier chain has covered.
			outward++
			if outward > 1 && before != none {
				break
			}
		} else {
			add(r)
			end = max(end, l.last[r])
			if r == top || !l.isSelfLoop(r) {
				nodes++
			}
		}
		// Record only the first of several self-loops in a row.
		next, exit := l.skip[r], r
		if next != l.next[r] {
			exit = l.next[r]
			add(exit)
		}
		if next == none || next > end {
			goesOn := next != none && l.dom.dominates(l.order.block[top], l.order.block[next])
			// If a mark ends the body of one of its host's loops, then its guard is
			// itself a back branch, and lands where the footer does.
			guarded := before == none || l.outer[exit] == l.to[before]
			if nodes >= MinBranches {
				whole := guarded && !goesOn && l.isClosed(path, max(end, r), nodes)
				all = append(all, Chain{path[:len(path):len(path)], whole, l.isTight(path)})
			}
			joined++
			if !goesOn || joined > maxJoined {
				break
			}
		}
		r = next
	}
	return all
}
