//go:build linux

package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

func buildGowm(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "gowm")
	marktest.Go(b, "", nil, "build", "-o", path, "../../../cmd/gowm")
	return path
}

func keyEnv() []string { return []string{"GOWM_KEY=" + string(marktest.Key(0).File())} }

// A run is one command.
type run struct {
	dir  string
	env  []string
	args []string

	// mayFail is for scans that find nothing, and for gofmt on broken files.
	mayFail bool
}

// A cost is a run's wall time, the CPU time of all its processes, and the peak
// memory of the largest.
type cost struct {
	seconds, cpuSeconds, megabytes float64
}

func (r run) measure(b *testing.B) cost {
	cmd := exec.Command(r.args[0], r.args[1:]...)
	cmd.Dir = r.dir
	cmd.Env = append(cmd.Environ(), r.env...)
	start := time.Now()
	out, err := cmd.CombinedOutput()
	if err != nil && (!r.mayFail || cmd.ProcessState == nil || !cmd.ProcessState.Exited()) {
		b.Fatalf("%v: %v\n%s", r.args, err, out)
	}
	state := cmd.ProcessState
	return cost{time.Since(start).Seconds(), (state.UserTime() + state.SystemTime()).Seconds(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6}
}

// compare runs gowm and its peer in turn, and reports the median times and the
// highest peak. With warm set, a first round fills the caches and is not counted.
func compare(b *testing.B, rounds int, warm bool, round func() (gowm, peer run)) {
	var own, peers, cpuRatios []float64
	peak := 0.0
	forgetOwnPeak(b)
	if warm {
		gowm, peer := round()
		gowm.measure(b)
		peer.measure(b)
	}
	for range rounds {
		gowm, peer := round()
		c, p := gowm.measure(b), peer.measure(b)
		own, peers, peak = append(own, c.seconds), append(peers, p.seconds), max(peak, c.megabytes)
		cpuRatios = append(cpuRatios, c.cpuSeconds/p.cpuSeconds)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(own)/median(peers), "ratio")
	b.ReportMetric(median(cpuRatios), "cpu-ratio")
	b.ReportMetric(median(own), "gowm-s")
	b.ReportMetric(median(peers), "peer-s")
	b.ReportMetric(peak, "peak-MB")
}

// forgetOwnPeak frees this process's memory, and resets the record of its peak. Linux
// starts a child's peak at its parent's, so making a large input would count against gowm.
func forgetOwnPeak(b *testing.B) {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Log("the peak of memory may be the benchmark's own:", err)
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
