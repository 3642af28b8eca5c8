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

// A flattening is one way to put a mark behind a dispatcher.
type flattening struct {
	stateType string
	spread    bool // the states take all 32 bits, so that some of an int32 are negative
	chain     bool // the dispatcher is a chain of ifs, and no switch
	calls     bool // the cases make calls, after which Go loads its locals again
	busy      bool // code before and after the dispatcher uses the same stack slots
}

// state returns the state that stands for a node.
func (f flattening) state(node int) int64 {
	spread := uint32(node+1) * 2654435761
	switch {
	case !f.spread:
		return int64(1000 + node*7919%997)
	case f.stateType == "int32":
		return int64(int32(spread))
	}
	return int64(spread)
}

// body returns a function's body with the mark of w, flattened.
func (f flattening) body(w *big.Int) string {
	open, arm, end := "switch state {", "case %d:\n%s\n", "}"
	if f.chain {
		open, arm, end = "", "if state == %d {\n%s\ncontinue\n}\n", ""
	}
	work := "input++"
	if f.calls {
		work = "println()"
	}
	busy := ""
	if f.busy {
		busy = "println(n*3, n*5, n*7, input*9)\nn += input\n"
	}

	back := marktest.RPG(w)
	header := len(back) + 1
	src := busy + fmt.Sprintf("x, state := uint32(n), %s(%d)\nfor {\n%s\n", f.stateType, f.state(header), open)
	src += fmt.Sprintf(arm, f.state(header), fmt.Sprintf("x = x*5 + 1\nstate = %d", f.state(header-1)))
	for node := len(back); node > 0; node-- {
		const step = "x = x*%d + 1\nif x>>9&15 == 3 { state = %d } else { %s; state = %d }"
		src += fmt.Sprintf(arm, f.state(node), fmt.Sprintf(step, 2*node+7, f.state(back[node-1]), work, f.state(node-1)))
	}
	return src + fmt.Sprintf(arm, f.state(0), busy+"return n + int(x)") + end + "}"
}

func TestFlattenedGo(t *testing.T) {
	var ways []flattening
	for _, stateType := range []string{"int", "uint32", "int32"} {
		for bits := range 16 {
			ways = append(ways, flattening{stateType, bits&1 != 0, bits&2 != 0, bits&4 != 0, bits&8 != 0})
		}
	}

	// With 20 bits, a switch has more constants than Go has locals to keep them in.
	widths := []uint{7, 20}
	if marktest.Long() {
		widths = append(widths, 13, 28, 40, 63)
	}
	type host struct {
		way flattening
		w   *big.Int
	}
	var bodies []string
	missing := map[string]host{} // by the function's name
	for _, width := range widths {
		for i, way := range ways {
			w := big.NewInt(1<<(width-1) + int64(i))
			missing[fmt.Sprint("main.host", len(bodies))] = host{way, w}
			bodies = append(bodies, way.body(w))
		}
	}

	p := open(t, compile(t, "wasip1", bodies))
	err := p.Graphs(t.Context(), func(g *cfg.Graph, unflattened bool) {
		chains := cfg.Locate(g)
		if !unflattened || len(chains) == 0 {
			return
		}
		name, _, _ := p.Place(chains[0].Branches[0].Pos)
		if h, ok := missing[name]; ok && marktest.Has(g, h.w) {
			delete(missing, name)
		}
	})
	if err != nil {
		t.Error(err)
	}
	for _, h := range missing {
		t.Errorf("the mark of %v was not found behind %+v", h.w, h.way)
	}
}
