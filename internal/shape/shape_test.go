package shape_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/shape"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// Ledgers store digests, so this vector must never change.
func TestFrozenDigest(t *testing.T) {
	const (
		wantShape  = `func ( x * x [ x ] ) x ( x ... x ) ( x , x ) { for x := 0 x < 0 x ++ { x . x ( "" , "" , 0 ) } return x , x }`
		wantDigest = "fa5d15b8e39985e8ec45c0995a228a4c0c0e46365ff9fa898b5c3a2d5c6b5e3a"
	)
	for _, src := range []string{
		`func (s *Set[T]) Add(v ...T) (int, error) { for i := 0; i < 1e3; i++ { s.log("a", 'b', 2i) }; return n, nil }`,
		"package p\r\n\r\n// put adds.\r\nfunc (b *bag[E]) put(\r\n\te ...E,\r\n) (uint, fault) {\r\n\tfor j := 0X1; j < 7; j++ { /* } */\r\n" +
			"//line a.go:90\r\n\t\tb.say(`x\r\ny`, \"\", 1.5,\r\n)\r\n\t}\r\n\treturn k, none\r\n}\r\n",
	} {
		f := shape.Read([]byte(src)).Funcs[0]
		if got := f.Shape(); got != wantShape {
			t.Errorf("the shape of %q is\n%s, want\n%s", src, got, wantShape)
		}
		if got := fmt.Sprintf("%x", f.Digest()); got != wantDigest {
			t.Errorf("the digest of %q is %s, want %s", src, got, wantDigest)
		}
	}
}

func describe(funcs []shape.Func) []string {
	var list []string
	for _, f := range funcs {
		list = append(list, fmt.Sprintf("%s %d-%d", f.FullName(), f.Line, f.EndLine))
	}
	return list
}

func TestRead(t *testing.T) {
	for _, c := range []struct {
		name, src       string
		funcs, literals []string
	}{
		{"empty", "", nil, nil},
		{"no body", "func a(x int) int\nvar b = T{}\n", []string{"a 1-1"}, nil},
		{"braces in a result", "func a() struct{ x interface{} } {\n}\n", []string{"a 1-2"}, nil},
		{"receivers", "func (T) a() {}; func (t (*U[K, V])) b() {}", []string{"T.a 1-1", "U.b 1-1"}, nil},
		{"unclosed", "func a() {\nif (x {\nfunc (t T) b() {\n}\nfunc c(", []string{"a 1-2", "T.b 3-4", "c 5-5"}, nil},
		{"line directive", "//line x.go:50\nfunc a() {\n}", []string{"a 2-3"}, nil},
		{"types", "type F func(int) error\ntype S struct {\nf func()\ng func() }\nvar v func() = w", nil, nil},
		{"literals", "var run = &Cmd{Do: func() {\ngo func() {}()\n}}\nfunc a() { func() {}() }\nvar (\nb = func() {}\n)",
			[]string{"a 4-4"}, []string{"run 1-3", "b 6-6"}},
	} {
		file := shape.Read([]byte(c.src))
		if got := describe(file.Funcs); !slices.Equal(got, c.funcs) {
			t.Errorf("%s: the functions are %q, want %q", c.name, got, c.funcs)
		}
		if got := describe(file.Literals); !slices.Equal(got, c.literals) {
			t.Errorf("%s: the literals are %q, want %q", c.name, got, c.literals)
		}
	}
}

func TestPointer(t *testing.T) {
	funcs := shape.Read([]byte("func (t *T) a() {}\nfunc (t T) b(p *T) {}")).Funcs
	if !funcs[0].Pointer || funcs[1].Pointer {
		t.Errorf("Pointer is %t for *T and %t for T", funcs[0].Pointer, funcs[1].Pointer)
	}
}

func TestAgreesWithParser(t *testing.T) {
	var paths []string
	for _, dir := range []string{"go/types", "slices", "sync/atomic", "net/http"} {
		matches, _ := filepath.Glob(filepath.Join(marktest.GOROOT(t), "src", dir, "*.go"))
		paths = append(paths, matches...)
	}
	if len(paths) == 0 {
		t.Fatal("Go's source is not installed")
	}
	for _, path := range paths {
		src, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		fset := token.NewFileSet()
		parsed, err := parser.ParseFile(fset, path, src, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		for _, decl := range parsed.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok {
				want = append(want, fmt.Sprintf("%s %d-%d", source.FuncName(f), fset.PositionFor(f.Pos(), false).Line, fset.PositionFor(f.End(), false).Line))
			}
		}
		file := shape.Read(src)
		if got := describe(file.Funcs); !slices.Equal(got, want) || file.Package != parsed.Name.Name {
			t.Errorf("%s: package %s has\n%q, want\n%q", path, file.Package, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("package p\nvar v = func() {}\nfunc (t *T) m(a, b int,) { s := `\r` }\nfunc ("))
	f.Fuzz(func(t *testing.T, src []byte) {
		file := shape.Read(src)
		for _, fn := range slices.Concat(file.Funcs, file.Literals) {
			end := int32(0)
			for _, tok := range fn.Tokens {
				if tok.Start < end || tok.End <= tok.Start || int(tok.End) > len(src) {
					t.Fatalf("token %v follows offset %d, in %d bytes", tok, end, len(src))
				}
				end = tok.End
			}
		}
	})
}
