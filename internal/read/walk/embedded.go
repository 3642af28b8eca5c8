package walk

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/flate"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// This file has a search's attempts on archives, streams and media.
// Each is given m, the file from a signature to its end.

// found reads a member that has proved real, and reports its fault.
func (s *search) found(m content, read func() error) {
	s.opened = true
	if s.nextMember() == nil {
		s.report(m, read())
	}
}

func (s *search) tryArchive(f *magic.Format, m content) attempt {
	if m.depth >= MaxDepth {
		s.unread = cmp.Or(s.unread, errDepth)
		return attempt{}
	}
	a, err := s.readArchive(f, m)
	if a.real {
		s.found(m, func() error { return err })
	}
	return a
}

func (s *search) tryStream(f *magic.Format, m content) attempt {
	if m.depth >= MaxDepth {
		s.unread = cmp.Or(s.unread, errDepth)
		return attempt{}
	}
	// Some decoders learn that a stream is over only from the four bytes after it.
	// The older form of lz4 has no end, and accepts no others than its signature.
	const padding, overrun = magic.OldLz4Signature, 4
	src, before := newCursor(io.MultiReader(m.section(), strings.NewReader(padding))), s.unpacked
	var out content
	r, done, err := s.decompress(f, src, amidOthers)
	if err == nil {
		out, err = s.keep(m.unpacked(r))
		done()
	}
	if out.store != nil {
		defer out.store.release()
	}
	used := src.position()
	if used > m.size && err != nil {
		err = errCut
	}
	if err != nil && !isRealFault(f, err, used, out.size) {
		return attempt{work: used + s.unpacked - before}
	}
	s.found(m, func() error {
		switch {
		case out.store == nil:
			return err
		case f.Role == magic.Encoded: // the text may run on past the end of what it encodes
			return cmp.Or(err, s.readLeaf(out, nil))
		}
		return cmp.Or(err, s.read(out))
	})
	return attempt{real: true, size: max(used-overrun, 1)}
}

// isRealFault tells a stream that broke from a signature that began none, given
// how many bytes were used and made before the error. Chance bytes can decode
// for a while as zlib, zstd or lz4, whose headers have little to check.
func isRealFault(f *magic.Format, err error, used, made int64) bool {
	if r, ok := errors.AsType[refusal](err); ok && r != errDamaged && r != errCut && r != errWindow {
		return true
	}
	return used >= MinHidden || made >= HeadSize && (f == magic.Gzip || f == magic.Bzip2 || f == magic.Xz)
}

// mayBeZlib decodes the start of a stream in memory. Zlib's signature comes by
// chance in every 16 KiB, which is too often for a full attempt.
func (s *search) mayBeZlib(b []byte) bool {
	const headerSize, probeSize = 2, 512
	s.charge(magic.Zlib, zlibProbeCost)
	src := bytes.NewReader(b[headerSize:min(len(b), probeSize)])
	if s.inflater == nil {
		s.inflater = flate.NewReader(src)
	}
	s.inflater.(flate.Resetter).Reset(src, nil)
	made, err := io.Copy(io.Discard, s.inflater)
	s.charge(magic.Zlib, made)
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	return !corrupt && (err != nil || made > 0)
}

func (s *search) mayBeEncoded(f *magic.Format, b []byte) bool {
	s.charge(f, textProbeCost)
	return f.Decodes(b)
}

func (s *search) tryMedia(f *magic.Format, m content) attempt {
	const shortest = 64 // more than a signature and one empty record
	r := &counter{r: m.section()}
	size := f.Measure(io.NewSectionReader(r, 0, m.size))
	s.mediaEnd = s.offsetOf(m) + size
	return attempt{real: size >= shortest, work: r.n.Load() - size}
}

func (s *search) offsetOf(m content) int64 { return m.offset - s.c.offset }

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
