package input

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
)

// SpillSize is the largest member that is kept in memory.
const SpillSize = 4 << 20

// A store is a file or a buffer that stays open while anything in it is in use.
// Members that are not compressed are read in place, so several may share one.
type store struct {
	io.ReaderAt
	id    storeID
	users atomic.Int32
	close func()
}

// A storeID tells stores apart, without keeping their bytes in memory.
type storeID uint64

const noStore storeID = 0

var storesMade atomic.Uint64

// NewStore returns a store with one user.
func NewStore(r io.ReaderAt, close func()) *store {
	s := &store{ReaderAt: r, id: storeID(storesMade.Add(1)), close: close}
	s.Retain()
	return s
}

// Retain adds a user.
func (s *store) Retain() { s.users.Add(1) }

// Release takes a user away, and closes the store after the last.
func (s *store) Release() {
	if s.users.Add(-1) == 0 {
		s.close()
	}
}

// Keep returns c in a store, which the caller must release. If the stream
// breaks, it returns both what came and the error; if c cannot be kept, no store.
func (in *Input) Keep(c Content) (Content, error) {
	if c.Store != nil {
		c.Store.Retain()
		return c, nil
	}
	// Refusing now spares the budget for the members that follow.
	if err := in.afford(c.Size); err != nil {
		return Content{}, err
	}
	var buf bytes.Buffer
	buf.Grow(int(min(max(c.Size, 0), SpillSize)) + bytes.MinRead)
	size, err := buf.ReadFrom(io.LimitReader(c.Stream, SpillSize))
	if size < SpillSize {
		c.Store = NewStore(bytes.NewReader(buf.Bytes()), func() {})
	} else {
		c.Store, size, err = spill(buf.Bytes(), c.Stream)
	}
	if c.Store == nil {
		return Content{}, err
	}
	c.Size = size
	c.Stream = nil
	return c, err
}

// spill writes start and then the rest of r to a temporary file, and overwrites start.
// If r breaks, it returns both what came and the error.
func spill(start []byte, r io.Reader) (_ *store, size int64, err error) {
	f, err := os.CreateTemp("", "gowm-")
	if err != nil {
		return nil, 0, Unspillable(err)
	}
	// Unlinked now, it is gone even after a kill. Windows refuses until it is closed.
	unlinked := os.Remove(f.Name()) == nil
	s := NewStore(f, func() {
		f.Close()
		if !unlinked {
			os.Remove(f.Name())
		}
	})
	rest := &Tracker{R: r}
	size, err = writeSparse(f, start, rest)
	if err != nil {
		s.Release()
		return nil, 0, Unspillable(err)
	}
	return s, size, rest.Failure()
}

// writeSparse writes start to f, and then all that rest yields until it ends or breaks.
// Runs of zeros become holes, so that the usual bomb takes no room on disk.
func writeSparse(f *os.File, start []byte, rest *Tracker) (size int64, err error) {
	const chunkSize = 256 << 10
	for chunk := start; len(chunk) > 0; {
		if !AllZero(chunk) {
			if _, err := f.WriteAt(chunk, size); err != nil {
				return 0, err
			}
		}
		size += int64(len(chunk))
		n, _ := io.ReadFull(rest, start[:chunkSize]) // rest keeps the error
		chunk = start[:n]
	}
	return size, f.Truncate(size)
}

// AllZero reports whether b has only zeros.
func AllZero(b []byte) bool {
	return len(b) == 0 || b[0] == 0 && bytes.Equal(b[1:], b[:len(b)-1])
}

// RealPath returns the absolute path of a file on disk, with no link in it.
func RealPath(path string) (string, error) {
	path, err := filepath.EvalSymlinks(path)
	if err != nil || filepath.IsAbs(path) {
		return path, err
	}
	// The working folder's name may itself lead through links.
	dir, err := os.Getwd()
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	return filepath.Join(dir, path), err
}
