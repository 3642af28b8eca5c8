package ledger

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

func add(t testing.TB, w *Writer, name string) error {
	return w.Add(marktest.Key(0), entry(t, name))
}

// Each Writer opens and locks the file for itself, as a process does.
func TestWritersInParallel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "ledger.jsonl")
	var wg sync.WaitGroup
	for writer := range 4 {
		w := open(t, path)
		for i := range 10 {
			wg.Go(func() {
				for _, name := range []string{fmt.Sprint("all ", i), fmt.Sprint(writer, " alone ", i)} {
					if err := add(t, w, name); err != nil {
						t.Error(err)
					}
				}
			})
		}
	}
	wg.Wait()
	if l, rows := read(t, path), strings.Count(string(readFile(t, path)), "\n"); len(l.Lines) != 50 || rows != 50 || l.Problems != nil {
		t.Errorf("%d lines on %d rows, want 50; damaged: %v", len(l.Lines), rows, l.Problems)
	}
}

func TestWriterAppendsAfterATornLine(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	check(t, add(t, open(t, path), "a"))
	first := string(readFile(t, path))
	for _, torn := range []string{first[:3], first[:len(first)/2]} {
		marktest.Write(t, path, first+torn)
		w := open(t, path)
		check(t, add(t, w, "b"))
		check(t, add(t, w, "c"))
		l := read(t, path)
		if damaged := w.Warnings(); len(damaged) != 1 || !strings.Contains(damaged[0], "ledger.jsonl:2: ") || len(l.Lines) != 3 || l.Lines[2].Number != 4 {
			t.Errorf("damaged: %v; the file is\n%s", damaged, readFile(t, path))
		}
	}
}

func TestWriterFollowsAReplacedLedger(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	w := open(t, path)
	check(t, add(t, w, "a"))
	check(t, add(t, w, "b"))
	check(t, os.Rename(path, path+".old"))
	check(t, add(t, w, "a"))
	if l := read(t, path); len(l.Lines) != 1 || l.Problems != nil {
		t.Errorf("the new file is %q", readFile(t, path))
	}
}

func TestWhatCountsAsTheSameLine(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	lines := func(e Entry) int {
		check(t, open(t, path).Add(marktest.Key(0), e))
		return len(read(t, path).Lines)
	}
	e := entry(t, "acme")
	lines(e)
	if lines(e) != 1 {
		t.Error("the same copy got a second line")
	}
	e.Program.Release = "v2"
	if lines(e) != 2 || read(t, path).Copies() != 1 {
		t.Error("the same bytes in another release are not one copy with two lines")
	}
	marktest.Write(t, path, forge(t, string(readFile(t, path)), func(r *record) { r.Time = "1999-01-01T00:00:00Z" }))
	if lines(e) != 3 {
		t.Error("a forged line was taken for the copy's own")
	}
}

func TestWriterRefusesOtherFiles(t *testing.T) {
	dir := t.TempDir()
	for content, want := range map[string]string{
		"acme\nglobex\n":               "is not a ledger",
		string(marktest.Key(0).File()): "is not a ledger",
		`{"version":1,"marks":[]}`:     "is not a ledger",
		"\xff\xfe{\x00\"\x00v\x00":     "UTF-16",
	} {
		path := filepath.Join(dir, "file")
		marktest.Write(t, path, content)
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "GOWM-KEY") || string(readFile(t, path)) != content {
			t.Errorf("%q: got %v, want %q and no change", content, err, want)
		}
	}
	if _, err := Open(dir); err == nil {
		t.Error("a folder was opened")
	}
}
