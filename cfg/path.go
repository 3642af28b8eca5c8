package cfg

// findPaths returns ways to search an irreducible graph. In a reducible one all
// are alike.
//
// A branch that skips into the middle of a mark gives its loops a second
// entry. A search that takes that shortcut meets the skipped nodes from below,
// and mistakes back edges for the path. The true path is the one that passes
// every branch, and that can be deduced: each branch has one branch before it
// and one after, and the path does not close on itself.
// Now and then two paths pass every branch, and only the codec can tell which
// is the mark, so several are returned.
func findPaths(o *order, d *dominators) []*route {
	all, complete := findTours(o, d)
	if complete {
		return all
	}
	// No path passes every branch of some loop, so make do with long ones.
	for flips := range 4 {
		p := newPathFinder(o, d)
		p.flips = flips
		all = append(all, p.solve(o))
		if flips+1 == 1<<min(p.ties, 2) {
			break
		}
	}
	return all
}

func (p *pathFinder) solve(o *order) *route {
	p.deduce()
	for _, b := range o.block {
		if p.after[b] == none {
			p.choose(b)
		}
	}
	first := make([]int32, o.g.Len())
	for b := range int32(len(first)) {
		for i, s := range o.g.succs(b) {
			if p.after[b] != none && p.fork[s] == p.after[b] {
				first[b] = int32(i)
				break
			}
		}
	}
	return &route{first: first}
}

func isReducible(o *order, d *dominators) bool {
	for b, preds := range d.preds {
		for _, p := range preds {
			if o.rank[p] >= o.rank[b] && !d.dominates(int32(b), p) {
				return false
			}
		}
	}
	return true
}
