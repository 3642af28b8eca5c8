// Package marktest writes marks by hand, with none of the embedder's code, for
// the tests of the readers.
package marktest

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/sight"
)

// RPG returns the graph of w as a plain mark has it, at least four bits wide.
func RPG(w *big.Int) codec.RPG {
	g, err := codec.Encode(w, max(w.BitLen(), 4))
	if err != nil {
		panic(err)
	}
	return g
}

// Text returns a statement that holds the plain mark of w. It belongs at the
// top of a function with an integer parameter n.
func Text(w *big.Int) string { return Graph(RPG(w)) }

// Graph is [Text] for any graph.
func Graph(g codec.RPG) string {
	var b strings.Builder
	b.WriteString("if x := uint32(n); x*x&3 == 2 {\n")
	for v := len(g) + 1; v >= 1; v-- {
		if slices.Contains(g, v) {
			fmt.Fprintf(&b, "L%d:\n", v)
		}
		fmt.Fprintf(&b, "x = x*%d + %d\n", 101+2*v, v)
		if v <= len(g) {
			fmt.Fprintf(&b, "if x>>%d&15 == %d {\ngoto L%d\n}\n", 5+v%11, v%16, g[v-1])
		}
	}
	return b.String() + "}\n"
}

// Has reports whether g holds an exact reading of w.
func Has(g *cfg.Graph, w *big.Int) bool {
	for _, c := range cfg.Locate(g) {
		for _, r := range codec.ReadJumps(sight.Jumps(c)) {
			if len(r.Edits) == 0 && r.Value.Cmp(w) == 0 {
				return true
			}
		}
	}
	return false
}
