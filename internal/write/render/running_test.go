package render

import (
	"bytes"
	"fmt"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

func markFile(t *testing.T, pkg string, graphs ...codec.RPG) []byte {
	t.Helper()
	funcs, err := InitFuncs(graphs)
	if err != nil {
		t.Fatal(err)
	}
	return MarkFile{Package: pkg, Funcs: funcs}.Text(nil)
}

// randomNumber returns a number of exactly so many bits.
func randomNumber(width int, rng *rand.Rand) *big.Int {
	w := big.NewInt(1)
	for range width - 1 {
		w.SetBit(w.Lsh(w, 1), 0, rng.UintN(2))
	}
	return w
}

func TestMarkFilesAreShort(t *testing.T) {
	rng, longestPlain, longestKeyed := rand.New(rand.NewPCG(1, 1)), 0, 0
	for i := range marktest.Scale(40, 1000) {
		longestPlain = max(longestPlain, bytes.Count(markFile(t, "p", marktest.RPG(randomNumber(64, rng))), []byte("\n")))
		if i%10 == 0 {
			v, _ := mark.Number(randomNumber(32, rng))
			m, err := scheme.New(v, marktest.Key(0))
			if err != nil || len(m.Graphs) != 6 {
				t.Fatal(len(m.Graphs), err)
			}
			longestKeyed = max(longestKeyed, bytes.Count(markFile(t, "p", m.Graphs...), []byte("\n")))
		}
	}
	if t.Logf("at most %d lines for 64 bits, and %d for six pieces", longestPlain, longestKeyed); longestPlain > 480 || longestKeyed > 3600 {
		t.Error("that is too long")
	}
}

// TestRunningGraphs has each graph run to its end through every statement, and
// reads it back from source and from stripped binaries.
func TestRunningGraphs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var values []*big.Int
	for w := range int64(16) {
		values = append(values, big.NewInt(w))
	}
	values = append(values, new(big.Int).SetUint64(1<<63), new(big.Int).SetUint64(1<<64-1))
	for i := range marktest.Scale(10, 1000) {
		widest := 64
		if i%50 == 49 {
			widest = 256
		}
		values = append(values, randomNumber(5+rng.IntN(widest-4), rng))
	}
	files, imports := map[string]string{"go.mod": "module m\n\ngo 1.0\n"}, ""
	var want []string
	for group := range slices.Chunk(values, 50) {
		pkg := fmt.Sprint("p", len(want))
		var graphs []codec.RPG
		for _, w := range group {
			graphs, want = append(graphs, marktest.RPG(w)), append(want, w.String())
		}
		files[pkg+"/mark.go"], imports = string(markFile(t, pkg, graphs...)), imports+fmt.Sprintf("import _ \"m/%s\"\n", pkg)
	}
	files["main.go"] = "package main\n" + imports + "func main() {}\n"
	dir, out := marktest.Module(t, files), t.TempDir()
	slices.Sort(want)

	marktest.Go(t, dir, nil, "build", "-cover", "-o", "covered.exe")
	marktest.Run(t, dir, []string{"GOCOVERDIR=" + out}, "./covered.exe")
	covered := marktest.Go(t, dir, nil, "tool", "covdata", "percent", "-i", out, "-pkg", "m/p...")
	if strings.Count(covered, "100.0% of statements") != (len(values)+49)/50 {
		t.Errorf("not every statement ran:\n%s", covered)
	}

	for _, form := range []string{"source", "amd64", "arm64"} {
		paths, _ := filepath.Glob(filepath.Join(dir, "p*"))
		if form != "source" {
			paths = []string{filepath.Join(out, form)}
			marktest.Go(t, dir, []string{"GOOS=linux", "GOARCH=" + form}, "build", "-ldflags=-s -w", "-o", paths[0])
		}
		result, err := extract.Scan(t.Context(), paths, extract.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, m := range result.Marks {
			if got = append(got, m.W); m.Repaired || m.Unflattened {
				t.Errorf("%s: %s is not read as it is written: %+v", form, m.W, m.Place)
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) || len(result.Candidates) > 0 {
			missed := slices.DeleteFunc(slices.Clone(want), func(w string) bool { return slices.Contains(got, w) })
			t.Errorf("%s: got %d marks of %d, and %d candidates; missed %v", form, len(got), len(want), len(result.Candidates), missed)
		}
	}
}
