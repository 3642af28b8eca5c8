package wasm

import (
	"fmt"
	"io"
)

const bufferSize = 32 << 10

// A reader decodes the numbers of the binary format from a part of the file.
// After its first error it returns zeros, so callers check only where they loop.
type reader struct {
	file io.ReaderAt
	size int64 // of the file; to read past it is errCut
	end  int64 // of the part; to read past it is errMalformed
	err  error

	at   int64
	buf  []byte
	base int64 // the offset of buf
}

func (p *Program) reader(s span) *reader {
	return &reader{file: p.file, size: p.size, at: s.start, end: s.end}
}

// reset moves r to another part, and keeps what it has buffered.
func (r *reader) reset(s span) { r.at, r.end, r.err = s.start, s.end, nil }

func (r *reader) offset() int64 { return r.at }

func (r *reader) more() bool { return r.err == nil && r.at < r.end }

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// seek moves to offset, and reports whether that is within bounds.
func (r *reader) seek(offset int64) bool {
	switch {
	case offset > r.size:
		r.fail(errCut)
	case offset > r.end:
		r.fail(errMalformed)
	case r.err == nil:
		r.at = offset
	}
	return r.err == nil
}

func (r *reader) skip(n int64) { r.seek(r.at + n) }

func (r *reader) byte() byte {
	i := r.at - r.base
	if uint64(i) >= uint64(len(r.buf)) || r.at >= r.end || r.err != nil {
		return r.refill()
	}
	r.at++
	return r.buf[i]
}

// refill is byte for when the buffer does not have it.
func (r *reader) refill() byte {
	base := r.at
	if !r.seek(base + 1) {
		return 0
	}
	if r.buf == nil {
		r.buf = make([]byte, min(bufferSize, r.size))
	}
	n, err := r.file.ReadAt(r.buf[:min(int64(cap(r.buf)), r.size-base)], base)
	r.buf, r.base = r.buf[:n], base
	if n > 0 {
		return r.buf[0]
	}
	if err == io.EOF {
		r.fail(errCut)
	}
	r.fail(fmt.Errorf("the WebAssembly module cannot be read: %w", err))
	return 0
}

// fixed reads a little-endian number of n bytes.
func (r *reader) fixed(n int) (v uint64) {
	for i := range n {
		v |= uint64(r.byte()) << (8 * i)
	}
	return v
}

// leb reads a LEB128 number of at most the given width, and tells how many bits
// its bytes held.
func (r *reader) leb(width int) (v uint64, bits int) {
	for bits < width {
		b := r.byte()
		v |= uint64(b&0x7f) << bits
		bits += 7
		if b < 0x80 {
			return v, bits
		}
	}
	r.fail(errMalformed)
	return 0, bits
}

func (r *reader) u32() uint32 {
	v, _ := r.leb(32)
	return uint32(v)
}

func (r *reader) u64() uint64 {
	v, _ := r.leb(64)
	return v
}

func (r *reader) s64() int64 {
	v, bits := r.leb(64)
	spare := max(64-bits, 0)
	return int64(v) << spare >> spare
}

// text reads n bytes. The caller bounds n.
func (r *reader) text(n int64) string {
	b := make([]byte, n)
	for i := range b {
		b[i] = r.byte()
	}
	return string(b)
}

// valueType passes over a value type, or a block type, which is either that or
// the index of a signature.
func (r *reader) valueType() {
	const refNull, ref = -0x1d, -0x1c // followed by a heap type
	if t := r.s64(); t == refNull || t == ref {
		r.s64()
	}
}
