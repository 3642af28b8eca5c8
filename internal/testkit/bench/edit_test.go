//go:build linux

package bench

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A subject is a main package in a copy of its module, which may be edited.
type subject struct {
	name, dir string
	leaves    [2]string // the folders of the least and the most imported leaf package
}

// newSubject copies the module of the main package in dir. A leaf is a package
// that imports nothing else from that module.
func newSubject(b *testing.B, dir string) subject {
	root := filepath.Dir(strings.TrimSpace(marktest.Go(b, dir, nil, "env", "GOMOD")))
	abs, _ := filepath.Abs(dir)
	below, _ := filepath.Rel(root, abs)
	copied := b.TempDir()
	check(b, os.CopyFS(copied, os.DirFS(root)))
	check(b, os.RemoveAll(filepath.Join(copied, ".git")))
	s := subject{name: filepath.Base(abs), dir: filepath.Join(copied, below)}

	const format = `{{if and .Module .Module.Main}}{{.ImportPath}} {{.Dir}} {{join .Deps " "}}{{end}}`
	dirs, deps := map[string]string{}, map[string][]string{}
	for line := range strings.Lines(marktest.Go(b, s.dir, nil, "list", "-deps", "-f", format)) {
		words := strings.Fields(line)
		dirs[words[0]], deps[words[0]] = words[1], words[2:]
	}
	importers := map[string]int{}
	leaves := slices.DeleteFunc(slices.Sorted(maps.Keys(dirs)), func(path string) bool {
		for _, dep := range deps[path] {
			importers[dep]++
		}
		return slices.ContainsFunc(deps[path], func(dep string) bool { return dirs[dep] != "" })
	})
	slices.SortStableFunc(leaves, func(p, q string) int { return importers[p] - importers[q] })
	s.leaves = [2]string{dirs[leaves[0]], dirs[leaves[len(leaves)-1]]}
	return s
}

// afterEdit changes what the package in leaf exports, so that the change reaches
// past its own importers, and then runs a command.
func (s subject) afterEdit(b *testing.B, leaf string, args ...string) cost {
	name := strings.TrimSpace(marktest.Go(b, leaf, nil, "list", "-f", "{{.Name}}"))
	marktest.Write(b, filepath.Join(leaf, "edited.go"), fmt.Sprintf("package %s\n\nfunc Edited() int { return %d }\n", name, rand.Int32()))
	return run{dir: s.dir, env: keyEnv(), args: args}.measure(b)
}

// compareAfterEdits reports the medians of gowm's CPU time and peak memory, each
// as a ratio to its peer's, and returns that of the CPU time that gowm adds.
func (s subject) compareAfterEdits(b *testing.B, leaf string, commands func(out string) (gowm, peer []string)) (added float64) {
	const rounds = 5
	var ratios, memory, extra, peers []float64
	for range 1 + rounds { // the first fills the caches
		gowm, peer := commands(b.TempDir())
		c, p := s.afterEdit(b, leaf, gowm...), s.afterEdit(b, leaf, peer...)
		ratios, memory = append(ratios, c.cpuSeconds/p.cpuSeconds), append(memory, c.megabytes/p.megabytes)
		extra, peers = append(extra, c.cpuSeconds-p.cpuSeconds), append(peers, p.cpuSeconds)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(ratios[1:]), "cpu-ratio")
	b.ReportMetric(median(memory[1:]), "memory-ratio")
	b.ReportMetric(median(peers[1:]), "peer-cpu-s")
	b.ReportMetric(median(extra[1:]), "added-cpu-s")
	return median(extra[1:])
}

// BenchmarkEdit measures a build after an edit to one leaf package, as a pipeline
// makes it. It builds gowm itself, or the main package that GOWM_PROGRAM names.
func BenchmarkEdit(b *testing.B) {
	gowm, dir := buildGowm(b), os.Getenv("GOWM_PROGRAM")
	if dir == "" {
		dir = "../../../cmd/gowm"
	}
	s := newSubject(b, dir)
	for _, c := range []struct {
		name  string
		flags func(out string) []string
	}{
		{"key", func(string) []string { return []string{"-text", newCustomer()} }},
		{"blank", func(string) []string { return []string{"-blank"} }},
		{"ledger", func(out string) []string { return []string{"-text", newCustomer(), "-ledger", out + "/ledger"} }},
	} {
		for i, leaf := range s.leaves {
			b.Run(fmt.Sprintf("%s/%s/%s-imported", s.name, c.name, [2]string{"least", "most"}[i]), func(b *testing.B) {
				s.compareAfterEdits(b, leaf, func(out string) (own, peer []string) {
					return append([]string{gowm, "build", "-o", out + "/marked"}, c.flags(out)...), []string{"go", "build", "-o", out + "/app"}
				})
			})
		}
	}
	b.Run(s.name+"/five-with-ledger", func(b *testing.B) {
		s.compareAfterEdits(b, s.leaves[0], func(out string) (own, peer []string) {
			return []string{gowm, "build", "-each", newList(b, 5), "-ledger", out + "/ledger", "-o", out + "/{}"}, []string{"go", "build", "-o", out + "/app"}
		})
	})
	b.Run(s.name+"/embed-file", func(b *testing.B) {
		leaf := s.leaves[1]
		s.compareAfterEdits(b, leaf, func(string) (own, peer []string) {
			return []string{"env", "GOWM_KEY=", gowm, "embed", "-diff", "-file", "watermark.go", "-w", fmt.Sprint(rand.Uint64()), leaf}, []string{"go", "vet", leaf}
		})
	})
}

// BenchmarkPackages gives the CPU time that gowm adds to a build after an edit,
// for a program of 20 packages and for one of 200.
func BenchmarkPackages(b *testing.B) {
	gowm, least := buildGowm(b), 0.0
	for _, n := range []int{20, 200} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			s := newSubject(b, writePackages(b, n))
			added := s.compareAfterEdits(b, s.leaves[0], func(out string) (own, peer []string) {
				return []string{gowm, "build", "-text", newCustomer(), "-o", out + "/marked"}, []string{"go", "build", "-o", out + "/app"}
			})
			if least == 0 {
				least = added
			}
			b.ReportMetric(added/least, "growth")
		})
	}
}

// writePackages writes a program of n packages, each a copy of tally's count. They
// make a tree in which each package imports up to five others.
func writePackages(b *testing.B, n int) string {
	files := map[string]string{"main.go": "package main\n\nimport count \"m/p0\"\n\nfunc main() { println(count.All()) }\n"}
	sources, _ := filepath.Glob(filepath.Join(marktest.Program(b, "tally"), "count", "*.go"))
	for i := range n {
		for _, path := range sources {
			src, err := os.ReadFile(path)
			check(b, err)
			files[fmt.Sprintf("p%d/%s", i, filepath.Base(path))] = string(src)
		}
		imports, calls := "import \"strings\"\n", ""
		for child := 5*i + 1; child <= 5*i+5 && child < n; child++ {
			imports, calls = imports+fmt.Sprintf("import p%d \"m/p%[1]d\"\n", child), calls+fmt.Sprintf(" + p%d.All()", child)
		}
		files[fmt.Sprintf("p%d/all.go", i)] = fmt.Sprintf(
			"package count\n%s\nfunc All() int {\nwords, _ := Words(strings.NewReader(\"a b\"))\nreturn len(words.Top(1))%s\n}\n", imports, calls)
	}
	return marktest.Module(b, files)
}
