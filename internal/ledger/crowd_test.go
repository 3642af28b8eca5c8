package ledger

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// makeCopies records copies of the program in dir, whose values count from 0. It
// returns the part of their code that moves.
func makeCopies(t *testing.T, dir, arch, ledger string, count int) (codes [][]byte) {
	linker, temp := marktest.NewLinker(t, dir, arch), t.TempDir()
	s, err := open(t, ledger).NewSeries(marktest.Key(0), Program{Name: "hello", Target: "linux/" + arch}, linker.To(filepath.Join(temp, "reference")))
	check(t, err)
	codes = make([][]byte, count)
	var links atomic.Int64
	var g errgroup.Group
	g.SetLimit(runtime.GOMAXPROCS(0))
	for i := range codes {
		v, path := value(t, fmt.Sprint(i)), filepath.Join(temp, fmt.Sprint(i))
		g.Go(func() error {
			defer os.Remove(path)
			c, err := s.Record(v, func(seed []byte) (string, error) {
				links.Add(1)
				return linker.To(path)(seed)
			})
			if err != nil || c.NoLayout != "" {
				return cmp.Or(err, fmt.Errorf("copy %d: %s", i, c.NoLayout))
			}
			data, err := os.ReadFile(path)
			m, _ := newImage(data)
			codes[i] = append(codes[i], m.code()[s.survey.fixed:]...)
			return err
		})
	}
	check(t, g.Wait())
	t.Logf("%d copies took %d links; the survey showed %d causes", count, links.Load(), s.survey.causes)
	return codes
}

// The fewer layouts a program has, the nearer its copies lie, so this uses about
// the smallest program that gets any.
func TestCrowdedLedger(t *testing.T) {
	if !marktest.Long() {
		t.Skip("make resilience runs it")
	}
	const count = 2000
	for _, arch := range []string{"amd64", "arm64"} {
		t.Run(arch, func(t *testing.T) {
			dir, path := marktest.Program(t, "hello"), filepath.Join(t.TempDir(), "ledger.jsonl")
			codes := makeCopies(t, dir, arch, path, count)
			l := read(t, path)
			nearest, nearestDiffer, untraced := 0, maxLandmarks, 0
			for i, code := range codes {
				name, rest := fmt.Sprint(i), without(l, value(t, fmt.Sprint(i)))
				damaged := damage(image{code, 0, len(code)}, 100, uint64(i))
				if got := verdict(t, l, code); got != name {
					t.Errorf("copy %d is traced to %q", i, got)
				}
				if got := verdict(t, l, damaged); got != name {
					untraced++
					if hasMark(got) {
						t.Errorf("copy %d, damaged, is traced to %q", i, got)
					}
				}
				for kind, data := range map[string][]byte{"whole": code, "damaged": damaged, "without its end": code[:len(code)*5/6], "without its start": code[len(code)/6:]} {
					if got := verdict(t, rest, data); hasMark(got) {
						t.Errorf("copy %d, %s and without its line, names %q", i, kind, got)
					}
				}
				s, err := rest.searchBytes(code)
				check(t, err)
				best := rest.rank(s)[0]
				nearest, nearestDiffer = max(nearest, best.Held), min(nearestDiffer, best.Differ)
			}
			t.Logf("the nearest neighbour of any copy holds %d landmarks and differs at %d; %d damaged copies were not traced", nearest, nearestDiffer, untraced)
			if untraced > count/1000 {
				t.Errorf("%d damaged copies were not traced", untraced)
			}

			for _, flags := range [][]string{nil, {"-ldflags=-s -w"}, {"-trimpath"}} {
				marktest.Go(t, dir, []string{"GOOS=linux", "GOARCH=" + arch}, append([]string{"build", "-o=unmarked"}, flags...)...)
				if got := verdict(t, l, readFile(t, filepath.Join(dir, "unmarked"))); hasMark(got) {
					t.Errorf("an unmarked build with %v names %q", flags, got)
				}
			}

			// The hardest next version has the same code, and no line to keep it apart.
			src := string(readFile(t, filepath.Join(dir, "main.go")))
			for _, next := range []string{`"hello, World")`, `"hello, world"); fmt.Printf("version %d\n", 2)`} {
				marktest.Write(t, filepath.Join(dir, "main.go"), strings.Replace(src, `"hello, world")`, next, 1))
				for i, code := range makeCopies(t, dir, arch, filepath.Join(t.TempDir(), "next.jsonl"), count/20) {
					if got := verdict(t, l, code); hasMark(got) {
						t.Errorf("copy %d of the next version names %q", i, got)
					}
				}
			}
		})
	}
}
