package atomicfile

import (
	"bufio"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

// setUp makes two files, and returns changes to both.
func setUp(t *testing.T) (dir string, changes []Change) {
	dir = t.TempDir()
	for _, name := range []string{"a.go", "b.go"} {
		changes = append(changes, Change{filepath.Join(dir, name), []byte("old"), []byte("new")})
		write(t, filepath.Join(dir, name), "old")
	}
	return dir, changes
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// wantFiles checks all that dir holds, so it also finds what was left behind.
func wantFiles(t *testing.T, dir, a, b string) {
	t.Helper()
	got := map[string]string{}
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		data, _ := os.ReadFile(filepath.Join(dir, e.Name()))
		got[e.Name()] = string(data)
	}
	if want := map[string]string{"a.go": a, "b.go": b}; !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestModeAndLinkStay(t *testing.T) {
	dir, changes := setUp(t)
	link := filepath.Join(t.TempDir(), "link.go")
	if err := errors.Join(os.Chmod(changes[0].Path, 0o750), os.Symlink(changes[1].Path, link)); err != nil || runtime.GOOS == "windows" {
		t.Skip("it needs modes and symbolic links", err)
	}
	changes[1].Path = link
	if err := Files(t.Context(), changes); err != nil {
		t.Fatal(err)
	}
	wantFiles(t, dir, "new", "new")
	if info, _ := os.Stat(changes[0].Path); info.Mode() != 0o750 {
		t.Errorf("the mode is %v", info.Mode())
	}
	if _, err := os.Readlink(link); err != nil {
		t.Error(err)
	}
}

func TestEditMeanwhileUndoesTheRest(t *testing.T) {
	dir, changes := setUp(t)
	write(t, changes[1].Path, "edited")
	if err := Files(t.Context(), changes); !errors.Is(err, errEdited) {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "old", "edited")
}

func TestReadOnlyFile(t *testing.T) {
	dir, changes := setUp(t)
	os.Chmod(changes[1].Path, 0o444)
	if err := Files(t.Context(), changes); err == nil || !strings.Contains(err.Error(), "read-only") {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "old", "old")
}

func TestInterrupt(t *testing.T) {
	dir, changes := setUp(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Files(ctx, changes); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "old", "old")
}

// A kill can come when every change is staged and only some are made.
func TestRunningAgainAfterAKill(t *testing.T) {
	dir, changes := setUp(t)
	first, err1 := stage(changes[0])
	second, err2 := stage(changes[1])
	if err := errors.Join(err1, err2, first.commit()); err != nil {
		t.Fatal(err)
	}
	if runtime.GOOS == "windows" { // with no locks, only its age shows a leftover
		os.Chtimes(second.temp, time.Time{}, time.Now().Add(-2*abandoned))
	}
	if err := Files(t.Context(), changes[1:]); err != nil {
		t.Fatal(err)
	}
	wantFiles(t, dir, "new", "new")
}

func TestCreateKeepsTheOldFileIfItFails(t *testing.T) {
	dir, changes := setUp(t)
	if err := Create(changes[0].Path, bufio.NewReader(iotest.TimeoutReader(strings.NewReader("part"))), 0o666); err == nil {
		t.Error("no error")
	}
	if err := Create(changes[1].Path, strings.NewReader("whole"), 0o666); err != nil {
		t.Error(err)
	}
	wantFiles(t, dir, "old", "whole")
}
