package cfg

// This file chooses the orders in which to search an irreducible graph.
//
// A mark's own graph is reducible, so every depth-first search finds the same
// back edges in it. An obfuscator spoils that with a branch that skips nodes:
//
//	       ┌───── skip ─────┐
//	       │                ▼
//	... ─► a ─► b ─► c ───► d ─► ...
//	            ▲           │
//	            └───────────┘
//
// The loop b c d now has two ways in. A search that takes the skip first meets
// a, d, b, c. It takes d → b for a forward edge and c → d for a back edge, and so
// reads another graph.
//
// The true order is the one that passes every fork once, a b c d: a Hamiltonian
// path. That is hard to find in general, but here nearly all of it is forced. c
// can only follow b, and can only be followed by d. Then b cannot follow d, for
// that would close a cycle, so b follows a. The work is divided thus:
//
//   - component.go finds the irreducible components that are large enough.
//   - link.go deduces which fork follows which.
//   - hamilton.go backtracks where deduction ends, and lists the Hamiltonian
//     paths of each component. There may be several, and only the codec can tell
//     which is the mark's.
//   - If a component has none, as after damage, findRoutes adds greedy paths.

// findRoutes returns the routes along which to order an irreducible graph.
func findRoutes(o *order, d *dominators) []*route {
	all, complete := hamiltonRoutes(o, d)
	if complete {
		return all
	}
	// Settle for long paths. A greedy search may meet ties, so run it up to four
	// times, with the odd and the even ties broken each way.
	for flips := range 4 {
		l := wholeGraphLinker(o, d)
		l.flips = flips
		all = append(all, l.solve(o))
		if flips+1 == 1<<min(l.ties, 2) {
			break
		}
	}
	return all
}

// solve links all forks greedily, and returns the route that follows the links.
func (l *linker) solve(o *order) *route {
	l.deduce()
	for _, b := range o.block {
		if l.after[b] == none {
			l.choose(b)
		}
	}
	first := make([]int32, o.g.Len())
	for b := range int32(len(first)) {
		for i, s := range o.g.succs(b) {
			if l.after[b] != none && l.fork[s] == l.after[b] {
				first[b] = int32(i)
				break
			}
		}
	}
	return &route{first: first}
}

// isReducible reports whether every edge that goes back in o goes to a dominator.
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
