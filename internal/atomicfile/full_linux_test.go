package atomicfile

import (
	"bytes"
	"errors"
	"syscall"
	"testing"
)

// A limit on the size of files fails a write part-way, as a full disk does.
func TestFullDisk(t *testing.T) {
	dir, changes := setUp(t)
	changes[1].New = bytes.Repeat([]byte("x"), 2<<20)
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}); err != nil {
		t.Fatal(err)
	}
	defer syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)
	if err := Files(t.Context(), changes); !errors.Is(err, syscall.EFBIG) {
		t.Errorf("got %v", err)
	}
	wantFiles(t, dir, "old", "old")
}
