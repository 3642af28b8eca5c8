package render

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dave/dst"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

func site(salt int) Site {
	s := Site{Salt: strconv.Itoa(salt), Types: []string{"uint32", "int32"}, Taken: map[string]bool{"n": true, "s": true}}
	switch salt % 5 {
	case 0:
		s.Param, s.ParamType = "n", "int"
	case 1:
		s.Param, s.Len = "s", true
	case 2:
		s.Types = nil
	case 3:
		s.Closure = true
	}
	return s
}

func lines(t *testing.T, s dst.Stmt) string {
	t.Helper()
	text, err := Lines(s)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// lowBits evaluates printed text. It allows only the operators whose low bits
// depend on nothing but their operands' low bits.
func lowBits(t *testing.T, e ast.Expr, x uint64) uint64 {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return x
	case *ast.BasicLit:
		n, _ := strconv.ParseUint(e.Value, 10, 64)
		return n
	case *ast.BinaryExpr:
		switch a, b := lowBits(t, e.X, x), lowBits(t, e.Y, x); e.Op {
		case token.ADD:
			return a + b
		case token.MUL:
			return a * b
		case token.XOR:
			return a ^ b
		}
	}
	t.Fatalf("a guard uses %T %[1]v, through which high bits could matter", e)
	return 0
}

func TestGuardsAreFalseForAllInputs(t *testing.T) {
	for family := range guards {
		for salt := range 1500 {
			w := newWriter(nil, site(salt))
			w.guard = family
			text := lines(t, &dst.ExprStmt{X: w.falsehood("x")})
			e, err := parser.ParseExpr(text)
			if err != nil {
				t.Fatal(err)
			}
			compare := e.(*ast.BinaryExpr)
			masked := compare.X.(*ast.BinaryExpr)
			mask, missed := lowBits(t, masked.Y, 0), lowBits(t, compare.Y, 0)
			if compare.Op != token.EQL || masked.Op != token.AND || mask >= 256 {
				t.Fatalf("%s is not (…)&mask == c with a mask of one byte", text)
			}
			for x := range uint64(256) {
				if lowBits(t, masked.X, x)&mask == missed {
					t.Fatalf("%s is true for %d", text, x)
				}
			}
		}
	}
}

func TestNothingToGrepFor(t *testing.T) {
	word := regexp.MustCompile(`\w+`)
	count := map[string]int{}
	const trials = 100
	for salt := range trials {
		text := lines(t, Statement(marktest.RPG(big.NewInt(12)), site(salt)))
		if again := lines(t, Statement(marktest.RPG(big.NewInt(12)), site(salt))); again != text {
			t.Fatalf("one input gives\n%s\nand\n%s", text, again)
		}
		for _, w := range slices.Compact(slices.Sorted(slices.Values(word.FindAllString(text, -1)))) {
			count[w]++
		}
	}
	for w, n := range count {
		if n > trials*3/4 && !token.IsKeyword(w) && w != "0" {
			t.Errorf("%d of %d marks have %q", n, trials, w)
		}
	}
}

const perFile = 60 // marks: one of each combination of step, test and seed

// TestMarksSurviveCompilation goes through every guard, step, test and seed.
func TestMarksSurviveCompilation(t *testing.T) {
	checkCompiledMarks(t, marktest.Scale(perFile, 17*perFile), runtime.GOOS, "amd64", "arm64")
}

func TestMarksSurviveCompilationForServers(t *testing.T) {
	if !marktest.Long() {
		t.Skip(`"make matrix" runs this`)
	}
	checkCompiledMarks(t, len(guards)*perFile, "linux", "loong64", "ppc64", "ppc64le", "s390x")
}

// checkCompiledMarks reads count marks from a stripped build for each architecture.
func checkCompiledMarks(t *testing.T, count int, goos string, archs ...string) {
	rng := rand.New(rand.NewPCG(1, 1))
	want := map[string]string{}
	var src, calls strings.Builder
	for i := range count {
		width := 4 + rng.IntN(marktest.Scale(20, 253))
		value := randomNumber(width, rng)
		g, _ := codec.Encode(value, width)
		w := newWriter(g, site(i))
		w.guard, w.step, w.test = (i+i/perFile)%len(guards), i%len(steps), i%len(tests)
		name := fmt.Sprintf("f%d", i)
		want[name] = value.String()
		fmt.Fprintf(&src, "\n//go:noinline\nfunc %s(n int, s string) {\n%s\ttotal += n + len(s)\n}\n", name, lines(t, w.statement()))
		fmt.Fprintf(&calls, "\t\t%s(n, \"abc\"[:n%%4])\n", name)
	}
	program := fmt.Sprintf("package main\n\nvar total int\n\nfunc main() {\n\tfor n := 0; n < 1024; n++ {\n%s\t}\n\tprint(total)\n}\n%s", &calls, &src)
	if clean, err := format.Source([]byte(program)); err != nil || string(clean) != program {
		t.Fatalf("the program is not as gofmt writes it: %v", err)
	}
	dir := marktest.Module(t, map[string]string{"main.go": program, "go.mod": "module m\n\ngo 1.12\n"})

	for _, arch := range archs {
		binary := filepath.Join(dir, arch)
		marktest.Go(t, dir, []string{"GOOS=" + goos, "GOARCH=" + arch}, "build", "-ldflags=-s -w", "-o", binary)
		if arch == runtime.GOARCH {
			if out := marktest.Run(t, dir, nil, binary); out != strconv.Itoa(len(want)*(1023*512+6*256)) {
				t.Errorf("the program prints %s", out)
			}
		}
		result, err := extract.Scan(t.Context(), []string{binary}, extract.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := map[string]string{}
		for _, m := range result.Marks {
			if !m.Repaired {
				got[strings.Split(m.Function, ".")[1]] = m.W
			}
		}
		for name, w := range want {
			if got[name] != w {
				t.Errorf("%s: %s holds %q, want %s", arch, name, got[name], w)
			}
		}
		if t.Logf("%s: %d marks", arch, len(result.Marks)); len(result.Marks) != len(want) {
			t.Errorf("%s: %d marks, want %d", arch, len(result.Marks), len(want))
		}
	}
}

func TestNamesAreNotWords(t *testing.T) {
	w, twoLetters := newWriter(nil, site(0)), regexp.MustCompile(`[a-z]{2}`)
	for range 5000 {
		if name := w.name(); twoLetters.MatchString(name) || !token.IsIdentifier(name) {
			t.Fatalf("got the name %q", name)
		}
	}
}
