package series

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// makeCopies records copies of the program in dir, whose values count from 0. It
// returns the later half of their code, which has all their sites, or nil for a copy
// that got no layout.
func makeCopies(t *testing.T, dir, arch, ledgerPath string, count int) (codes [][]byte) {
	linker, temp := marktest.NewLinker(t, dir, arch), t.TempDir()
	natural := filepath.Join(temp, "natural")
	s := begin(t, ledgerPath, Program{Program: ledger.Program{Name: "hello", Target: "linux/" + arch}}, linker.To(natural))
	codes = make([][]byte, count)
	var links atomic.Int64
	var g errgroup.Group
	g.SetLimit(runtime.GOMAXPROCS(0))
	for i := range codes {
		v, path := value(t, fmt.Sprint(i)), filepath.Join(temp, fmt.Sprint(i))
		g.Go(func() error {
			defer os.Remove(path)
			c, err := s.Record(v, func(seed []byte) (string, error) {
				if seed == nil {
					return natural, nil
				}
				links.Add(1)
				return linker.To(path)(seed)
			})
			if err != nil || c.NoLayout != "" {
				return err
			}
			m, err := readImage(path)
			codes[i] = append(codes[i], m.code[len(m.code)/2:]...)
			return err
		})
	}
	check(t, g.Wait())
	t.Logf("%d copies took %d links", count, links.Load())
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
			tracer := trace.New(read(t, path))
			all := layouts(read(t, path))
			byHash, untraced := 0, 0
			for i, code := range codes {
				if code == nil {
					byHash++
					continue
				}
				name := fmt.Sprint(i)
				if got := verdictOf(t, tracer, code); got != name {
					t.Errorf("copy %d is traced to %q", i, got)
				}
				if got := verdictOf(t, tracer, damage(image{data: code, code: code}, 100, uint64(i))); got != name {
					untraced++
					if hasMark(got) {
						t.Errorf("copy %d, damaged, is traced to %q", i, got)
					}
				}
				if names := couldBeMadeToName(all, code); names != name {
					t.Errorf("copy %d can be made to name %v", i, names)
				}
			}
			t.Logf("%d copies got no layout; %d damaged copies were not traced", byHash, untraced)
			if untraced > count/1000 || byHash > count/4 {
				t.Error("too few copies are traced")
			}

			for _, flags := range [][]string{nil, {"-ldflags=-s -w"}, {"-trimpath"}} {
				marktest.Go(t, dir, []string{"GOOS=linux", "GOARCH=" + arch}, append([]string{"build", "-o=unmarked"}, flags...)...)
				if got := verdictOf(t, tracer, readFile(t, filepath.Join(dir, "unmarked"))); hasMark(got) {
					t.Errorf("an unmarked build with %v names %q", flags, got)
				}
			}

			// The hardest next version has the same code, and no line to keep it apart.
			// Its copies may name their own customers, whose orders they share.
			src := string(readFile(t, filepath.Join(dir, "main.go")))
			for _, next := range []string{`"hello, World")`, `"hello, world"); fmt.Printf("version %d\n", 2)`} {
				marktest.Write(t, filepath.Join(dir, "main.go"), strings.Replace(src, `"hello, world")`, next, 1))
				for i, code := range makeCopies(t, dir, arch, filepath.Join(t.TempDir(), "next.jsonl"), count/20) {
					if got := verdictOf(t, tracer, code); hasMark(got) && got != fmt.Sprint(i) {
						t.Errorf("copy %d of the next version names %q", i, got)
					}
				}
			}
		})
	}
}
