//go:build linux

package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkCustomers measures one more customer's copy, in CPU time against a
// relink with -X. It builds testdata/programs/tally, and the main package in the
// folder that GOWM_PROGRAM names.
func BenchmarkCustomers(b *testing.B) {
	gowm := buildGowm(b)
	for _, dir := range []string{marktest.Program(b, "tally"), os.Getenv("GOWM_PROGRAM")} {
		if dir == "" {
			continue
		}
		name := filepath.Base(strings.TrimSpace(marktest.Go(b, dir, nil, "list")))
		gowm := func(args ...string) run { return run{dir: dir, env: keyEnv(), args: append([]string{gowm}, args...)} }

		b.Run(name+"/build-key", func(b *testing.B) {
			perCopy(b, dir, 1, 11, func(out string) run { return gowm("build", "-text", newCustomer(), "-o", out+"/app") })
		})
		b.Run(name+"/build-each", func(b *testing.B) {
			perCopy(b, dir, 20, 5, func(out string) run { return gowm("build", "-each", newList(b, 20), "-o", out+"/{}") })
		})
		b.Run(name+"/stamp-each", func(b *testing.B) {
			const copies, rounds = 200, 5
			master := filepath.Join(b.TempDir(), "master")
			gowm("build", "-blank", "-o", master).measure(b)
			stamp := func(out string) run { return gowm("stamp", "-each", newList(b, copies), "-o", out+"/{}", master) }
			perCopy(b, dir, copies, rounds, stamp)

			cp := func(out string) run {
				return run{args: []string{"sh", "-ec", `for c in $(cat "$0"); do cp "$1" "$2/$c"; done`, newList(b, copies), master, out}}
			}
			var ratios []float64
			for range rounds {
				ratios = append(ratios, intoEmptyFolder(b, stamp).seconds/intoEmptyFolder(b, cp).seconds)
			}
			b.ReportMetric(median(ratios), "wall/cp")
		})
	}
}

// perCopy reports the median cost of one of the copies that a command makes. A
// first round fills the caches, and is not counted.
func perCopy(b *testing.B, dir string, copies, rounds int, command func(out string) run) {
	relink := func(out string) run {
		return run{dir: dir, args: []string{"go", "build", "-ldflags=-X main.customer=" + newCustomer(), "-o", out + "/app"}}
	}
	var own, relinks []float64
	for range 1 + rounds {
		own = append(own, intoEmptyFolder(b, command).cpuSeconds/float64(copies))
		relinks = append(relinks, intoEmptyFolder(b, relink).cpuSeconds)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(own[1:])/median(relinks[1:]), "cpu/relink")
	b.ReportMetric(1000*median(own[1:]), "copy-ms")
	b.ReportMetric(1000*median(relinks[1:]), "relink-ms")
}

// intoEmptyFolder measures a command, and removes its outputs, which are many.
func intoEmptyFolder(b *testing.B, command func(out string) run) cost {
	out := b.TempDir()
	defer os.RemoveAll(out)
	return command(out).measure(b)
}

func newCustomer() string { return fmt.Sprintf("c-%08x", rand.Uint32()) }

// newList writes a list of n new customers.
func newList(b *testing.B, n int) string {
	var list strings.Builder
	for range n {
		fmt.Fprintln(&list, newCustomer())
	}
	path := filepath.Join(b.TempDir(), "customers.txt")
	marktest.Write(b, path, list.String())
	return path
}
