package draw

import (
	"fmt"
	"strings"
)

// DOT returns the graph as Graphviz source.
func (g *Graph) DOT() string {
	var b strings.Builder
	fmt.Fprintf(&b, "digraph \"%d\" {\n\trankdir=LR;\n\tnode [shape=circle];\n", g.W)
	fmt.Fprintf(&b, "\t%d [xlabel=header];\n\t0 [xlabel=footer];\n", g.Header())
	// The weight keeps the path straight, and back edges have no say in the order.
	b.WriteString("\n\tedge [weight=100];\n")
	for v := g.Header(); v > 0; v-- {
		fmt.Fprintf(&b, "\t%d -> %d;\n", v, v-1)
	}
	fmt.Fprintf(&b, "\n\tedge [weight=1, constraint=false, color=%q];\n", blue)
	for v := len(g.Back); v > 0; v-- {
		fmt.Fprintf(&b, "\t%d -> %d;\n", v, g.Target(v))
	}
	return b.String() + "}\n"
}
