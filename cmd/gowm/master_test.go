package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The builds are not stripped, so the blanks' debugging tables count too.
func TestMasterAddsAtMost96KiB(t *testing.T) {
	t.Parallel()
	dir := marktest.Program(t, "tally")
	size := func() int64 {
		info, err := os.Stat(filepath.Join(dir, "app"))
		if err != nil {
			t.Fatal(err)
		}
		return info.Size()
	}
	for _, target := range []string{"linux/amd64", "linux/arm64", "windows/amd64", "windows/arm64", "darwin/amd64", "darwin/arm64"}[:marktest.Scale(1, 6)] {
		goos, goarch, _ := strings.Cut(target, "/")
		env := []string{"GOOS=" + goos, "GOARCH=" + goarch}
		marktest.Go(t, dir, env, "build", "-o", "app")
		unmarked := size()
		gowm(t, dir, env, "build", "-blank", "-o", "app")
		t.Logf("%s: a master adds %d bytes to %d", target, size()-unmarked, unmarked)
		if size()-unmarked > 96<<10 {
			t.Error("that is too much")
		}
	}
}
