package program

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"
)

// callsOf returns the call graph of a package whose function f has this body.
func callsOf(t *testing.T, body string) CallGraph {
	p := typedPackage{path: "p", fset: token.NewFileSet(), info: newTypesInfo()}
	src := "package p; const debug = false; func off() bool { return false }; func g() bool { return true }; func f(n int) { " + body + " }"
	file, err := parser.ParseFile(p.fset, "a.go", src, 0)
	if err == nil {
		p.files = []*ast.File{file}
		_, err = new(types.Config).Check("p", p.fset, p.files, p.info)
	}
	if err != nil {
		t.Fatal(err)
	}
	g := CallGraph{}
	g.add(p, true)
	g.connect()
	return g
}

// Each body is of f, and calls g. The second linkage is for an f that is inlined.
func TestHowSurelyACallIsLinked(t *testing.T) {
	for body, want := range map[string][2]Linkage{
		`g()`:                                      {Linked, Linked},
		`if g() { return }`:                        {Linked, Linked},
		`if n > 0 { g() }`:                         {Linked, ProbablyLinked},
		`if n > 0 { return }; g()`:                 {Linked, ProbablyLinked},
		`_ = n > 0 && g()`:                         {Linked, ProbablyLinked},
		`switch n { case 1: g() }`:                 {Linked, ProbablyLinked},
		`if m := 1; m > 2 { g() }`:                 {ProbablyLinked, ProbablyLinked},
		`if off() { g() }`:                         {ProbablyLinked, ProbablyLinked},
		`_ = g`:                                    {ProbablyLinked, ProbablyLinked},
		`if debug { return }; g()`:                 {ProbablyLinked, ProbablyLinked},
		`if !debug { return }; g()`:                {MaybeLinked, MaybeLinked},
		`if debug && n > 0 { g() }`:                {MaybeLinked, MaybeLinked},
		`switch { case debug: g() }`:               {MaybeLinked, MaybeLinked},
		`_ = func() { if !debug { return } }; g()`: {Linked, Linked},
	} {
		calls, f, g := callsOf(t, body), FuncID{"p", "f"}, FuncID{"p", "g"}
		called := calls.Reach(f)[g]
		calls[f].doubtConditionalUses()
		if got := [2]Linkage{called, calls.Reach(f)[g]}; got != want {
			t.Errorf("%s: got %v, want %v", body, got, want)
		}
	}
}

func TestWorkEndsAtTheFirstReturn(t *testing.T) {
	work := func(body string) int { return callsOf(t, body).work(FuncID{"p", "f"}, 2) }
	const leave, loop = "if n == 0 { return };", "for range n { g() };"
	if early, late := work(leave+loop), work(loop+leave); early != work(leave) || late <= work(loop) {
		t.Errorf("with the return first, the work is %d; with it last, %d", early, late)
	}
}
