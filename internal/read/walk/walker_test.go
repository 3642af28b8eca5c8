package walk

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

func TestFolder(t *testing.T) {
	inTree(t, entry{"d/a.go", "a"}, entry{"d/vendor/b.go", "b"}, entry{"d/.git/c", "c"}, entry{"d/notes.txt", "n"},
		entry{"d/broken", magic.GzipSignature}, entry{"d/packed.txt", zipOf(fileA)}, entry{"d/not.zip", "z"}, entry{"d/e.go.gz", gzipOf("e")})
	w, r := recorder(t)
	roots := must(w.Walk(t.Context(), []string{"d/vendor/b.go", "d/...", "d/vendor", "./d/a.go"}))
	r.expect(t,
		byPath{"d/a.go": "a", "d/vendor/b.go": "b", "d/.git/c": "c", "d/packed.txt!a.go": "a", "d/not.zip": "z", "d/e.go.gz": "e"},
		byPath{"d/broken": "cut short"})
	if !r.local["d/a.go"] || r.local["d/packed.txt!a.go"] || r.local["d/e.go.gz"] {
		t.Errorf("local: %v", r.local)
	}
	if want := []Root{{Path: "d/vendor/b.go"}, {Path: "d", Folder: true}, {Path: "d/vendor", Folder: true}, {Path: "./d/a.go"}}; !slices.Equal(roots, want) {
		t.Errorf("roots are %v, want %v", roots, want)
	}
}

func TestMissingPath(t *testing.T) {
	inTree(t, fileA)
	w, r := recorder(t)
	if _, err := w.Walk(t.Context(), []string{"a.go", "absent"}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("error %v", err)
	}
	r.expect(t, nil, nil)
}

func TestDigests(t *testing.T) {
	sum := func(s string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(s))) }
	inTree(t, entry{"d/a/b", "1"}, entry{"d/a.txt", "2"})
	stream := "PACK\x00\x00\x00\x02\x00" + noise(100_000) // the walk reads only its start
	w, _ := recorder(t)
	w.Stdin, w.Digest = strings.NewReader(stream), true
	var got []string
	for _, root := range must(w.Walk(t.Context(), []string{"d/a/b", "d", "-", "-"})) {
		got = append(got, root.SHA256)
	}
	want := []string{sum("1"), sum(sum("2") + "  ./a.txt\n" + sum("1") + "  ./a/b\n"), sum(stream), sum(stream)}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCancelWhileStdinIsSilent(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	w, r := recorder(t)
	w.Stdin = silent
	if _, err := w.Walk(ctx, []string{"-"}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("error %v", err)
	}
	r.expect(t, nil, nil)
}

func TestCancelBoundsVisits(t *testing.T) {
	inTree(t, entry{"many", tarOf(slices.Repeat([]entry{fileA}, 1000)...)})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var visits atomic.Int32
	w, _ := recorder(t)
	w.Visit = func(ctx context.Context, _ input.File) {
		if int(visits.Add(1)) == runtime.GOMAXPROCS(0) {
			time.AfterFunc(10*time.Millisecond, cancel)
		}
		<-ctx.Done()
	}
	if _, err := w.Walk(ctx, []string{"."}); !errors.Is(err, context.Canceled) || int(visits.Load()) != runtime.GOMAXPROCS(0) {
		t.Errorf("%d visits, error %v", visits.Load(), err)
	}
}

func TestTemporaryFolder(t *testing.T) {
	data := zstdOf(tarOf(entry{"x", zeros(2 * input.SpillSize)}, fileB))
	for _, temp := range []string{t.TempDir(), "absent"} {
		t.Setenv("TMPDIR", temp)
		t.Setenv("TMP", temp)
		w, r := recorder(t)
		w.Stdin = strings.NewReader(data)
		must(w.Walk(t.Context(), []string{"-"}))
		if temp == "absent" {
			r.expect(t, readB, byPath{"-!x": "temporary folder"})
		} else if left := must(os.ReadDir(temp)); len(left) > 0 || len(r.read) != 2 {
			t.Errorf("read %d files, and left %v", len(r.read), left)
		}
	}
}
