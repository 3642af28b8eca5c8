package ledger

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/mark"
)

// An Entry is what a command says of a copy that it is about to deliver.
type Entry struct {
	Value    mark.Value
	Program  Program
	SHA256   string // in hexadecimal
	Kind     Kind
	Evidence Evidence

	// Check, if set, is called with the ledger's lines while the file is locked.
	// If it returns an error, the entry is not added.
	Check func(lines []*Line) error
}

// Line returns the line that records e, as of now.
func (e Entry) Line(key *mark.Key) *Line {
	return &Line{
		Version:  formatVersion,
		Kind:     e.Kind,
		Value:    e.Value,
		Time:     time.Now().UTC().Format(time.RFC3339),
		Key:      key.Fingerprint(),
		Program:  strings.ToValidUTF8(e.Program.Name, "?"),
		Target:   strings.ToValidUTF8(e.Program.Target, "?"),
		Release:  strings.ToValidUTF8(e.Program.Release, "?"),
		SHA256:   e.SHA256,
		Evidence: e.Evidence,
	}
}

// A Writer appends to a ledger. Any number of goroutines may share one, and any
// number of processes may have their own for the same file.
type Writer struct {
	path string

	mu     sync.Mutex
	reader *reader     // has the lines that the file had when it was last locked
	file   fs.FileInfo // the file that they were read from, or nil
}

// Open reads a ledger, and checks that lines can be added to it. If there is
// none, the first line creates it, with its folders. The file is opened again
// for each line, and is not kept open.
func Open(path string) (*Writer, error) {
	w := &Writer{path: path, reader: &reader{ledger: new(Ledger), file: path}}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return w, nil
	}
	if err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("the ledger %s is not a plain file; name one, such as ledger.jsonl", path)
	}
	f, err := w.lock()
	if err != nil {
		return nil, err
	}
	return w, f.Close()
}

// Warnings returns a message for each line that cannot be used. Such lines do not
// stop new ones from being added.
func (w *Writer) Warnings() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	var messages []string
	for _, p := range w.reader.ledger.Problems {
		messages = append(messages, p.String())
	}
	return messages
}

// Lines returns the lines that the file had when w last read it. Their MACs have
// not been checked.
func (w *Writer) Lines() []*Line {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.reader.ledger.Lines
}

// Add records a copy, unless the ledger has its line already. Every command records
// by this call, and puts the copy in place only once it has succeeded. So a failure
// or a kill can leave a line without a copy, but never a copy without a line.
func (w *Writer) Add(key *mark.Key, e Entry) error {
	line := e.Line(key)
	macKey := newMACKey(key)
	data, err := line.encode(macKey)
	if err != nil {
		return err
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	f, err := w.lock()
	if err != nil {
		return err
	}
	defer f.Close()

	if w.has(line, macKey) {
		return nil
	}
	if e.Check != nil {
		if err := e.Check(w.reader.ledger.Lines); err != nil {
			return err
		}
	}
	if err := w.append(f.File, data); err != nil {
		return fmt.Errorf("cannot add to the ledger, so the copy of %v was not written: %w", e.Value, err)
	}
	return nil
}

// has reports whether the ledger has an authentic line for the same copy and release.
// An old line does not count, so making its copy again adds one that is authenticated.
func (w *Writer) has(line *Line, key macKey) bool {
	for _, old := range w.reader.ledger.bySum[line.SHA256] {
		if old.Value == line.Value && old.SameRelease(line) && key.signed(old.record()) {
			return true
		}
	}
	return false
}

// append writes a line at the end of the locked file, and syncs it. If that fails,
// it removes any part of the line that was written.
func (w *Writer) append(f *os.File, data []byte) error {
	if w.reader.midRow {
		data = append([]byte("\n"), data...)
	}
	_, err := f.WriteAt(data, w.reader.offset)
	if err == nil {
		err = f.Sync()
	}
	if err != nil {
		return errors.Join(err, f.Truncate(w.reader.offset))
	}
	return nil
}

// lock opens and locks the file, and reads any lines that are new. Closing the file
// unlocks it, and so does the death of the process.
func (w *Writer) lock() (*lockedfile.File, error) {
	if err := create(w.path); err != nil {
		return nil, fmt.Errorf("cannot make the ledger: %w", err)
	}
	f, err := lockedfile.OpenFile(w.path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot write to the ledger: %w", err)
	}
	if err := w.catchUp(f.File); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// catchUp reads the lines that were added since its last call, by any process.
// If the file has been replaced, it reads all of the new one.
func (w *Writer) catchUp(f *os.File) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if w.file == nil || !os.SameFile(info, w.file) || info.Size() < w.reader.offset {
		w.reader = &reader{ledger: new(Ledger), file: w.path}
	}
	w.file = nil // if reading fails, the next call starts from the first line

	unread := info.Size() - w.reader.offset
	src := io.NewSectionReader(f, w.reader.offset, unread)
	err = w.reader.read(bufio.NewReaderSize(src, int(min(unread+1, bufferSize))))
	if w.reader.wide {
		return fmt.Errorf("the ledger %s has been saved as UTF-16; save it as UTF-8, so that lines can be added", w.path)
	}
	if err != nil {
		return err
	}
	w.file = info
	return nil
}

// create makes an empty ledger, unless there is one. It lists a vendor's
// customers, so it is as private as a key.
func create(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	f, err := atomicfile.CreatePrivate(path)
	if errors.Is(err, fs.ErrExist) {
		return nil // another process has just made it, or it is a link to a file yet to be made
	}
	if err != nil {
		return err
	}
	// Sync the folder, so that a new ledger survives a crash. Not every system can.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		dir.Sync()
		dir.Close()
	}
	return f.Close()
}
