package source_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// Garble writes a function out from SSA form, so each constant has a conversion
// and each test a variable.
func TestDispatcherWrittenFromSSA(t *testing.T) {
	w := big.NewInt(1234)
	g := marktest.RPG(w)
	header := len(g) + 1
	var b strings.Builder
	fmt.Fprintf(&b, "package p\nfunc f(x int) {\nvar s int\ns = (int)(%d)\ntop:\n", header)
	for v := 1; v <= header; v++ {
		fmt.Fprintf(&b, "{ t := s == (int)(%d); if t { goto n%[1]d } }\n", v)
	}
	fmt.Fprintf(&b, "return\nn%d: { x++; s = (int)(%d); goto top }\n", header, len(g))
	for i, target := range g {
		fmt.Fprintf(&b, "n%d: { x *= 5; t := x > 9; if t { s = (int)(%d) } else { s = (int)(%d) }; goto top }\n", i+1, target, i)
	}
	found := false
	err := source.Graphs([]byte(b.String()+"}\n"), func(_ string, g *cfg.Graph, unflattened bool) {
		found = found || unflattened && marktest.Has(g, w)
	})
	if err != nil || !found {
		t.Errorf("the mark was not found (error %v) in\n%s", err, b.String())
	}
}
