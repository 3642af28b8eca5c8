//go:build linux

package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A guard is a few instructions, far below the noise of a clock, so these
// benchmarks count instructions with valgrind.

var (
	benchmarkLine = regexp.MustCompile(`(?m)^(Benchmark\S+)\s+\d+\s+([\d.]+) ns/op.* (\d+) allocs/op`)

	// With one thread, and no collector or preemption, counts repeat. Valgrind
	// claims to have RDTSCP on some machines where it cannot run it.
	steady = []string{"GOGC=off", "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1,cpu.rdtscp=off"}
)

// A count is of instructions: all of them, and those outside the runtime. The
// scheduler's share varies from run to run by more than a mark costs, so only
// the second can show what a mark adds.
type count struct{ all, own float64 }

// instructions returns how many one iteration of a benchmark takes. It is the
// difference between two runs, so starting up does not count.
func instructions(b *testing.B, dir, binary, name string, n int) count {
	run := func(n int) (c count) {
		pattern, profile := "^"+strings.ReplaceAll(regexp.QuoteMeta(name), "/", "$/^")+"$", binary+".out"
		marktest.Run(b, dir, steady, "valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file="+profile,
			binary, "-test.run=^$", "-test.bench="+pattern, fmt.Sprintf("-test.benchtime=%dx", n))
		data, err := os.ReadFile(profile)
		check(b, err)
		inRuntime := false
		for line := range strings.Lines(string(data)) {
			var sourceLine, executed float64
			if file, ok := strings.CutPrefix(line, "fl="); ok {
				inRuntime = strings.Contains(file, "/runtime/")
			} else if _, err := fmt.Sscan(line, &sourceLine, &executed); err == nil {
				if c.all += executed; !inRuntime {
					c.own += executed
				}
			}
		}
		return c
	}
	short, long := run(2), run(2+n)
	return count{(long.all - short.all) / float64(n), (long.own - short.own) / float64(n)}
}

// overhead builds a package's tests before and after a keyed mark, and gives
// the instructions that each of its benchmarks takes, and those that it gains.
func overhead(b *testing.B, gowm, dir string, flags []string, each func(name string, before, added float64)) {
	if _, err := exec.LookPath("valgrind"); err != nil {
		b.Fatal("counting instructions needs valgrind")
	}
	unmarked, marked := filepath.Join(b.TempDir(), "test"), filepath.Join(b.TempDir(), "test")
	marktest.Go(b, dir, nil, "test", "-c", "-o", unmarked)
	marktest.Run(b, dir, keyEnv(), gowm, append([]string{"embed", "-w", "4000000000"}, flags...)...)
	marktest.Go(b, dir, nil, "test", "-c", "-o", marked)

	list := func(binary string) [][]string {
		out := marktest.Run(b, dir, steady, binary, "-test.run=^$", "-test.bench=.", "-test.benchtime=200x", "-test.benchmem")
		return benchmarkLine.FindAllStringSubmatch(out, -1)
	}
	after := list(marked)
	for i, line := range list(unmarked) {
		if line[3] != after[i][3] {
			b.Errorf("%s allocates %s times, and %s when marked", line[1], line[3], after[i][3])
		}
		ns, _ := strconv.ParseFloat(line[2], 64)
		n := 1 + int(5e6/ns)
		before := instructions(b, dir, unmarked, line[1], n)
		each(line[1], before.all, instructions(b, dir, marked, line[1], n).own-before.own)
	}
}

func BenchmarkOverhead(b *testing.B) {
	gowm := buildGowm(b)
	for name, params := range map[string]string{"host-with-parameter": "n int", "host-without": "_ int"} {
		b.Run(name, func(b *testing.B) {
			dir := marktest.Module(b, map[string]string{
				"p.go":      "package p\n\nvar calls int\n\n//go:noinline\nfunc Host(" + params + ") {\n\tcalls++\n}\n",
				"p_test.go": "package p\n\nimport \"testing\"\n\nfunc BenchmarkHost(b *testing.B) {\n\tfor i := range b.N {\n\t\tHost(i)\n\t}\n}\n",
			})
			overhead(b, gowm, dir, []string{"-func", "Host"}, func(_ string, _, added float64) {
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(added, "instructions/call")
			})
		})
	}
	for _, pkg := range []string{
		"encoding/base32", "encoding/csv", "encoding/hex", "encoding/pem", "encoding/xml", "html", "net/textproto", "text/template/parse",
		"container/heap", "image/color", "mime/quotedprintable", // small and hot
	} {
		b.Run(pkg, func(b *testing.B) { libraryOverhead(b, gowm, filepath.Join(marktest.Std(b, pkg), pkg)) })
	}
	for _, module := range filepath.SplitList(os.Getenv("GOWM_LIBRARIES")) {
		b.Run(filepath.Base(module), func(b *testing.B) {
			dir := b.TempDir()
			check(b, os.CopyFS(dir, os.DirFS(module)))
			libraryOverhead(b, gowm, dir)
		})
	}
}

// libraryOverhead reports the most that a keyed mark adds to one of the
// benchmarks in dir, and fails if that is over 1%.
func libraryOverhead(b *testing.B, gowm, dir string) {
	worst, where, benchmarks := 0.0, "", 0.0
	overhead(b, gowm, dir, nil, func(name string, before, added float64) {
		benchmarks++
		if 1+added/before > worst {
			worst, where = 1+added/before, name
		}
		if added > before/100 {
			b.Errorf("%s gains %.1f instructions on %.1f", name, added, before)
		}
	})
	b.Log("the worst is", where)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(worst, "worst-ratio")
	b.ReportMetric(benchmarks, "benchmarks")
}
