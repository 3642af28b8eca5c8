package codec

import "slices"

// addedNode returns the readings of g without one of its nodes.
func (r *repairer) addedNode(g Graph) (all []Reading) {
	const nobody, everybody = -1, -2
	preds := make([][]int, len(g))
	for v, succs := range g {
		for _, s := range succs {
			preds[s] = append(preds[s], v)
		}
	}
	// try deletes x. The edges from the node called from to x go to heir
	// instead, and the other edges to x go with it.
	try := func(x, from, heir int) {
		if !r.spend(len(g)) {
			return
		}
		rest := make(Graph, 0, len(g)-1)
		for v, succs := range g {
			if v == x {
				continue
			}
			var kept []int
			for _, s := range succs {
				if s == x && (from == v || from == everybody) {
					s = heir
				}
				if s > x {
					kept = append(kept, s-1)
				} else if s < x {
					kept = append(kept, s)
				}
			}
			rest = append(rest, kept)
		}
		if reading, err := Decode(rest); err == nil {
			for label, v := range reading.Nodes {
				if v >= x {
					reading.Nodes[label]++
				}
			}
			reading.Edits = []Edit{{NodeAdded, slices.Index(reading.Nodes, from), 0}}
			all = addReading(all, reading)
		}
	}
	for x := 0; x < len(g) && r.work >= 0; x++ {
		try(x, nobody, 0)
		for _, heir := range g[x] {
			for i := 0; i < len(preds[x]) && r.work >= 0; i++ {
				try(x, preds[x][i], heir)
			}
			if len(preds[x]) > 1 {
				try(x, everybody, heir)
			}
		}
	}
	return all
}

// deletedNode returns the readings of g with one node more.
func (r *repairer) deletedNode(g Graph) []Reading {
	all := r.fusedNode(g)
	// If the node took its edges with it, then every node with one successor
	// had an edge to it, except the header. Try each such node as the header, and
	// -1 for the case that the header is what was deleted.
	x := len(g)
	for header := -1; header < len(g) && r.work >= 0; header++ {
		if header >= 0 && len(g[header]) > 1 {
			continue
		}
		whole := append(slices.Clone(g), nil)
		for v, succs := range g {
			if v == header && len(succs) == 0 || v != header && len(succs) == 1 {
				whole[v] = append(slices.Clone(succs), x)
			}
		}
		for _, reading := range r.edges(whole) {
			label := slices.Index(reading.Nodes, x)
			if !slices.ContainsFunc(reading.Edits, func(e Edit) bool { return e.Kind != EdgeDeleted || e.From != label }) {
				reading.Nodes[label], reading.Edits = -1, []Edit{{NodeDeleted, label, 0}}
				all = addReading(all, reading)
			}
		}
	}
	return all
}

// fusedNode returns the readings of g in which a body node has become one with
// the next, as happens in code.
func (r *repairer) fusedNode(g Graph) (all []Reading) {
	nodes, err := HamiltonianPath(g)
	if err != nil {
		return nil
	}
	slices.Reverse(nodes)
	got, err := g.relabel(nodes)
	if err != nil {
		return nil
	}
	for guess := range got.chain().guesses(len(got) / 2) {
		want := guess.sip().rpg()
		for gone := 1; gone <= len(want); gone++ {
			same := 0
			for same < len(got) && got[same] == want.afterFusing(gone, same+1) {
				same++
			}
			if !r.spend(same + 1) {
				return nil
			}
			if same == len(got) {
				all = addReading(all, Reading{
					guess.number(), len(guess), []Edit{{NodeDeleted, gone, 0}},
					slices.Concat(nodes[:gone], []int{-1}, nodes[gone:]),
				})
			}
		}
	}
	return all
}

// afterFusing returns the target of node v once node gone has become one with
// the node below it, both in the labels that are left.
func (g RPG) afterFusing(gone, v int) int {
	if v >= gone {
		v++
	}
	if g[v-1] >= gone {
		return g[v-1] - 1
	}
	return g[v-1]
}
