package walk

import (
	"compress/bzip2"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const gzipMagic = "\x1f\x8b\x08"

// A decoder does much work before its first byte, which a file of a few bytes
// can ask for. So that work is charged too, as the bytes that take as long.
const (
	bzip2Setup  = 1 << 20 // it decodes a whole block
	windowSetup = 16      // clearing a window costs its size divided by this
)

// readCompressed reads what c decompresses to under the same path, so that a
// member of a.tar.gz is a.tar.gz!member.
func (in *input) readCompressed(c content, f format) error {
	r, done, err := in.decompress(f, in.open(c))
	if err != nil {
		return err
	}
	defer done()
	name := c.name
	switch ext := path.Ext(name); strings.ToLower(ext) {
	case ".gz", ".bz2", ".xz", ".zst":
		name = strings.TrimSuffix(name, ext)
	}
	return in.read(content{path: c.path, name: name, depth: c.depth + 1, size: unknownSize, stream: newCursor(r)})
}

// decompress returns a metered reader, and a function that frees its memory.
func (in *input) decompress(f format, src *cursor) (r io.Reader, done func(), err error) {
	done = func() {}
	switch f {
	case gzipFormat:
		r, err = newGzipReader(src)
	case bzip2Format:
		r, err = bzip2.NewReader(src), in.spend(bzip2Setup)
	case xzFormat:
		x := &xzReader{src: src, budget: &in.budget}
		r, done = x, x.free
	case zstdFormat:
		r, done, err = in.newZstdReader(src)
	}
	if err != nil {
		return nil, nil, err
	}
	return in.metered(decoder{r}), done, nil
}

// A decoder shields the walk from a library that is fed hostile bytes.
type decoder struct{ r io.Reader }

func (d decoder) Read(p []byte) (n int, err error) {
	defer func() {
		if recover() != nil {
			n, err = 0, errDamaged
		}
	}()
	n, err = d.r.Read(p)
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		err = errWindow
	}
	return n, err
}

// newZstdReader reserves the largest window, since any later frame may use it.
func (in *input) newZstdReader(src *cursor) (io.Reader, func(), error) {
	var h zstd.Header
	if head, _ := src.Peek(zstd.HeaderMaxSize); h.Decode(head) != nil || h.Skippable {
		h.WindowSize = MaxWindow
	} else if h.SingleSegment {
		h.WindowSize = h.FrameContentSize
	}
	if err := in.spend(int64(min(h.WindowSize, MaxWindow)) / windowSetup); err != nil {
		return nil, nil, err
	}
	z, err := zstd.NewReader(src, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(MaxWindow))
	if err == nil {
		err = in.reserve(MaxWindow)
	}
	if err != nil {
		return nil, nil, err
	}
	return z, func() { z.Close(); in.free(MaxWindow) }, nil
}

// A gzipReader reads gzip members back to back. Like gzip itself, and unlike
// the library, it accepts zeros after the last.
type gzipReader struct {
	src    *cursor
	member *gzip.Reader
}

func newGzipReader(src *cursor) (io.Reader, error) {
	g := gzipReader{src, new(gzip.Reader)}
	return g, g.nextMember()
}

func (g gzipReader) nextMember() error {
	err := g.member.Reset(g.src.Reader)
	g.member.Multistream(false)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (g gzipReader) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if err != io.EOF {
			return n, err
		}
		if err = g.src.skipZeros(); err == nil {
			err = g.nextMember()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

func (c *cursor) skipZeros() error {
	for {
		if b, err := c.ReadByte(); err != nil {
			return err
		} else if b != 0 {
			return c.UnreadByte()
		}
	}
}
