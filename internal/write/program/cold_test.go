package program

import (
	"go/ast"
	"slices"
	"testing"
)

func TestColdBranches(t *testing.T) {
	for body, want := range map[string][]Rarity{
		`if n < 0 { panic(n) }`:                                                  {Fatal},
		`if n < 0 { log.Fatalf("") }`:                                            {Fatal},
		`if n < 0 { return 0, fmt.Errorf("") }`:                                  {MakesError},
		`if n < 0 { return 0, &SyntaxError{} }`:                                  {MakesError},
		`if n < 0 { return 0, pkg.ErrRange }`:                                    {PassesError},
		`if err := g(); err != nil { return 0, err }`:                            {PassesError},
		`if n > 0 { if n > 9 { panic(n) } } else { return 0, errSmall }`:         {Fatal, PassesError},
		`switch n { case 1: return 1, nil; default: panic(n) }`:                  {Fatal},
		`if n == 0 { return 0, io.EOF }`:                                         nil,
		`if n == 0 { return 0, s.Err() }`:                                        nil,
		`if n == 0 { return g(n) }`:                                              nil,
		`if n > 0 { if g() { return 1, nil }; return 0, errors.New("") }`:        nil,
		`if debug && n < 0 { panic(n) }`:                                         nil,
		`const size = 4; if size == 8 { if n < 0 { panic(n) } }`:                 nil,
		`switch { case runtime.GOOS == "js": return 0, nil; default: panic(n) }`: nil,
		`for range n { if n < 0 { panic(n) } }`:                                  nil,
		`func() { if n < 0 { panic(n) } }()`:                                     nil,
	} {
		f, err := ParseFile("a.go", []byte("package p; func f(n int) (int, error) { "+body+" }"))
		if err != nil {
			t.Fatal(err)
		}
		var got []Rarity
		for _, b := range coldBranches(f.AST.Decls[0].(*ast.FuncDecl)) {
			got = append(got, b.Rarity)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", body, got, want)
		}
	}
}
