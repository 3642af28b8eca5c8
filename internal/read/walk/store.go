package walk

import (
	"bytes"
	"io"
	"os"
	"sync/atomic"
)

// spillSize is the largest member that is kept in memory.
const spillSize = 4 << 20

// A store is a file or a buffer that stays open while anything in it is in use.
// Members that are not compressed are read in place, so several may share one.
type store struct {
	io.ReaderAt
	users atomic.Int32
	close func()
}

// newStore returns a store with one user.
func newStore(r io.ReaderAt, close func()) *store {
	s := &store{ReaderAt: r, close: close}
	s.retain()
	return s
}

func (s *store) retain() { s.users.Add(1) }

func (s *store) release() {
	if s.users.Add(-1) == 0 {
		s.close()
	}
}

// keep returns c in a store, which the caller must release. If the stream
// breaks, it returns both what came and the error; if c cannot be kept, no store.
func (in *input) keep(c content) (content, error) {
	if c.store != nil {
		c.store.retain()
		return c, nil
	}
	// Refusing now spares the budget for the members that follow.
	if err := in.afford(c.size); err != nil {
		return content{}, err
	}
	var buf bytes.Buffer
	buf.Grow(int(min(max(c.size, 0), spillSize)) + bytes.MinRead)
	size, err := buf.ReadFrom(io.LimitReader(c.stream, spillSize))
	if size < spillSize {
		c.store = newStore(bytes.NewReader(buf.Bytes()), func() {})
	} else if c.store, size, err = spill(buf.Bytes(), c.stream); c.store == nil {
		return content{}, err
	}
	c.size, c.stream = size, nil
	return c, err
}

// spill writes buf and then the rest of r to a temporary file. Runs of zeros
// become holes, so that the usual bomb takes no room on disk.
func spill(buf []byte, r io.Reader) (_ *store, size int64, readErr error) {
	f, err := os.CreateTemp("", "gowm-")
	if err != nil {
		return nil, 0, unspillable(err)
	}
	// Unlinked now, it is gone even after a kill. Windows refuses until it is closed.
	unlinked := os.Remove(f.Name()) == nil
	s := newStore(f, func() {
		f.Close()
		if !unlinked {
			os.Remove(f.Name())
		}
	})
	rest := &tracker{r: r}
	for n := len(buf); n > 0 && err == nil; n, _ = io.ReadFull(rest, buf[:256<<10]) {
		if !allZero(buf[:n]) {
			_, err = f.WriteAt(buf[:n], size)
		}
		size += int64(n)
	}
	if err == nil {
		err = f.Truncate(size)
	}
	if err != nil {
		s.release()
		return nil, 0, unspillable(err)
	}
	return s, size, rest.failure()
}

func allZero(b []byte) bool {
	return len(b) == 0 || b[0] == 0 && bytes.Equal(b[1:], b[:len(b)-1])
}
