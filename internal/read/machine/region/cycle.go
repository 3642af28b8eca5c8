package region

import "github.com/gowm/gowm/cfg"

// Cycles is what lies in the cycles of a function. The zero Cycles is ready to
// use, and each search reuses the memory of the last.
type Cycles struct {
	// Nodes is the most nodes that a chain could have, or 0 if there is no cycle.
	//
	// A strongly connected component has one independent cycle, and one more for each
	// edge that it has more than blocks. Every back branch closes such a cycle of its
	// own, as does every case of a dispatcher. A branch that leaves its loop, like a
	// bounds check, adds none. A path's first back branch in each component is a
	// self-loop, and a chain counts only one of those.
	Nodes int

	// Large says for each block whether its component has [cfg.MinBranches]
	// independent cycles. It is empty if none has.
	Large []bool

	low     []int32 // 0 before the search reaches a block, and finished after its component
	pending []int32 // blocks whose component is not complete
	path    []frame
}

// A frame is a block on the path of the search.
type frame struct {
	block, number int32
	next          int32 // the index of its next edge, among those of the function
	edges         int32 // how many edges were counted when the search entered it
}

const finished = 1<<31 - 1

// Find searches f by Tarjan's algorithm, without recursion.
func (c *Cycles) Find(f Function) {
	c.Nodes, c.Large = 0, c.Large[:0]
	c.low = zeroed(c.low, len(f.Blocks)+1)
	first, succs := f.Region.walk.first, f.Region.walk.succs
	low, pending, path := c.low, append(c.pending[:0], 0), c.path[:0]
	low[0], low[len(f.Blocks)] = 1, finished
	top, count := frame{number: 1}, int32(1)
	edges := int32(0) // between pending blocks; both ends of such an edge are in one component
	for {
		if top.next < first[top.block+1] {
			switch s := succs[top.next]; low[s] {
			case 0:
				count++
				low[s], pending, path = count, append(pending, s), append(path, top)
				top = frame{s, count, first[s], edges}
			case finished:
				top.next++
			default:
				low[top.block] = min(low[top.block], low[s])
				top.next++
				edges++
			}
			continue
		}
		if low[top.block] == top.number { // it is the first block of a component
			start := len(pending)
			for low[top.block] != finished {
				start--
				low[pending[start]] = finished
			}
			if edges > top.edges {
				c.add(pending[start:], int(edges-top.edges))
			}
			pending, edges = pending[:start], top.edges
		}
		if len(path) == 0 {
			break
		}
		top, path = path[len(path)-1], path[:len(path)-1]
	}
	c.pending, c.path = pending, path
}

// add records a component that has a cycle.
func (c *Cycles) add(component []int32, edges int) {
	cycles := 1 + edges - len(component)
	c.Nodes = max(c.Nodes, 1) + cycles - 1
	if cycles < cfg.MinBranches {
		return
	}
	if len(c.Large) == 0 {
		c.Large = zeroed(c.Large, len(c.low)-1)
	}
	for _, b := range component {
		c.Large[b] = true
	}
}
