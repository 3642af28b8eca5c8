package ledger

import (
	"bytes"
	"errors"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A limit on the size of files fails a write part-way, as a full disk does.
func TestFullDisk(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	check(t, add(t, open(t, path), "a"))
	// The limit holds for the test's own log too, so the ledger must be far longer.
	before := append(bytes.Repeat([]byte("\n"), 1<<20), readFile(t, path)...)
	marktest.Write(t, path, string(before))
	w := open(t, path)

	var limit syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: uint64(len(before) + 50), Max: limit.Max}))
	err := add(t, w, "b")
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if !errors.Is(err, syscall.EFBIG) || !bytes.Equal(readFile(t, path), before) {
		t.Errorf("got %v, and %d more bytes", err, len(readFile(t, path))-len(before))
	}
	check(t, add(t, w, "b"))
	if l := read(t, path); len(l.Lines) != 2 || l.Problems != nil {
		t.Errorf("with room again: %d lines, and damaged %v", len(l.Lines), l.Problems)
	}
}
