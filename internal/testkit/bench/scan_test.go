//go:build linux

package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// release is the commit of the released gowm whose scan is a peer.
const release = "c78335c"

// BenchmarkScanPeers scans the Go compiler's binary and Go's source. GOWM_BEFORE
// may name another gowm, to compare with in place of the release.
func BenchmarkScanPeers(b *testing.B) {
	gowm := buildGowm(b)
	compiler := filepath.Join(strings.TrimSpace(marktest.Go(b, "", nil, "env", "GOTOOLDIR")), "compile")
	scanAgainst := func(b *testing.B, peer run) {
		compare(b, 21, true, func() (run, run) { return run{args: []string{gowm, "extract", compiler}, mayFail: true}, peer })
	}
	b.Run("binary-sha256sum", func(b *testing.B) {
		scanAgainst(b, run{args: []string{"sha256sum", compiler}})
	})
	b.Run("binary-openssl", func(b *testing.B) {
		scanAgainst(b, run{args: []string{"openssl", "dgst", "-sha256", compiler}})
	})
	b.Run("binary-release", func(b *testing.B) {
		before := os.Getenv("GOWM_BEFORE")
		if before == "" {
			before = buildRelease(b)
		}
		scanAgainst(b, run{args: []string{before, "extract", compiler}, mayFail: true})
	})

	src := filepath.Join(marktest.GOROOT(b), "src")
	b.Run("source-gofmt", func(b *testing.B) {
		compare(b, 3, true, func() (run, run) {
			return run{args: []string{gowm, "extract", src}, mayFail: true}, run{args: []string{"gofmt", "-l", src}, mayFail: true}
		})
	})
}

// buildRelease builds the released gowm from this repository's history.
func buildRelease(b *testing.B) string {
	dir := b.TempDir()
	archive := filepath.Join(dir, "release.tar")
	if out, err := exec.Command("git", "-C", "../../..", "archive", "-o", archive, release).CombinedOutput(); err != nil {
		// Without -v, go test does not show why a benchmark was skipped.
		fmt.Printf("%s is skipped: git cannot read commit %s (%v: %s); run it in a full clone, or set GOWM_BEFORE to a gowm of that release\n",
			b.Name(), release, err, bytes.TrimSpace(out))
		b.SkipNow()
	}
	marktest.Run(b, dir, nil, "tar", "-xf", archive)
	marktest.Go(b, dir, nil, "build", "-o", "gowm", "./cmd/gowm")
	return filepath.Join(dir, "gowm")
}
