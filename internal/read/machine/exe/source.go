package exe

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
)

const (
	headSize = 4096     // holds the fixed headers of every format
	maxRead  = 64 << 20 // the largest table that is read in one piece
)

var le, be = binary.LittleEndian, binary.BigEndian

// A source is a file, or a slice of one, that checks every read against its size.
type source struct {
	r          io.ReaderAt
	base, size uint64
}

func (s source) has(offset, n uint64) bool {
	return offset <= s.size && n <= s.size-offset
}

func (s source) fill(buf []byte, offset uint64) error {
	if !s.has(offset, uint64(len(buf))) {
		return ErrCutShort
	}
	n, err := s.r.ReadAt(buf, int64(s.base+offset))
	switch {
	case n == len(buf):
		return nil
	case errors.Is(err, io.EOF):
		return ErrCutShort
	}
	return fmt.Errorf("cannot read the file: %w", err)
}

// bytes returns exactly n bytes.
func (s source) bytes(offset, n uint64) ([]byte, error) {
	if !s.has(offset, n) {
		return nil, ErrCutShort
	}
	if n > maxRead {
		return nil, ErrDamaged
	}
	buf := make([]byte, n)
	if err := s.fill(buf, offset); err != nil {
		return nil, err
	}
	return buf, nil
}

// prefix returns n bytes, or as many as there are.
func (s source) prefix(offset, n uint64) ([]byte, error) {
	offset = min(offset, s.size)
	return s.bytes(offset, min(n, s.size-offset))
}

// records yields the records of a table, as far as they can be read, without
// holding the table in memory. Each is valid until the next.
func (s source) records(offset, count, size uint64) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		left := min(count, (s.size-min(offset, s.size))/size)
		buf := make([]byte, min(left, 4096)*size)
		for at := offset; left > 0; {
			n := min(left, 4096)
			if s.fill(buf[:n*size], at) != nil {
				return
			}
			for i := range n {
				if !yield(buf[i*size : (i+1)*size]) {
					return
				}
			}
			at, left = at+n*size, left-n
		}
	}
}

// cString returns b up to its first zero byte.
func cString(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	return string(b)
}
