package codec

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
)

// A Graph is a directed graph whose node numbers mean nothing: element v lists
// the successors of node v, in any order.
type Graph [][]int

// A Reading is a number that a graph encodes, once its edits are undone.
type Reading struct {
	Value *big.Int
	Width int
	Edits []Edit // none for an exact reading

	// Nodes[label] is the input's node, or jump, that has this label in the
	// number's RPG, or -1 if the input has none.
	Nodes []int
}

// An Edit is one way in which the input differs from the number's RPG. From
// and To are labels of that RPG.
type Edit struct {
	Kind     EditKind
	From, To int
}

// An EditKind says what was done to a graph.
type EditKind int

const (
	EdgeAdded   EditKind = iota + 1 // the input has an edge From → To too many
	EdgeDeleted                     // the input lacks the edge From → To
	EdgeMoved                       // the edge From → To has another target in the input
	NodeAdded                       // the input has a node too many, after From; From is -1 if that cannot be said
	NodeDeleted                     // the input lacks node From
)

func (e Edit) String() string {
	switch {
	case e.Kind == EdgeAdded:
		return fmt.Sprintf("ignored an added edge from node %d to %d", e.From, e.To)
	case e.Kind == EdgeDeleted:
		return fmt.Sprintf("restored the edge from node %d to %d", e.From, e.To)
	case e.Kind == EdgeMoved:
		return fmt.Sprintf("pointed the edge from node %d back at %d", e.From, e.To)
	case e.Kind == NodeAdded && e.From < 0:
		return "ignored an added node"
	case e.Kind == NodeAdded:
		return fmt.Sprintf("ignored a node added after node %d", e.From)
	default:
		return fmt.Sprintf("restored node %d", e.From)
	}
}

// HamiltonianPath returns g's nodes from the header to the footer. It is the
// paper's Unique_HP. In an RPG the depth-first search never has a choice, as
// each back edge leads to a node that it has seen.
func HamiltonianPath(g Graph) ([]int, error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	v := slices.IndexFunc(g, func(succs []int) bool { return len(succs) == 1 })
	if v < 0 {
		return nil, fmt.Errorf("%w: no header, the node with one successor", ErrGraph)
	}
	path, seen := make([]int, 0, len(g)), make([]bool, len(g))
	for v >= 0 {
		path, seen[v] = append(path, v), true
		next := -1
		for _, s := range g[v] {
			if !seen[s] {
				next = s
			}
		}
		v = next
	}
	if len(path) < len(g) {
		return nil, fmt.Errorf("%w: the path from the header covers %d of %d nodes", ErrGraph, len(path), len(g))
	}
	return path, nil
}

// Decode reads an undamaged graph, however its nodes are numbered.
func Decode(g Graph) (Reading, error) {
	nodes, err := HamiltonianPath(g)
	if err != nil {
		return Reading{}, err
	}
	slices.Reverse(nodes)
	back, err := g.relabel(nodes)
	if err != nil {
		return Reading{}, err
	}
	p, err := DecodeRPG(back)
	if err != nil {
		return Reading{}, err
	}
	w, err := DecodeSIP(p)
	if err != nil {
		return Reading{}, err
	}
	return Reading{Value: w, Width: len(p) / 2, Nodes: nodes}, nil
}

// relabel returns the edges that are off the path, which nodes gives from the
// footer to the header.
func (g Graph) relabel(nodes []int) (RPG, error) {
	if len(nodes) < 2 || len(g[nodes[0]]) != 0 {
		return nil, fmt.Errorf("%w: no footer, the node with no successor", ErrGraph)
	}
	label := invert(nodes)
	back := make(RPG, len(g)-2)
	for i := range back {
		succs := g[nodes[i+1]]
		if len(succs) != 2 {
			return nil, fmt.Errorf("%w: a body node has %d successors", ErrGraph, len(succs))
		}
		back[i] = label[succs[0]] + label[succs[1]] - i // one of them is i, on the path
	}
	return back, nil
}

func (g Graph) check() error {
	for v, succs := range g {
		for _, s := range succs {
			if s < 0 || s >= len(g) {
				return fmt.Errorf("%w: node %d has an edge to %d, which is no node", ErrGraph, v, s)
			}
		}
	}
	return nil
}

func invert(nodes []int) []int {
	label := make([]int, len(nodes))
	for i, v := range nodes {
		label[v] = i
	}
	return label
}

// addReading keeps one reading of each number, the one with fewest edits.
func addReading(all []Reading, r Reading) []Reading {
	for i, old := range all {
		if old.Width == r.Width && old.Value.Cmp(r.Value) == 0 {
			if len(r.Edits) < len(old.Edits) {
				all[i] = r
			}
			return all
		}
	}
	return append(all, r)
}

func sortReadings(all []Reading) []Reading {
	slices.SortFunc(all, func(a, b Reading) int {
		return cmp.Or(len(a.Edits)-len(b.Edits), a.Value.Cmp(b.Value), a.Width-b.Width)
	})
	return all
}
