package unpack

import (
	"compress/bzip2"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A decoder does much work before its first byte, and a tiny file can ask for
// that many times. So it is charged too, as the bytes that take as long to unpack.
const (
	bzip2Setup  = 1 << 20 // it decodes a whole block
	lz4Setup    = 1 << 20 // likewise
	windowSetup = 16      // clearing a window costs its size divided by this
)

func (u *Unpacker) readCompressed(c input.Content, f *magic.Format) error {
	r, done, err := u.Decompress(f, u.In.Open(c), alone)
	if err != nil {
		return err
	}
	defer done()
	return u.Read(c.Unpacked(r))
}

// A setting says what may follow a compressed stream.
type setting bool

const (
	alone      setting = false // more streams of its kind, or padding; anything else is damage
	AmidOthers setting = true  // anything
)

// Decompress returns a metered reader, and a function that frees its memory.
func (u *Unpacker) Decompress(f *magic.Format, src *input.Cursor, where setting) (r io.Reader, done func(), err error) {
	done = func() {}
	switch f {
	case magic.Gzip:
		r, err = newGzipReader(src, where)
	case magic.Zlib:
		r, err = zlib.NewReader(src.Reader)
	case magic.Bzip2:
		r, err = bzip2.NewReader(src), u.In.Budget.Spend(bzip2Setup)
	case magic.Lz4:
		r, err = lz4.NewReader(src), u.In.Budget.Spend(lz4Setup)
	case magic.Xz:
		x := &xzReader{src: src, where: where, budget: &u.In.Budget}
		r, done = x, x.free
	case magic.Zstd:
		r, done, err = u.newZstdReader(src)
	default:
		r = f.Decode(src.Reader)
	}
	if err != nil {
		return nil, nil, err
	}
	return u.In.Metered(decoder{r, where}), done, nil
}

// shielded calls a library with untrusted bytes, and turns a panic into an error.
func shielded[T any](call func() (T, error)) (result T, err error) {
	defer func() {
		if recover() != nil {
			err = input.ErrDamaged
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
		err = input.ErrWindow
	case d.where == AmidOthers && isNoNextStream(err):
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
func (u *Unpacker) newZstdReader(src *input.Cursor) (io.Reader, func(), error) {
	var h zstd.Header
	switch head, _ := src.Peek(zstd.HeaderMaxSize); {
	case h.Decode(head) != nil: // it will fail at once
	case h.Skippable:
		h.WindowSize = input.MaxWindow
	case h.SingleSegment:
		h.WindowSize = h.FrameContentSize
	}
	if h.WindowSize > input.MaxWindow {
		return nil, nil, input.ErrWindow
	}
	if err := u.In.Budget.Spend(int64(h.WindowSize) / windowSetup); err != nil {
		return nil, nil, err
	}
	if err := u.In.Budget.Reserve(input.MaxWindow); err != nil {
		return nil, nil, err
	}
	z := zstdDecoders.Get().(*zstd.Decoder)
	z.Reset(src) // which fails only once a decoder is closed
	return z, func() { z.Reset(nil); zstdDecoders.Put(z); u.In.Budget.Free(input.MaxWindow) }, nil
}

// zstdDecoders spares a run of small streams a new window for each.
var zstdDecoders = sync.Pool{New: func() any {
	z, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(input.MaxWindow))
	return z
}}

// A gzipReader reads gzip members back to back. Like gzip itself, and unlike
// the library, it accepts zeros after the last.
type gzipReader struct {
	src    *input.Cursor
	where  setting
	member *gzip.Reader
}

func newGzipReader(src *input.Cursor, where setting) (io.Reader, error) {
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
		if err = nextStream(g.src, magic.GzipSignature, g.where); err == nil {
			err = g.nextMember()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

// nextStream returns io.EOF unless another stream of the same file follows.
func nextStream(c *input.Cursor, signature string, where setting) error {
	if where == alone {
		return c.SkipZeros()
	}
	if next, _ := c.Peek(len(signature)); string(next) != signature {
		return io.EOF
	}
	return nil
}
