package cfg

import "slices"

const (
	// Each stretch that can be passed in two ways doubles the number of paths.
	// maxPaths bounds that number, and maxPathBlocks bounds it times the graph's size.
	maxPaths, maxPathBlocks = 256, 1 << 20

	linksPerFork = 256 // bounds the backtracking in one component
)

// hamiltonRoutes returns routes that pass every fork of each component once, and
// whether every component has such a path. Route i takes path i of each.
func hamiltonRoutes(o *order, d *dominators) (all []*route, complete bool) {
	n := o.g.Len()
	components, part := findComponents(o, d)
	h := hamiltonSearch{order: o, dom: d, part: part, fork: forks(o.g), index: make([]int32, n), limit: min(maxPaths, 1+maxPathBlocks/n)}
	complete = len(components) > 0
	for _, c := range components {
		paths := h.paths(c)
		complete = complete && len(paths) > 0
		for i, after := range paths {
			if i == len(all) {
				all = append(all, &route{make([]int32, n), fill(nil, n, none)})
			}
			h.steer(all[i], c, after)
		}
	}
	return all, complete
}

// A hamiltonSearch finds the paths that visit each fork of an irreducible
// component once. It numbers the n forks from 0. Number n is a source, which
// leads to the component's entrances, and n+1 a sink, to which its exits lead.
type hamiltonSearch struct {
	*order
	dom        *dominators
	part, fork []int32
	index      []int32 // each fork's number within its component
	limit      int     // the most paths to list for one component
}

// paths returns the Hamiltonian paths of c, each as the number that follows each
// number.
func (h *hamiltonSearch) paths(c component) (all [][]int32) {
	l := h.linker(c)
	var search func(from int32)
	search = func(from int32) {
		l.deduce()
		if l.deadEnds > 0 {
			return
		}
		for int(from) <= len(c.forks) && l.after[from] != none {
			from++
		}
		if int(from) > len(c.forks) {
			all = append(all, slices.Clone(l.after))
			return
		}
		made := len(l.links)
		for _, s := range l.options[from] {
			if l.allows(from, s) && l.trials > 0 && len(all) < h.limit {
				l.link(from, s)
				search(from)
				l.trials -= len(l.links) - made
				l.undo(made)
				l.deadEnds = 0
			}
		}
	}
	if len(c.forks) <= 16*maxChain { // which bounds the depth of the search
		search(0)
	}
	return all
}

// linker returns a linker for c's forks, source and sink. It leaves out edges to
// dominators, which go back in any order.
func (h *hamiltonSearch) linker(c component) *linker {
	start := int32(len(c.forks))
	l := newLinker(len(c.forks)+2, linksPerFork)
	for i, b := range c.forks {
		h.index[b] = int32(i)
	}
	for i, b := range c.forks {
		for _, s := range h.g.succs(b) {
			if h.part[s] != h.part[b] {
				l.allow(int32(i), start+1)
			} else if !h.dom.dominates(h.fork[s], b) {
				l.allow(int32(i), h.index[h.fork[s]])
			}
		}
	}
	for _, b := range c.entrances {
		l.allow(start, h.index[h.fork[b]])
	}
	return l
}

// steer makes r follow one of the paths of c.
func (h *hamiltonSearch) steer(r *route, c component, after []int32) {
	// If two edges lead to the same fork, take the one that passes more blocks,
	// since back branches may land on those blocks.
	longest := func(ways []int32, to int32) (best int) {
		most := -1
		for i, b := range ways {
			if h.part[b] != h.part[c.forks[0]] || h.index[h.fork[b]] != to {
				continue
			}
			steps := 0
			for ; b != h.fork[b] && steps < maxChain; steps++ {
				b = h.g.succs(b)[0]
			}
			if steps > most {
				best, most = i, steps
			}
		}
		return best
	}
	for i, b := range c.forks {
		r.first[b] = int32(longest(h.g.succs(b), after[i]))
	}
	entrance := c.entrances[longest(c.entrances, after[len(c.forks)])]
	for _, b := range c.blocks {
		r.entrance[b] = entrance
	}
}
