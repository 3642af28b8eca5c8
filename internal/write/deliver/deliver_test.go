package deliver

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/mark"
)

// passes returns content that is the next of the texts at each call.
func passes(texts ...string) Func {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, texts[0])
		texts = texts[1:]
		return err
	}
}

// recorded returns content that is recorded in the ledger at path. check is called
// just before its line is added.
func recorded(t *testing.T, path string, content Func, check func() error) Copy {
	w, err := ledger.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	entry := ledger.Entry{Kind: ledger.Hash, Check: func([]*ledger.Line) error { return check() }}
	return Copy{Content: content, Ledger: w, Key: mark.NewKey(), Entry: entry}
}

// The content differs between the passes only to show which of them was hashed.
func TestACopyIsHashedOnceAndRecordedFirst(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "app")
	ledgerPath := filepath.Join(t.TempDir(), "ledger")
	sum, err := File(path, recorded(t, ledgerPath, passes("first", "second"), func() error {
		if _, err := os.Stat(path); err == nil {
			t.Error("the copy is there before its line")
		}
		return nil
	}), 0o777, true)
	data, _ := os.ReadFile(path)
	line, _ := os.ReadFile(ledgerPath)
	want := fmt.Sprintf("%x", sha256.Sum256([]byte("first")))
	if err != nil || sum != want || !strings.Contains(string(line), want) || string(data) != "second" {
		t.Errorf("wrote %q, recorded %s, and returned %s, %v", data, line, sum, err)
	}
}

func TestNothingIsLeftIfRecordingFails(t *testing.T) {
	dir := t.TempDir()
	full := errors.New("the ledger is full")
	content := recorded(t, filepath.Join(t.TempDir(), "ledger"), passes("copy"), func() error { return full })
	_, err := File(filepath.Join(dir, "app"), content, 0o777, false)
	if files, _ := os.ReadDir(dir); !errors.Is(err, full) || len(files) > 0 {
		t.Errorf("got %v, and the files %v", err, files)
	}
}

func TestANewLedgerIsNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app")
	_, err := File(path, recorded(t, path, passes("copy", "copy"), func() error { return nil }), 0o777, false)
	if data, _ := os.ReadFile(path); err == nil || !strings.HasPrefix(string(data), `{"version":`) {
		t.Errorf("got %v, and the file holds %q", err, data)
	}
}
