package cfg

// A component is a strongly connected component of a graph. A mark with branches
// that skip its nodes is one. The host's code before and after it is outside.
type component struct {
	blocks    []int32
	forks     []int32 // the blocks with several successors
	entrances []int32 // the blocks at which it is entered
}

// findComponents returns the irreducible components that have enough forks to be
// a mark. For each block of the graph, part names its component by that
// component's first block. This is the second half of Kosaraju's algorithm, with
// o as the first.
func findComponents(o *order, d *dominators) (components []component, part []int32) {
	part = fill(nil, o.g.Len(), none)
	var c component
	for _, root := range o.block {
		if part[root] != none {
			continue
		}
		c = component{append(c.blocks[:0], root), c.forks[:0], append(c.entrances[:0], root)}
		part[root] = root
		irreducible := false
		for i := 0; i < len(c.blocks); i++ {
			b, isEntrance := c.blocks[i], false
			for _, p := range d.preds[b] {
				if part[p] == none {
					part[p], c.blocks = root, append(c.blocks, p)
				}
				isEntrance = isEntrance || part[p] != root
				irreducible = irreducible || o.rank[p] >= o.rank[b] && !d.dominates(b, p)
			}
			if isEntrance && b != root {
				c.entrances = append(c.entrances, b)
			}
			if len(o.g.succs(b)) > 1 {
				c.forks = append(c.forks, b)
			}
		}
		if irreducible && len(c.forks) >= MinBranches {
			components, c = append(components, c), component{}
		}
	}
	return components, part
}
