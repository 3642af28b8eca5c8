package cfg

import "slices"

const (
	// A knot's tours multiply, since each stretch that can be passed in two ways
	// doubles them. These bound their number, and that times the graph's size.
	maxTours, maxTourBlocks = 256, 1 << 20

	linksPerFork = 256 // that the search for a knot's tours may make
)

// findTours returns routes that pass every fork of each knot once, and whether
// every knot has such a tour.
func findTours(o *order, d *dominators) (all []*route, complete bool) {
	n := o.g.Len()
	knots, part := findKnots(o, d)
	t := tourist{order: o, dom: d, part: part, fork: forks(o.g), index: make([]int32, n), limit: min(maxTours, 1+maxTourBlocks/n)}
	complete = len(knots) > 0
	for _, k := range knots {
		tours := t.tours(k)
		complete = complete && len(tours) > 0
		for i, after := range tours {
			if i == len(all) {
				all = append(all, &route{make([]int32, n), fill(nil, n, none)})
			}
			t.steer(all[i], k, after)
		}
	}
	return all, complete
}

// A tourist searches knots. It numbers a knot's forks from 0, and after them
// come one that stands for what is before the knot and one for what is after.
type tourist struct {
	*order
	dom        *dominators
	part, fork []int32
	index      []int32 // each fork's number within its knot
	limit      int     // of tours
}

// tours returns, for each tour of k, the number that comes after each number.
func (t *tourist) tours(k knot) (all [][]int32) {
	p := t.pathFinder(k)
	var search func(from int32)
	search = func(from int32) {
		p.deduce()
		if p.deadEnds > 0 {
			return
		}
		for int(from) <= len(k.forks) && p.after[from] != none {
			from++
		}
		if int(from) > len(k.forks) {
			all = append(all, slices.Clone(p.after))
			return
		}
		made := len(p.links)
		for _, s := range p.options[from] {
			if p.allows(from, s) && p.trials > 0 && len(all) < t.limit {
				p.link(from, s)
				search(from)
				p.trials -= len(p.links) - made
				p.undo(made)
				p.deadEnds = 0
			}
		}
	}
	if len(k.forks) <= 16*maxChain { // which bounds the depth of the search
		search(0)
	}
	return all
}

func (t *tourist) pathFinder(k knot) *pathFinder {
	start := int32(len(k.forks))
	p := emptyPathFinder(len(k.forks)+2, linksPerFork)
	for i, b := range k.forks {
		t.index[b] = int32(i)
	}
	for i, b := range k.forks {
		for _, s := range t.g.succs(b) {
			if t.part[s] != t.part[b] {
				p.allow(int32(i), start+1)
			} else if !t.dom.dominates(t.fork[s], b) {
				p.allow(int32(i), t.index[t.fork[s]])
			}
		}
	}
	for _, b := range k.doors {
		p.allow(start, t.index[t.fork[b]])
	}
	return p
}

// steer makes r follow a tour of k.
func (t *tourist) steer(r *route, k knot, after []int32) {
	// Of two ways to one fork the longer comes first, as branches may land on it.
	longest := func(ways []int32, to int32) (best int) {
		most := -1
		for i, b := range ways {
			if t.part[b] != t.part[k.forks[0]] || t.index[t.fork[b]] != to {
				continue
			}
			steps := 0
			for ; b != t.fork[b] && steps < maxChain; steps++ {
				b = t.g.succs(b)[0]
			}
			if steps > most {
				best, most = i, steps
			}
		}
		return best
	}
	for i, b := range k.forks {
		r.first[b] = int32(longest(t.g.succs(b), after[i]))
	}
	door := k.doors[longest(k.doors, after[len(k.forks)])]
	for _, b := range k.blocks {
		r.door[b] = door
	}
}
