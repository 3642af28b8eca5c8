package search

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/flate"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// An attempt may read far and then fail, so a file full of signatures could
// take quadratic time. Each format is therefore allowed only so much work that
// does not move the search forward. The costs are in bytes that take as long.
const (
	falseStartCost = 16 << 10
	zlibProbeCost  = 64
	textProbeCost  = 512
	FreeWaste      = 64 << 20
)

// mayTry reports whether f has any of its allowance left. That grows as the
// search goes on, so that what follows a run of false signatures is still found.
func (s *search) mayTry(f *magic.Format, at int64) bool {
	if s.waste[f] <= FreeWaste+s.c.Size+at {
		return true
	}
	if f.Role != magic.Media { // unmeasured media may cause a needless skip, never a missed mark
		s.unread = cmp.Or(s.unread, error(input.ErrFalseStarts))
	}
	return false
}

// charge records work on f that did not move the search forward.
func (s *search) charge(f *magic.Format, work int64) {
	if s.waste == nil {
		s.waste = map[*magic.Format]int64{}
	}
	s.waste[f] += work
	s.in.Budget.Spend(work) // run checks whether this used up the budget
}

// found reads a member that has proved real, and reports its fault.
func (s *search) found(m input.Content, read func() error) {
	s.opened = true
	if s.in.NextMember() == nil {
		s.in.Report(m, read())
	}
}

// tryArchive, like each function named try, is given the file from a signature to its end.
func (s *search) tryArchive(f *magic.Format, m input.Content) unpack.Attempt {
	if m.Depth >= input.MaxDepth {
		s.unread = cmp.Or(s.unread, input.ErrDepth)
		return unpack.Attempt{}
	}
	a, err := s.unpacker.ReadArchive(f, m)
	if a.Real {
		s.found(m, func() error { return err })
	}
	return a
}

func (s *search) tryStream(f *magic.Format, m input.Content) unpack.Attempt {
	if m.Depth >= input.MaxDepth {
		s.unread = cmp.Or(s.unread, input.ErrDepth)
		return unpack.Attempt{}
	}
	// Some decoders learn that a stream is over only from the four bytes after it.
	// The older form of lz4 has no end, and accepts no others than its signature.
	const padding, overrun = magic.OldLz4Signature, 4
	src, before := input.NewCursor(io.MultiReader(m.Section(), strings.NewReader(padding))), s.in.Budget.Unpacked
	var out input.Content
	r, done, err := s.unpacker.Decompress(f, src, unpack.AmidOthers)
	if err == nil {
		out, err = s.in.Keep(m.Unpacked(r))
		done()
	}
	if out.Store != nil {
		defer out.Store.Release()
	}
	used := src.Position()
	if used > m.Size && err != nil {
		err = input.ErrCut
	}
	if err != nil && !isRealFault(f, err, used, out.Size) {
		return unpack.Attempt{Work: used + s.in.Budget.Unpacked - before}
	}
	s.found(m, func() error {
		switch {
		case out.Store == nil:
			return err
		case f.Role == magic.Encoded: // the text may run on past the end of what it encodes
			return cmp.Or(err, Read(s.unpacker, out, nil))
		}
		return cmp.Or(err, s.unpacker.Read(out))
	})
	return unpack.Attempt{Real: true, Size: max(used-overrun, 1)}
}

// isRealFault tells a stream that broke from a signature that began none, given
// how many bytes were used and made before the error. Chance bytes can decode
// for a while as zlib, zstd or lz4, whose headers have little to check.
func isRealFault(f *magic.Format, err error, used, made int64) bool {
	if r, ok := errors.AsType[input.Refusal](err); ok && r != input.ErrDamaged && r != input.ErrCut && r != input.ErrWindow {
		return true
	}
	return used >= input.MinHidden || made >= input.HeadSize && (f == magic.Gzip || f == magic.Bzip2 || f == magic.Xz)
}

var inflaters = sync.Pool{New: func() any { return flate.NewReader(nil) }}

// mayBeZlib decodes the start of a stream in memory. Zlib's signature comes by
// chance in every 16 KiB, which is too often for a full attempt.
func (s *search) mayBeZlib(b []byte) bool {
	const headerSize, probeSize = 2, 512
	s.charge(magic.Zlib, zlibProbeCost)
	src := bytes.NewReader(b[headerSize:min(len(b), probeSize)])
	inflater := inflaters.Get().(io.Reader)
	defer inflaters.Put(inflater)
	inflater.(flate.Resetter).Reset(src, nil)
	made, err := io.Copy(io.Discard, inflater)
	s.charge(magic.Zlib, made)
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	return !corrupt && (err != nil || made > 0)
}

func (s *search) mayBeEncoded(f *magic.Format, b []byte) bool {
	s.charge(f, textProbeCost)
	return f.Decodes(b)
}

func (s *search) tryMedia(f *magic.Format, m input.Content) unpack.Attempt {
	const shortest = 64 // more than a signature and one empty record
	r := &counter{r: m.Section()}
	size := f.Measure(io.NewSectionReader(r, 0, m.Size))
	s.mediaEnd = s.offsetOf(m) + size
	return unpack.Attempt{Real: size >= shortest, Work: r.n.Load() - size}
}

func (s *search) offsetOf(m input.Content) int64 { return m.Offset - s.c.Offset }

// A counter counts the bytes that are read through it.
type counter struct {
	r io.ReaderAt
	n atomic.Int64
}

func (c *counter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.r.ReadAt(p, offset)
	c.n.Add(int64(n))
	return n, err
}

// trySource offers the text around a Go function, as far as it goes either way.
func (s *search) trySource(_ *magic.Format, m input.Content) unpack.Attempt {
	const shortest = 128 // less than any mark
	start, end := s.offsetOf(m), s.offsetOf(m)
	buf := make([]byte, BlockSize)
	for more := true; more; {
		n, _ := s.c.Section().ReadAt(buf, end)
		length := textLength(buf[:n])
		end, more = end+int64(length), length == len(buf)
	}
	for more := true; more; {
		before := buf[:min(BlockSize, start-s.textEnd)]
		n, _ := s.c.Section().ReadAt(before, start-int64(len(before)))
		slices.Reverse(before)
		length := textLength(before[:n])
		start, more = start-int64(length), length == len(buf)
	}
	s.textEnd = end
	if end-start < shortest {
		return unpack.Attempt{}
	}
	m = s.c.Tail(start)
	m.Size = end - start
	s.found(m, func() error {
		kind, err := textOfSize(m.Size)
		s.in.Out.Visit(m, input.File{Kind: kind, Opened: true})
		return err
	})
	return unpack.Attempt{Real: true}
}

// textLength returns how many bytes of b come before a control character.
func textLength(b []byte) int {
	if i := slices.IndexFunc(b, source.IsControl); i >= 0 {
		return i
	}
	return len(b)
}
