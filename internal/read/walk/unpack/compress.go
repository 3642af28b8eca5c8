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

// A Setting says what may follow a compressed stream.
type Setting bool

const (
	Alone      Setting = false // more streams of its kind, or padding; anything else is damage
	AmidOthers Setting = true  // anything
)

// Decompress returns a reader of what src decompresses to, which charges the input
// for each byte. Closing it frees its memory.
func Decompress(in *input.Input, f *magic.Format, src *input.Cursor, where Setting) (io.ReadCloser, error) {
	d := &decompression{memory: in.NewReservation()}
	var r io.Reader
	var err error
	switch f {
	case magic.Gzip:
		r, err = newGzipReader(src, where)
	case magic.Zlib:
		r, err = zlib.NewReader(src.Reader)
	case magic.Bzip2:
		r = bzip2.NewReader(src)
		err = in.Spend(bzip2Setup)
	case magic.Lz4:
		r = lz4.NewReader(src)
		err = in.Spend(lz4Setup)
	case magic.Xz:
		r = &xzReader{src: src, where: where, in: in, memory: d.memory}
	case magic.Zstd:
		d.zstd, err = newZstdReader(in, src, d.memory)
		r = d.zstd
	default:
		r = f.Decode(src.Reader)
	}
	if err != nil {
		return nil, err
	}
	d.Reader = in.Metered(decoder{r, where})
	return d, nil
}

// A decompression is a reader of decompressed bytes, with what must be given back after it.
type decompression struct {
	io.Reader
	memory *input.Reservation
	zstd   *zstd.Decoder // from the pool, or nil
}

func (d *decompression) Close() error {
	d.memory.Release()
	if d.zstd != nil {
		d.zstd.Reset(nil)
		zstdDecoders.Put(d.zstd)
	}
	return nil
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
	where Setting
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

// newZstdReader takes a decoder for src from the pool. It reserves the largest window,
// since any later frame may use it.
func newZstdReader(in *input.Input, src *input.Cursor, memory *input.Reservation) (*zstd.Decoder, error) {
	window := firstZstdWindow(src)
	if window > input.MaxWindow {
		return nil, input.ErrWindow
	}
	if err := in.Spend(int64(window) / windowSetup); err != nil {
		return nil, err
	}
	if err := memory.Add(input.MaxWindow); err != nil {
		return nil, err
	}
	z := zstdDecoders.Get().(*zstd.Decoder)
	z.Reset(src) // which fails only once a decoder is closed
	return z, nil
}

// firstZstdWindow returns the size of the window that the first frame of src asks for.
func firstZstdWindow(src *input.Cursor) uint64 {
	head, _ := src.Peek(zstd.HeaderMaxSize)
	var h zstd.Header
	err := h.Decode(head)
	switch {
	case err != nil:
		return 0 // the decoder will fail at once
	case h.Skippable:
		return input.MaxWindow // the frame after it may ask for any
	case h.SingleSegment:
		return h.FrameContentSize
	}
	return h.WindowSize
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
	where  Setting
	member *gzip.Reader
}

// newGzipReader reads the header of the first member.
func newGzipReader(src *input.Cursor, where Setting) (io.Reader, error) {
	g := gzipReader{src, where, new(gzip.Reader)}
	return g, g.nextMember()
}

// nextMember reads the header of the member that comes next.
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
		// One member is over, and another may follow.
		err = nextStream(g.src, magic.GzipSignature, g.where)
		if err == nil {
			err = g.nextMember()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

// nextStream passes over any padding after a stream. It returns io.EOF unless another
// stream of the same file follows.
func nextStream(c *input.Cursor, signature string, where Setting) error {
	if where == Alone {
		return c.SkipZeros()
	}
	if next, _ := c.Peek(len(signature)); string(next) != signature {
		return io.EOF
	}
	return nil
}
