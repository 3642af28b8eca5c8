package machine_test

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/testkit/transform"
)

// damagedProgram writes a module with many copies of a program. Each has a small
// mark, the likeliest to be rejected early, with one edit and one disguise.
func damagedProgram(t *testing.T, copies int) (dir string, marks map[string]bool) {
	edits := []transform.Edit{
		transform.DeleteEdge, transform.DeleteNode, transform.AddEdge, transform.AddNode, transform.FlipEdge, transform.RetargetEdge,
	}
	passes := []transform.Pass{
		transform.Negate(50), transform.Shuffle(100), transform.JunkJumps(100), transform.Diamonds(50), transform.Loops(50),
		transform.Flatten(transform.Switch, 1), transform.Flatten(transform.IfChain, 1000),
	}
	original, err := transform.Load("../../../testdata/programs/tally")
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	files, main, marks := map[string]string{}, "", map[string]bool{}
	for i := range copies {
		p, suffix := original.Clone(), fmt.Sprint("_", i)
		w := big.NewInt(rng.Int64N(16 << rng.IntN(12)))
		marks[fmt.Sprint(w, " in main.Words", suffix)] = true
		if err := p.Apply(rng, transform.Insert(transform.Placement{Graph: marktest.RPG(w), Host: "Words", Salt: suffix}),
			transform.Damage(transform.Every, edits[i%len(edits)]), transform.Flow(passes[i%len(passes)]), transform.Suffix(suffix)); err != nil {
			t.Fatal(err)
		}
		for j, text := range p.Files("main") {
			files[fmt.Sprintf("p%dx%d.go", i, j)] = text
		}
		main += "main" + suffix + "()\n"
	}
	files["main.go"] = "package main\n\nfunc main() {\n" + main + "}\n"
	return marktest.Module(t, files), marks
}

func TestShortcutsLoseNoDamagedMark(t *testing.T) {
	t.Parallel()
	copies := marktest.Scale(42, 420)
	dir, marks := damagedProgram(t, copies)
	for _, arch := range []string{"amd64", "arm64"}[:marktest.Scale(1, 2)] {
		marktest.Go(t, dir, []string{"GOOS=linux", "GOARCH=" + arch}, "build", "-ldflags=-s -w", "-o", "app")
		f, err := os.Open(filepath.Join(dir, "app"))
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		info, _ := f.Stat()
		programs, err := machine.Open(f, info.Size())
		if err != nil {
			t.Fatal(err)
		}
		readings := func(graphs func(context.Context, func(*cfg.Graph, bool)) error) map[string]bool {
			var mu sync.Mutex
			all := map[string]bool{}
			if err := graphs(t.Context(), func(g *cfg.Graph, _ bool) {
				var c recognize.Collector
				c.Visit("", g, false)
				found, _ := c.Finish()
				mu.Lock()
				defer mu.Unlock()
				for _, s := range found {
					function, _, _ := programs[0].Place(s.Pos())
					for _, r := range s.Numbers {
						if name := fmt.Sprint(r.Value, " in ", function); marks[name] {
							all[name] = true
						}
					}
				}
			}); err != nil {
				t.Fatal(err)
			}
			return all
		}
		fast, slow := readings(programs[0].Graphs), readings(programs[0].ReferenceGraphs)
		t.Logf("%s: %d readings", arch, len(slow))
		if len(slow) < copies*9/10 {
			t.Errorf("%s: the slow path has only %d readings of %d marks", arch, len(slow), copies)
		}
		if maps.DeleteFunc(slow, func(r string, _ bool) bool { return fast[r] }); len(slow) > 0 {
			t.Errorf("%s: only the slow path reads %v", arch, slow)
		}
	}
}
