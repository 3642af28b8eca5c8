package walk

import (
	"compress/bzip2"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A decoder does much work before its first byte, which a file of a few bytes
// can ask for. So that work is charged too, as the bytes that take as long.
const (
	bzip2Setup  = 1 << 20 // it decodes a whole block
	lz4Setup    = 1 << 20 // likewise
	windowSetup = 16      // clearing a window costs its size divided by this
)

func (in *input) readCompressed(c content, f *magic.Format) error {
	r, done, err := in.decompress(f, in.open(c), alone)
	if err != nil {
		return err
	}
	defer done()
	return in.read(c.unpacked(r))
}

// A setting says what may follow a compressed stream.
type setting bool

const (
	alone      setting = false // more streams of its kind, or padding; anything else is damage
	amidOthers setting = true  // anything
)

// decompress returns a metered reader, and a function that frees its memory.
func (in *input) decompress(f *magic.Format, src *cursor, where setting) (r io.Reader, done func(), err error) {
	done = func() {}
	switch f {
	case magic.Gzip:
		r, err = newGzipReader(src, where)
	case magic.Zlib:
		r, err = zlib.NewReader(src.Reader)
	case magic.Bzip2:
		r, err = bzip2.NewReader(src), in.spend(bzip2Setup)
	case magic.Lz4:
		r, err = lz4.NewReader(src), in.spend(lz4Setup)
	case magic.Xz:
		x := &xzReader{src: src, where: where, budget: &in.budget}
		r, done = x, x.free
	case magic.Zstd:
		r, done, err = in.newZstdReader(src)
	default:
		r = f.Decode(src.Reader)
	}
	if err != nil {
		return nil, nil, err
	}
	return in.metered(decoder{r, where}), done, nil
}

// shielded calls into a library that is fed hostile bytes.
func shielded[T any](call func() (T, error)) (result T, err error) {
	defer func() {
		if recover() != nil {
			err = errDamaged
		}
	}()
	return call()
}

// A decoder shields the walk from a library's reader, and translates its errors.
type decoder struct {
	r     io.Reader
	where setting
}

func (d decoder) Read(p []byte) (int, error) {
	n, err := shielded(func() (int, error) { return d.r.Read(p) })
	switch {
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = errWindow
	case d.where == amidOthers && isNoNextStream(err):
		err = io.EOF
	}
	return n, err
}

// isNoNextStream reports whether a library has finished one stream, and failed
// to find the signature of another.
func isNoNextStream(err error) bool {
	return errors.Is(err, zstd.ErrMagicMismatch) || errors.Is(err, lz4.ErrInvalidFrame) ||
		errors.Is(err, bzip2.StructuralError("bad magic value in continuation file"))
}

// newZstdReader reserves the largest window, since any later frame may use it.
func (in *input) newZstdReader(src *cursor) (io.Reader, func(), error) {
	var h zstd.Header
	switch head, _ := src.Peek(zstd.HeaderMaxSize); {
	case h.Decode(head) != nil: // it will fail at once
	case h.Skippable:
		h.WindowSize = MaxWindow
	case h.SingleSegment:
		h.WindowSize = h.FrameContentSize
	}
	if h.WindowSize > MaxWindow {
		return nil, nil, errWindow
	}
	if err := in.spend(int64(h.WindowSize) / windowSetup); err != nil {
		return nil, nil, err
	}
	if err := in.reserve(MaxWindow); err != nil {
		return nil, nil, err
	}
	z := zstdDecoders.Get().(*zstd.Decoder)
	z.Reset(src) // which fails only once a decoder is closed
	return z, func() { z.Reset(nil); zstdDecoders.Put(z); in.free(MaxWindow) }, nil
}

// zstdDecoders spares a run of small streams a new window for each.
var zstdDecoders = sync.Pool{New: func() any {
	z, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(MaxWindow))
	return z
}}

// A gzipReader reads gzip members back to back. Like gzip itself, and unlike
// the library, it accepts zeros after the last.
type gzipReader struct {
	src    *cursor
	where  setting
	member *gzip.Reader
}

func newGzipReader(src *cursor, where setting) (io.Reader, error) {
	g := gzipReader{src, where, new(gzip.Reader)}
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
		if err = g.src.nextStream(magic.GzipSignature, g.where); err == nil {
			err = g.nextMember()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

// nextStream returns io.EOF unless another stream of the same file follows.
func (c *cursor) nextStream(signature string, where setting) error {
	if where == alone {
		return c.skipZeros()
	}
	if next, _ := c.Peek(len(signature)); string(next) != signature {
		return io.EOF
	}
	return nil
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
