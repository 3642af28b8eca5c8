package walk

import (
	"slices"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// trySource offers the text around a Go function, as far as it goes either way.
func (s *search) trySource(_ *magic.Format, m content) attempt {
	const shortest = 128 // less than any mark
	start, end := s.offsetOf(m), s.offsetOf(m)
	buf := make([]byte, blockSize)
	for more := true; more; {
		n, _ := s.c.section().ReadAt(buf, end)
		length := textLength(buf[:n])
		end, more = end+int64(length), length == len(buf)
	}
	for more := true; more; {
		before := buf[:min(blockSize, start-s.textEnd)]
		n, _ := s.c.section().ReadAt(before, start-int64(len(before)))
		slices.Reverse(before)
		length := textLength(before[:n])
		start, more = start-int64(length), length == len(buf)
	}
	s.textEnd = end
	if end-start < shortest {
		return attempt{}
	}
	m = s.c.from(start)
	m.size = end - start
	s.found(m, func() error {
		kind, err := textOfSize(m.size)
		s.visit(m, File{Kind: kind, Opened: true})
		return err
	})
	return attempt{real: true}
}

// textLength returns how many bytes of b come before a control character.
func textLength(b []byte) int {
	if i := slices.IndexFunc(b, source.IsControl); i >= 0 {
		return i
	}
	return len(b)
}
