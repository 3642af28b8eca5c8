package cfg

// A knot is a strongly connected part of a graph, with loops that have several
// ways in. A mark with branches that skip its nodes is one, and the host's code
// before and after it is not part of it.
type knot struct {
	blocks []int32
	forks  []int32
	doors  []int32 // the blocks at which it is entered
}

// findKnots returns the knots that have forks enough for a mark, and for each
// block a number that it shares with those of its strongly connected part. It
// is the second half of Kosaraju's algorithm.
func findKnots(o *order, d *dominators) (knots []knot, part []int32) {
	part = fill(nil, o.g.Len(), none)
	var k knot
	for _, root := range o.block {
		if part[root] != none {
			continue
		}
		k = knot{append(k.blocks[:0], root), k.forks[:0], append(k.doors[:0], root)}
		part[root] = root
		irreducible := false
		for i := 0; i < len(k.blocks); i++ {
			b, isDoor := k.blocks[i], false
			for _, p := range d.preds[b] {
				if part[p] == none {
					part[p], k.blocks = root, append(k.blocks, p)
				}
				isDoor = isDoor || part[p] != root
				irreducible = irreducible || o.rank[p] >= o.rank[b] && !d.dominates(b, p)
			}
			if isDoor && b != root {
				k.doors = append(k.doors, b)
			}
			if len(o.g.succs(b)) > 1 {
				k.forks = append(k.forks, b)
			}
		}
		if irreducible && len(k.forks) >= MinBranches {
			knots, k = append(knots, k), knot{}
		}
	}
	return knots, part
}
