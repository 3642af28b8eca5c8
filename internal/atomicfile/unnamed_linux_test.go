package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

type writerFunc func(io.Writer) (int64, error)

func (f writerFunc) WriteTo(w io.Writer) (int64, error) { return f(w) }

// What the folder holds part-way through a write is what a kill would leave.
func TestPartOfAFileHasNoName(t *testing.T) {
	dir := t.TempDir()
	f, err := openUnnamed(dir, 0o600)
	if err != nil {
		t.Skip(err)
	}
	f.Close()
	path := filepath.Join(dir, "app")
	err = Create(path, writerFunc(func(w io.Writer) (int64, error) {
		n, err := io.WriteString(w, "content")
		if entries, _ := os.ReadDir(dir); len(entries) > 0 {
			t.Errorf("the folder has %v", entries)
		}
		return int64(n), err
	}), 0o666)
	if err != nil || !holds(path, []byte("content")) {
		t.Errorf("the file was not written: %v", err)
	}
}
