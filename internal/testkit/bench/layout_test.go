//go:build linux

package bench

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkLayouts compares the CPU time of five copies that have layouts of their
// own with that of five identical ones. The program is gowm itself, scanning some
// source, or else the one in GOWM_PROGRAM, run there with GOWM_ARGS.
func BenchmarkLayouts(b *testing.B) {
	const copies, rounds = 5, 21
	gowm, out := buildGowm(b), b.TempDir()
	dir, args := cmp.Or(os.Getenv("GOWM_PROGRAM"), "../../../cmd/gowm"), strings.Fields(os.Getenv("GOWM_ARGS"))
	if os.Getenv("GOWM_PROGRAM") == "" {
		args = []string{"extract", filepath.Join(marktest.GOROOT(b), "src", "net")}
	}
	var paths []string
	for i := range 2 * copies {
		path := filepath.Join(out, fmt.Sprint(i))
		build := []string{gowm, "build", fmt.Sprint("-text=c", min(i, copies)), "-o", path}
		if i < copies {
			build = append(build, "-ledger", filepath.Join(out, "ledger"))
		}
		run{dir: dir, env: keyEnv(), args: build}.measure(b)
		paths = append(paths, path)
	}
	if ledger, _ := os.ReadFile(filepath.Join(out, "ledger")); strings.Count(string(ledger), `"landmarks"`) != copies {
		b.Fatal("not every copy has a layout")
	}

	times := make([][]float64, len(paths))
	for range rounds {
		for _, i := range rand.Perm(len(paths)) {
			r := run{dir: dir, env: []string{"GOMAXPROCS=1"}, args: append([]string{paths[i]}, args...), mayFail: true}
			times[i] = append(times[i], r.measure(b).cpuSeconds)
		}
	}
	var medians []float64
	for _, t := range times {
		medians = append(medians, median(t))
	}
	layouts, identical := medians[:copies], medians[copies:]
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(layouts)/median(identical), "ratio")
	b.ReportMetric(100*(slices.Max(layouts)/slices.Min(layouts)-1), "layouts-spread-%")
	b.ReportMetric(100*(slices.Max(identical)/slices.Min(identical)-1), "identical-spread-%")
	b.ReportMetric(median(identical), "cpu-s")
}
