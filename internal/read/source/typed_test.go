package source

import (
	"math/big"
	"strings"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

func TestCheckerReadsGenericCode(t *testing.T) {
	dir := marktest.Module(t, map[string]string{"p.go": `package p

import "iter"

type Set[T comparable] map[T]struct{}

func (s Set[T]) All(seq iter.Seq[T], n int) {
	for v := range seq {
		s[v] = struct{}{}
	}
` + marktest.Text(big.NewInt(12)) + "}\n"})
	var c Checker
	var found []string
	err := c.Graphs(t.Context(), dir, func(string) Visitor {
		return func(function string, g *cfg.Graph, _ bool) {
			if marktest.Has(g, big.NewInt(12)) {
				found = append(found, function)
			}
		}
	})
	if err != nil || len(found) != 1 || found[0] != "Set.All" {
		t.Errorf("got %v, %v", found, err)
	}

	// The code on which go/ssa panics changes with each release, so the panic
	// comes from the visitor, on the goroutine that builds the package.
	err = c.Graphs(t.Context(), dir, func(string) Visitor { panic("in go/ssa") })
	if err == nil || !strings.Contains(err.Error(), "go/ssa") {
		t.Errorf("a panic gives %v", err)
	}
}
