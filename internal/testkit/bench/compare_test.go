//go:build linux

package bench

import (
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkCompare gives the figures of docs/compare.md. GOWM_CLONE may name a
// clone, whose whole history is then compared with staticcheck.
func BenchmarkCompare(b *testing.B) {
	gowm := buildGowm(b)
	goSource := filepath.Join(marktest.GOROOT(b), "src")
	gofmt := func(dirs ...string) run { return run{args: append([]string{"gofmt", "-l"}, dirs...), mayFail: true} }
	job := func(args ...string) run { return run{args: append([]string{gowm, "compare"}, args...)} }

	// What is subtracted has a cost of its own, so most rows leave it out.
	empty := b.TempDir()
	alone := func(args ...string) run {
		r := job(args...)
		r.env = []string{"GOROOT=" + empty, "GOMODCACHE=" + empty}
		return r
	}

	// These two share much code, as staticcheck has its own version of go/ssa.
	tools := moduleFolder(b, "golang.org/x/tools")
	staticcheck := moduleFolder(b, "honnef.co/go/tools")
	b.Run("modules", func(b *testing.B) {
		compare(b, 5, true, func() (run, run) { return alone(tools, staticcheck), gofmt(tools, staticcheck) })
	})
	b.Run("modules-and-dependencies", func(b *testing.B) {
		withDependencies := job(tools, staticcheck)
		withDependencies.env = []string{"GOROOT=" + empty}
		compare(b, 5, true, func() (run, run) { return withDependencies, gofmt(tools, staticcheck) })
	})
	b.Run("subtract-go", func(b *testing.B) {
		oneFunction := job("../../../testdata/programs/agenda", "../../../compare/testdata/planner")
		compare(b, 3, true, func() (run, run) { return oneFunction, gofmt(goSource) })
	})
	// No one tenth is typical of the whole, so the peer compares all ten, one by one.
	// A ratio of 1.2 means that ten times the input takes twelve times as long.
	b.Run("tenfold-input", func(b *testing.B) {
		origin := splitInTen(b, goSource)
		suspect := splitInTen(b, goSource)
		whole := alone(origin, suspect)
		const eachTenth = `for i in 0 1 2 3 4 5 6 7 8 9; do "$0" compare "$1/$i" "$2/$i" || exit; done`
		tenths := run{env: whole.env, args: []string{"sh", "-c", eachTenth, gowm, origin, suspect}}
		compare(b, 3, false, func() (run, run) { return whole, tenths })
	})
	b.Run("tenfold-history", func(b *testing.B) {
		suspect := filepath.Join(goSource, "go/types")
		long, _ := makeHistory(b, 10_000)
		short, _ := makeHistory(b, 1000)
		compare(b, 3, false, func() (run, run) { return alone(long, suspect), alone(short, suspect) })
	})
	if clone := os.Getenv("GOWM_CLONE"); clone != "" {
		b.Run("clone", func(b *testing.B) {
			c := job("-history", "-report", filepath.Join(b.TempDir(), "report.html"), clone, staticcheck).measure(b)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(c.seconds, "gowm-s")
			b.ReportMetric(c.cpuSeconds, "cpu-s")
			b.ReportMetric(c.megabytes, "peak-MB")
		})
	}
}

// moduleFolder returns the source of one of gowm's dependencies.
func moduleFolder(b *testing.B, path string) string {
	marktest.Go(b, "", nil, "mod", "download", path)
	return strings.TrimSpace(marktest.Go(b, "", nil, "list", "-m", "-f", "{{.Dir}}", path))
}

// splitInTen returns a new folder with the Go files of dir, dealt into the folders 0 to 9.
func splitInTen(b *testing.B, dir string) string {
	split := b.TempDir()
	count := 0
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(name) != ".go" {
			return err
		}
		src, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		marktest.Write(b, filepath.Join(split, strconv.Itoa(count%10), name), string(src))
		count++
		return nil
	})
	if err != nil {
		b.Fatal(err)
	}
	return split
}
