//go:build linux

package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkPeers builds testdata/programs/tally, or else the main package in
// the folder that GOWM_PROGRAM names.
func BenchmarkPeers(b *testing.B) {
	gowm := buildGowm(b)
	dir := os.Getenv("GOWM_PROGRAM")
	if dir == "" {
		dir = marktest.Program(b, "tally")
	}
	b.Run("build-cold", func(b *testing.B) {
		compare(b, 5, false, func() (run, run) {
			cold := func() []string { return []string{"GOCACHE=" + b.TempDir()} }
			value, out := fmt.Sprint(rand.Uint32()), filepath.Join(b.TempDir(), "app")
			return run{dir: dir, env: append(cold(), keyEnv()...), args: []string{gowm, "build", "-w", value, "-o", out}},
				run{dir: dir, env: cold(), args: []string{"go", "build", "-ldflags=-X main.customer=" + value, "-o", out}}
		})
	})
}
