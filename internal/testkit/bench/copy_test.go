//go:build linux

package bench

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkSourceCopies measures gowm copy against cp, and what its lines add to a scan.
func BenchmarkSourceCopies(b *testing.B) {
	gowm := buildGowm(b)
	module := marktest.Library(b)
	copies := func(customers int) func(out string) run {
		return func(out string) run {
			return run{env: keyEnv(), args: []string{gowm, "copy", "-each", newList(b, customers), "-ledger", out + "/ledger", "-o", out + "/{}", module}}
		}
	}

	// One more customer is the difference that a longer list makes.
	b.Run("one-more", func(b *testing.B) {
		const more = 100
		cp := func(out string) run {
			return run{args: []string{"sh", "-c", `for i in $(seq $2); do cp -R "$0" "$1/$i"; done`, module, out, strconv.Itoa(more)}}
		}
		var ratios, cpuRatios, own, peers []float64
		for range 7 {
			one := intoEmptyFolder(b, copies(1))
			many := intoEmptyFolder(b, copies(1+more))
			peer := intoEmptyFolder(b, cp)
			own = append(own, (many.seconds-one.seconds)/more)
			peers = append(peers, peer.seconds/more)
			ratios = append(ratios, (many.seconds-one.seconds)/peer.seconds)
			cpuRatios = append(cpuRatios, (many.cpuSeconds-one.cpuSeconds)/peer.cpuSeconds)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(median(ratios), "ratio")
		b.ReportMetric(median(cpuRatios), "cpu-ratio")
		b.ReportMetric(1000*median(own), "copy-ms")
		b.ReportMetric(1000*median(peers), "cp-ms")
	})

	b.Run("extract", func(b *testing.B) {
		out := b.TempDir()
		copies(1000)(out).measure(b)
		folders, err := filepath.Glob(out + "/c-*")
		if err != nil {
			b.Fatal(err)
		}
		app := filepath.Join(out, "app")
		marktest.Go(b, folders[0], nil, "build", "-trimpath", "-ldflags=-s -w", "-o", app, ".")
		for name, suspect := range map[string]string{"source": folders[0], "binary": app} {
			// The scan with the ledger fails unless it finds a customer.
			b.Run(name, func(b *testing.B) {
				compare(b, 21, true, func() (run, run) {
					return run{args: []string{gowm, "extract", "-ledger", out + "/ledger", suspect}}, run{args: []string{gowm, "extract", suspect}, mayFail: true}
				})
			})
		}
	})
}
