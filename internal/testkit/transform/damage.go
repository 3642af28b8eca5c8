package transform

import (
	"fmt"
	"slices"
)

// FlipEdge makes a branch go from its target to its source.
func FlipEdge(g *graph) {
	if from, e := g.takeEdge(); from != nil {
		e.to.edges = append(e.to.edges, g.newEdge(from))
	}
}

// RetargetEdge leads a branch to any other node, before it or after.
func RetargetEdge(g *graph) {
	if from, e := g.takeEdge(); from != nil {
		for old := e.to; e.to == old; {
			e.to = g.nodes[g.rng.IntN(len(g.nodes))]
		}
		from.edges = append(from.edges, e)
	}
}

// AddEdge gives a node another branch, back to any node before it.
func AddEdge(g *graph) {
	i := g.bodyNode()
	g.nodes[i].edges = append(g.nodes[i].edges, g.newEdge(g.nodes[g.rng.IntN(i)]))
}

// DeleteEdge removes a branch and leaves its node's step.
func DeleteEdge(g *graph) { g.takeEdge() }

// AddNode puts a node on the path, with a branch back to any node before it.
func AddNode(g *graph) {
	i := 1 + g.rng.IntN(len(g.nodes))
	g.nodes = slices.Insert(g.nodes, i, &node{
		step:  fmt.Sprintf("%s = %[1]s*%d + 1", g.variable, g.factor()),
		edges: []edge{g.newEdge(g.nodes[g.rng.IntN(i)])},
	})
}

// DeleteNode removes a node. What led to it leads to the next.
func DeleteNode(g *graph) { g.deleteNode(g.bodyNode()) }

// Crop removes a run of nodes, percent of them all.
func Crop(percent int) Edit {
	return func(g *graph) {
		n := g.share(percent)
		at := 1 + g.rng.IntN(len(g.nodes)-n)
		for range n {
			g.deleteNode(at)
		}
	}
}

// Distort makes edits of every kind, percent as many as there are nodes.
func Distort(percent int) Edit {
	kinds := []Edit{FlipEdge, RetargetEdge, AddEdge, DeleteEdge, AddNode, DeleteNode}
	return func(g *graph) {
		for range g.share(percent) {
			kinds[g.rng.IntN(len(kinds))](g)
		}
	}
}

// share returns percent of the body's nodes, and at least one.
func (g *graph) share(percent int) int { return ((len(g.nodes)-1)*percent + 99) / 100 }

func (g *graph) bodyNode() int { return 1 + g.rng.IntN(len(g.nodes)-1) }

func (g *graph) factor() int { return 129 + 2*g.rng.IntN(1000) }

// newEdge tests a product that no other test has, so the compiler can decide
// neither from the other.
func (g *graph) newEdge(to *node) edge {
	return edge{fmt.Sprintf("%s*%d>>%d&7 == 1", g.variable, g.factor(), 8+g.rng.IntN(16)), to}
}

// takeEdge removes a random branch. Its node is nil if there is none left.
func (g *graph) takeEdge() (*node, edge) {
	for _, i := range g.rng.Perm(len(g.nodes)) {
		if n := g.nodes[i]; len(n.edges) > 0 {
			e := n.edges[0]
			n.edges = n.edges[1:]
			return n, e
		}
	}
	return nil, edge{}
}

func (g *graph) deleteNode(i int) {
	gone := g.nodes[i]
	g.nodes = slices.Delete(g.nodes, i, i+1)
	for _, n := range g.nodes {
		for k := range n.edges {
			if n.edges[k].to == gone {
				n.edges[k].to = g.nodes[min(i, len(g.nodes)-1)]
			}
		}
	}
}
