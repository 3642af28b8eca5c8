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

// mayTry reports whether to follow up a signature of the format f, at an offset. It says no
// once too much work has been wasted on that format's false signatures. The allowance grows
// with the offset, so that what follows a run of false signatures is still found.
func (s *search) mayTry(f *magic.Format, at int64) bool {
	if s.waste[f] <= FreeWaste+s.c.Size+at {
		return true
	}
	// What is not followed up could hold a mark, so the file is in doubt. A picture or a
	// sound holds none. Its bytes only stay unexplained, and are judged as any others.
	if f.Role != magic.Media {
		s.doubt(input.ErrFalseStarts)
	}
	return false
}

// charge records work on f that did not move the search forward.
func (s *search) charge(f *magic.Format, work int64) {
	if s.waste == nil {
		s.waste = map[*magic.Format]int64{}
	}
	s.waste[f] += work
	s.in.Spend(work) // run checks whether this used up the budget
}

// admit counts a member that has proved real, and reports whether it may be read.
func (s *search) admit() bool {
	s.opened = true
	return s.in.NextMember() == nil
}

// tryArchive reads the members of the archive that m seems to start with.
func (s *search) tryArchive(f *magic.Format, m input.Content) unpack.Attempt {
	a, err := unpack.Try(s.in, f, m)
	if a.Real && s.admit() {
		s.in.Report(m, err)
	}
	return a
}

// tryStream decompresses or decodes what m seems to start with, and has the result read.
func (s *search) tryStream(f *magic.Format, m input.Content) unpack.Attempt {
	// Some decoders learn that a stream is over only from the four bytes after it.
	// The older form of lz4 has no end, and accepts no others than its signature.
	const padding = magic.OldLz4Signature
	src := input.NewCursor(io.MultiReader(m.Section(), strings.NewReader(padding)))
	spentBefore := s.in.Spent()
	out, broken := s.keepDecompressed(f, m, src)
	if out.Store != nil {
		defer out.Store.Release()
	}
	used := src.Position()
	if broken != nil && used > m.Size {
		broken = input.ErrCut
	}
	if broken != nil && !isRealFault(f, broken, used, out.Size) {
		return unpack.Attempt{Work: used + s.in.Spent() - spentBefore}
	}

	// The stream is real. Even if it broke, what came of it is read.
	if s.admit() {
		var err error
		switch {
		case out.Store == nil:
		case f.Role == magic.Encoded: // the text may run on past the end of what it encodes
			err = s.in.Search(out)
		default:
			err = s.in.Read(out)
		}
		s.in.Report(m, cmp.Or(broken, err))
	}
	return unpack.Attempt{Real: true, Size: max(used-int64(len(padding)), 1)}
}

// keepDecompressed stores what src, the bytes of m, decompresses to. Its results are
// those of [input.Input.Keep].
func (s *search) keepDecompressed(f *magic.Format, m input.Content, src *input.Cursor) (input.Content, error) {
	r, err := unpack.Decompress(s.in, f, src, unpack.AmidOthers)
	if err != nil {
		return input.Content{}, err
	}
	defer r.Close()
	return s.in.Keep(m.Unpacked(r))
}

// isRealFault reports whether err is that of a real stream that broke, and not of a chance
// signature, given how many bytes were used and made before it. Chance bytes can decode
// for a while as zlib, zstd or lz4, whose headers have little to check.
func isRealFault(f *magic.Format, err error, used, made int64) bool {
	refusal, refused := errors.AsType[input.Refusal](err)
	couldBeChance := refusal == input.ErrDamaged || refusal == input.ErrCut || refusal == input.ErrWindow
	if refused && !couldBeChance {
		return true
	}
	strictHeader := f == magic.Gzip || f == magic.Bzip2 || f == magic.Xz
	if strictHeader && made >= input.HeadSize {
		return true
	}
	return used >= input.MinHidden
}

var inflaters = sync.Pool{New: func() any { return flate.NewReader(nil) }}

// mayBeZlib reports whether the start of b decodes as zlib. Its signature comes by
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
	empty := err == nil && made == 0
	return !corrupt && !empty
}

// mayBeEncoded reports whether the start of b decodes in the encoding f.
func (s *search) mayBeEncoded(f *magic.Format, b []byte) bool {
	s.charge(f, textProbeCost)
	return f.Decodes(b)
}

// tryMedia measures the picture, sound or font that m seems to start with. Its bytes
// are still searched, but do not count as hiding anything.
func (s *search) tryMedia(f *magic.Format, m input.Content) unpack.Attempt {
	const shortest = 64 // more than a signature and one empty record
	r := &counter{r: m.Section()}
	size := f.Measure(io.NewSectionReader(r, 0, m.Size))
	s.mediaEnd = s.offsetOf(m) + size
	return unpack.Attempt{Real: size >= shortest, Work: r.n.Load() - size}
}

// offsetOf returns where the part m begins in the searched file.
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
func (s *search) trySource(m input.Content) unpack.Attempt {
	const shortest = 128 // less than any mark
	start := s.startOfText(s.offsetOf(m))
	end := s.endOfText(s.offsetOf(m))
	s.textEnd = end
	if end-start < shortest {
		return unpack.Attempt{}
	}
	if s.admit() {
		text := s.c.Tail(start)
		text.Size = end - start
		kind, err := textOfSize(text.Size)
		s.in.Visit(text, input.File{Kind: kind, Opened: true})
		s.in.Report(text, err)
	}
	return unpack.Attempt{Real: true}
}

// startOfText returns where the text that goes on at offset begins, but no place
// within a text that was offered before.
func (s *search) startOfText(offset int64) int64 {
	buf := make([]byte, BlockSize)
	for {
		before := buf[:min(BlockSize, offset-s.textEnd)]
		n, _ := s.c.Section().ReadAt(before, offset-int64(len(before)))
		slices.Reverse(before)
		length := textLength(before[:n])
		offset -= int64(length)
		if length < BlockSize {
			return offset
		}
	}
}

// endOfText returns where the text that goes on at offset ends.
func (s *search) endOfText(offset int64) int64 {
	buf := make([]byte, BlockSize)
	for {
		n, _ := s.c.Section().ReadAt(buf, offset)
		length := textLength(buf[:n])
		offset += int64(length)
		if length < BlockSize {
			return offset
		}
	}
}

// textLength returns how many bytes of b come before a control character.
func textLength(b []byte) int {
	if i := slices.IndexFunc(b, source.IsControl); i >= 0 {
		return i
	}
	return len(b)
}
