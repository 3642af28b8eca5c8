package extract_test

import (
	"bytes"
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// "make forms" tries many more of these, made by their real tools.
func TestProgramsInsideOtherFiles(t *testing.T) {
	t.Parallel()
	const w = "305419896"
	dir := marktest.Module(t, map[string]string{
		"inner/main.go": "package main\n" + marked(305419896) + "func main() { F(len(args())) }\nvar args = func() string { return \"\" }\n",
		"outer/main.go": "package main\nimport _ \"embed\"\n//go:embed asset\nvar asset string\nfunc main() { print(asset) }\n",
	})
	build := func(pkg string, env ...string) []byte {
		marktest.Go(t, dir, append(env, "CGO_ENABLED=0"), "build", "-o", "out", pkg)
		data, err := os.ReadFile(filepath.Join(dir, "out"))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	scanBytes := func(data []byte) *extract.Result {
		return scan(t, extract.Options{Stdin: bytes.NewReader(data), Evidence: true}, "-")
	}
	linux := []string{"GOOS=linux", "GOARCH=amd64"}
	embedding := func(asset []byte) []byte {
		if err := os.WriteFile(filepath.Join(dir, "outer/asset"), asset, 0o666); err != nil {
			t.Fatal(err)
		}
		return build("./outer", linux...)
	}

	// Each has compressed debug information, which must not count as hidden.
	for _, target := range [][]string{linux, {"GOOS=windows", "GOARCH=amd64"}, {"GOOS=darwin", "GOARCH=arm64"}} {
		inner := build("./inner", target...)
		outer := embedding(inner)
		r := scanBytes(outer)
		wantMarks(t, r, w)
		path := fmt.Sprintf("-!@%#x", bytes.Index(outer, inner))
		if m := r.Marks[0]; m.Path != path || m.Function != "main.F" || len(r.Skipped) > 0 || r.Binaries != 2 {
			t.Errorf("%v: found at %+v in %d binaries, want %s; skipped %v", target, m.Place, r.Binaries, path, r.Skipped)
		}
		if sum := fmt.Sprintf("%x", sha256.Sum256(inner)); len(r.Programs) != 1 || r.Programs[0].SHA256 != sum {
			t.Errorf("%v: got the digests %v, want %s", target, r.Programs, sum)
		}
	}

	inner := build("./inner", linux...)
	f, err := elf.NewFile(bytes.NewReader(inner))
	if err != nil {
		t.Fatal(err)
	}
	code, _ := f.Section(".text").Data()
	wantMarks(t, scanBytes(append([]byte("odd"), code...)), w)

	encrypted := make([]byte, 300<<10)
	rand.NewChaCha8([32]byte{}).Read(encrypted)
	r := scanBytes(embedding(encrypted))
	if wantMarks(t, r); len(r.Skipped) != 1 || !strings.Contains(r.Skipped[0].Reason, "could hide a program") || len(r.Passed) > 0 {
		t.Errorf("skipped %v, and passed over %v", r.Skipped, r.Passed)
	}
}
