package deliver

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
)

// passes returns content that is the next of the texts at each call.
func passes(texts ...string) Func {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, texts[0])
		texts = texts[1:]
		return err
	}
}

// The content differs between the passes only to show which of them was hashed.
func TestACopyIsHashedOnceAndRecordedFirst(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "app")
	var recorded string
	sum, err := File(path, Copy{passes("first", "second"), func(sum [sha256.Size]byte) error {
		if _, err := os.Stat(path); err == nil {
			t.Error("the copy is there before its line")
		}
		recorded = fmt.Sprintf("%x", sum)
		return nil
	}}, 0o777, true)
	data, _ := os.ReadFile(path)
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte("first"))); err != nil || sum != want || recorded != want || string(data) != "second" {
		t.Errorf("wrote %q, recorded %s, and returned %s, %v", data, recorded, sum, err)
	}
}

func TestNothingIsLeftIfRecordingFails(t *testing.T) {
	dir, full := t.TempDir(), errors.New("the ledger is full")
	_, err := File(filepath.Join(dir, "app"), Copy{passes("copy"), func([sha256.Size]byte) error { return full }}, 0o777, false)
	if files, _ := os.ReadDir(dir); !errors.Is(err, full) || len(files) > 0 {
		t.Errorf("got %v, and the files %v", err, files)
	}
}

func TestANewLedgerIsNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app")
	_, err := File(path, Copy{passes("copy", "copy"), func([sha256.Size]byte) error { return os.WriteFile(path, []byte("line"), 0o600) }}, 0o777, false)
	if data, _ := os.ReadFile(path); err == nil || string(data) != "line" {
		t.Errorf("got %v, and the file holds %q", err, data)
	}
}
