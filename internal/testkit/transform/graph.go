package transform

import (
	"fmt"
	"go/ast"
	"math/rand/v2"
	"slices"
	"strings"
)

// A graph is the body of a guard, as an attacker who has found it sees it. It
// never runs, so any change to it is safe.
type graph struct {
	nodes    []*node // along the path, from the header
	variable string
	rng      *rand.Rand
}

// A node changes the variable, and then has its edges besides that of the path.
type node struct {
	step  string
	edges []edge
}

type edge struct {
	cond string
	to   *node
}

// An Edit is one change to a graph; see [Damage].
type Edit func(*graph)

// Every stands for all the graphs that a program has.
const Every = 1 << 30

// Damage makes the edits, in order, to so many of the program's graphs. Those
// must be as gowm wrote them.
func Damage(graphs int, edits ...Edit) Transform {
	return func(p *Program, rng *rand.Rand) error {
		return p.edit(func(v *view) error {
			for _, s := range v.someGraphs(graphs, rng) {
				g := s.parse(rng)
				for _, edit := range edits {
					edit(g)
				}
				s.file.replace(s.Body, g.text())
			}
			return nil
		})
	}
}

func (s guarded) parse(rng *rand.Rand) *graph {
	g := &graph{rng: rng}
	labels := map[string]*node{}
	for _, stmt := range s.Body.List {
		next := new(node)
		if l, ok := stmt.(*ast.LabeledStmt); ok {
			labels[l.Label.Name], stmt = next, l.Stmt
		}
		switch stmt := stmt.(type) {
		case *ast.AssignStmt:
			next.step, g.variable = s.file.text(stmt), s.file.text(stmt.Lhs[0])
			g.nodes = append(g.nodes, next)
		case *ast.IfStmt:
			target := labels[stmt.Body.List[0].(*ast.BranchStmt).Label.Name]
			g.nodes[len(g.nodes)-1].edges = []edge{{s.file.text(stmt.Cond), target}}
		}
	}
	return g
}

func (g *graph) text() string {
	prefix := freshName(g.rng)
	labels := map[*node]string{}
	for _, n := range g.nodes {
		for _, e := range n.edges {
			labels[e.to] = fmt.Sprint(prefix, slices.Index(g.nodes, e.to))
		}
	}
	var b strings.Builder
	for _, n := range g.nodes {
		if labels[n] != "" {
			b.WriteString(labels[n] + ":\n")
		}
		b.WriteString(n.step + "\n")
		for _, e := range n.edges {
			fmt.Fprintf(&b, "if %s {\ngoto %s\n}\n", e.cond, labels[e.to])
		}
	}
	return "{\n" + b.String() + "}"
}
