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

// BenchmarkPeers builds testdata/programs/tally, or else the main package in
// the folder that GOWM_PROGRAM names. GOWM_BEFORE may name an older gowm, to
// compare the scan of a binary with.
func BenchmarkPeers(b *testing.B) {
	gowm := buildGowm(b)
	compiler := filepath.Join(strings.TrimSpace(marktest.Go(b, "", nil, "env", "GOTOOLDIR")), "compile")
	scanAgainst := func(peer run) func(*testing.B) {
		return func(b *testing.B) {
			compare(b, 21, true, func() (run, run) { return run{args: []string{gowm, "extract", compiler}, mayFail: true}, peer })
		}
	}
	b.Run("extract-binary", scanAgainst(run{args: []string{"sha256sum", compiler}}))
	b.Run("extract-binary-openssl", scanAgainst(run{args: []string{"openssl", "dgst", "-sha256", compiler}}))
	if before := os.Getenv("GOWM_BEFORE"); before != "" {
		b.Run("extract-binary-before", scanAgainst(run{args: []string{before, "extract", compiler}, mayFail: true}))
	}

	src := filepath.Join(marktest.GOROOT(b), "src")
	b.Run("extract-source", func(b *testing.B) {
		compare(b, 3, true, func() (run, run) {
			return run{args: []string{gowm, "extract", src}, mayFail: true}, run{args: []string{"gofmt", "-l", src}, mayFail: true}
		})
	})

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
