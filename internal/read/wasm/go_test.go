package wasm

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// compile builds a program that has each body in a function main.host0, main.host1, ...
func compile(t *testing.T, goos string, bodies []string, flags ...string) []byte {
	t.Helper()
	src, calls := "package main\nvar input int\n", ""
	for i, body := range bodies {
		src += fmt.Sprintf("//go:noinline\nfunc host%d(n int) int {\n%s\n}\n", i, body)
		calls += fmt.Sprintf("input = host%d(input)\n", i)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "main.go"), []byte(src+"func main() {\n"+calls+"}\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("go", slices.Concat([]string{"build", "-o", "app"}, flags, []string{"main.go"})...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOOS="+goos, "GOARCH=wasm")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	module, err := os.ReadFile(filepath.Join(dir, "app"))
	if err != nil {
		t.Fatal(err)
	}
	return module
}

// hostTails are what may follow a mark: no calls, calls that add resume points,
// a loop of the host's own, calls that do not return, and a deferred call.
var hostTails = []string{
	"\nreturn n + 1",
	"\nprintln(n)\nreturn n",
	"\nfor i := 0; i < n; i++ { if i%3 == 0 { println(i) } }\nreturn n",
	"\nif n == 3 { panic(n) }\nreturn []int{1, 2}[n] << n",
	"\ndefer func() { recover() }()\nreturn 10 / n",
}

func TestGoPrograms(t *testing.T) {
	values := []*big.Int{big.NewInt(1), big.NewInt(7), big.NewInt(8), big.NewInt(9), big.NewInt(12), big.NewInt(15), big.NewInt(349)}
	widths := []int{16, 64, 256}
	if marktest.Long() {
		for width := 4; width <= 256; width += 7 {
			widths = append(widths, width)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, width := range widths {
		w := big.NewInt(1)
		for range width - 1 {
			w.SetBit(w.Lsh(w, 1), 0, random.UintN(2))
		}
		values = append(values, w)
	}
	var bodies []string
	var marks []*big.Int
	for _, w := range values {
		for _, tail := range hostTails {
			bodies, marks = append(bodies, marktest.Text(w)+tail), append(marks, w)
		}
	}

	for _, build := range []struct {
		goos, flag string
		named      bool
	}{
		{"js", "-ldflags=", true},
		{"wasip1", "-ldflags=-s -w", false},
		{"wasip1", "-gcflags=-N -l", true},
	} {
		t.Run(build.goos+build.flag, func(t *testing.T) {
			p := open(t, compile(t, build.goos, bodies, build.flag))
			next := 0 // the linker keeps the hosts in order
			err := p.Graphs(t.Context(), func(g *cfg.Graph, unflattened bool) {
				if unflattened || next == len(marks) || !marktest.Has(g, marks[next]) {
					return
				}
				branch := cfg.Locate(g)[0].Branches[0].Pos
				want := ""
				if build.named {
					want = fmt.Sprint("main.host", next)
				}
				if name, _, _ := p.Place(branch); name != want {
					t.Errorf("%v is in %q, want %q", marks[next], name, want)
				}
				if lines := p.Disassemble([]uint64{branch}); len(lines) != excerptLines || lines[excerptLines-1] != fmt.Sprintf("%#x  if", branch) {
					t.Errorf("the branch at %#x is\n%s", branch, strings.Join(lines, "\n"))
				}
				next++
			})
			if err != nil {
				t.Error(err)
			}
			if next < len(marks) {
				t.Errorf("the mark of %v was not found before %q", marks[next], hostTails[next%len(hostTails)])
			}
		})
	}
}

// flattened returns a body with the mark of w behind a dispatcher on a variable
// of the given type, which is a switch or a chain of ifs.
func flattened(w *big.Int, stateType string, chain bool) string {
	back := marktest.RPG(w)
	state := func(node int) int { return 1000 + node*7919%997 }
	if stateType == "uint32" {
		state = func(node int) int { return int(uint32(node+1) * 2654435761) }
	}
	open, arm, end := "switch state {", "case %d:\n%s\n", "}"
	if chain {
		open, arm, end = "", "if state == %d {\n%s\ncontinue\n}\n", ""
	}
	header := len(back) + 1
	src := fmt.Sprintf("x, state := uint32(n), %s(%d)\nfor {\n%s\n", stateType, state(header), open)
	src += fmt.Sprintf(arm, state(header), fmt.Sprintf("x = x*5 + 1\nstate = %d", state(header-1)))
	for node := len(back); node > 0; node-- {
		step := fmt.Sprintf("x = x*%d + 1\nif x>>9&15 == 3 { state = %d } else { println(); state = %d }", 2*node+7, state(back[node-1]), state(node-1))
		src += fmt.Sprintf(arm, state(node), step)
	}
	return src + fmt.Sprintf(arm, state(0), "return int(x)") + end + "}"
}

func TestFlattenedGo(t *testing.T) {
	values := []*big.Int{big.NewInt(43), big.NewInt(349), big.NewInt(1234), big.NewInt(4321)}
	p := open(t, compile(t, "wasip1", []string{
		flattened(values[0], "int", false),
		flattened(values[1], "int", true),
		flattened(values[2], "uint32", false),
		flattened(values[3], "int32", false),
	}))
	err := p.Graphs(t.Context(), func(g *cfg.Graph, unflattened bool) {
		values = slices.DeleteFunc(values, func(w *big.Int) bool { return unflattened && marktest.Has(g, w) })
	})
	if err != nil || len(values) > 0 {
		t.Errorf("error %v; not found: %v", err, values)
	}
}
