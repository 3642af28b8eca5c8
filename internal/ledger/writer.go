package ledger

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/mark"
)

// A Writer appends to a ledger. Any number of goroutines may share one, and any
// number of processes may have their own for the same file.
type Writer struct {
	path string

	mu     sync.Mutex
	ledger *Ledger
	file   fs.FileInfo // the file that ledger was read from
	read   position
}

// A Program says what a copy is of.
type Program struct {
	Name       string // its import path, or its master's name
	Target     string // such as linux/amd64
	CannotVary error  // why its layout cannot vary, or nil
}

// Open reads a ledger, and checks that lines can be added to it. If there is
// none, the first line creates it, with its folders. The file is opened again
// for each line, and is not kept open.
func Open(path string) (*Writer, error) {
	w := &Writer{path: path, ledger: new(Ledger)}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return w, nil
	}
	if err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("the ledger %s is not a plain file; name one, such as ledger.jsonl", path)
	}
	if err := w.update(func(*Ledger) (*Line, error) { return nil, nil }); err != nil {
		return nil, err
	}
	return w, nil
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
	} else if err != nil {
		return err
	}
	// Sync the folder, so that a new ledger survives a crash. Not every system can.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		dir.Sync()
		dir.Close()
	}
	return f.Close()
}

// Damaged returns a message for each line that cannot be used.
func (w *Writer) Damaged() (messages []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, d := range w.ledger.Damaged {
		messages = append(messages, d.String())
	}
	return messages
}

// Add records a copy by its value and its SHA-256 alone, unless the ledger has it.
// Put the copy in place only after that.
func (w *Writer) Add(key *mark.Key, v mark.Value, p Program, sum [32]byte) error {
	line := newLine(key, v, p, sum)
	return w.update(func(l *Ledger) (*Line, error) {
		if l.find(line) != nil {
			return nil, nil
		}
		return line, nil
	})
}

// update locks the file, calls decide with the current ledger, and appends the line
// that it returns, if any. The system drops the lock if the process dies.
func (w *Writer) update(decide func(*Ledger) (*Line, error)) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := create(w.path); err != nil {
		return fmt.Errorf("cannot make the ledger: %w", err)
	}
	f, err := lockedfile.OpenFile(w.path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return fmt.Errorf("cannot write to the ledger: %w", err)
	}
	defer f.Close()
	if err := w.catchUp(f.File); err != nil {
		return err
	}
	line, err := decide(w.ledger)
	if line == nil || err != nil {
		return err
	}
	data, err := line.encode()
	if err != nil {
		return err
	}
	if w.read.midLine {
		data = append([]byte("\n"), data...)
	}
	_, err = f.WriteAt(data, w.read.offset)
	if err = cmp.Or(err, f.Sync()); err != nil {
		// Remove any part of the line that was written.
		return fmt.Errorf("cannot add to the ledger, so the copy of %v was not written: %w", line.Value, errors.Join(err, f.Truncate(w.read.offset)))
	}
	return nil
}

// catchUp reads the lines that were added since its last call, by any process.
func (w *Writer) catchUp(f *os.File) error {
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if w.file == nil || !os.SameFile(info, w.file) || info.Size() < w.read.offset {
		w.ledger, w.read = new(Ledger), position{file: w.path}
	}
	w.file = nil // if reading fails, the next call starts from the first line
	r := bufio.NewReaderSize(io.NewSectionReader(f, w.read.offset, info.Size()-w.read.offset), bufferSize)
	if isUTF16(r) {
		return fmt.Errorf("the ledger %s has been saved as UTF-16; save it as UTF-8, so that lines can be added", w.path)
	}
	if err := w.ledger.parse(r, &w.read); err != nil {
		return err
	}
	w.file = info
	return nil
}
