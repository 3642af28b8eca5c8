package walk

import (
	"cmp"
	"io"
	"sync"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A search goes once through a stored file, from front to back. It tries each
// signature that it meets, and reads what proves real as a member. It watches
// the texture of the rest, so as to name what may hide a program.
type search struct {
	*input
	c content

	next   int64 // what is before this has been searched, or read as a member
	opened bool  // whether a member was found
	unread error // the first reason why the file could hold more than was found

	mediaEnd int64 // of the latest picture, sound, font or document
	textEnd  int64 // of the latest text that was offered as source
	searched span  // a part ahead that has been searched in another form
	waste    map[*magic.Format]int64

	programs
	opaque stretch
}

const (
	blockSize  = 4096 // one sample of texture is taken from each block
	windowSize = 64 * blockSize
)

var windows = sync.Pool{New: func() any { return new([windowSize + magic.Lookahead]byte) }}

// run returns an error only if the search could not go on.
func (s *search) run() error {
	buf := windows.Get().(*[windowSize + magic.Lookahead]byte)
	defer windows.Put(buf)
	for s.next < s.c.size {
		start := s.next
		window := buf[:min(int64(len(buf)), s.c.size-start)]
		if n, err := s.c.section().ReadAt(window, start); n < len(window) {
			return cmp.Or(err, io.ErrUnexpectedEOF)
		}
		for end := min(start+windowSize, s.c.size); s.next < end; {
			s.block(window[s.next-start:], int(min(blockSize, end-s.next)))
			if err := s.ended(); err != nil {
				return err
			}
		}
	}
	return nil
}

// block searches the first n bytes of b, which lies at s.next. It stops early
// at what needs no more searching, and leaves s.next after that.
func (s *search) block(b []byte, n int) {
	start := s.next
	if s.searched.contains(start) {
		s.next = s.searched.end
		return
	}
	s.next += int64(n)
	if allZero(b[:min(n+1, len(b))]) {
		s.opaque.add(start, magic.Ordinary)
		return
	}
	for i := 0; i < n; i++ {
		found, f := magic.Find(b[i:], n-i, s.c.size-start-int64(i))
		if i += found; f == nil {
			break
		}
		at := start + int64(i-f.Lead)
		if size := s.signature(f, at, b[i:]); size > 0 {
			s.next = at + size
			return
		}
	}
	texture := magic.TextureOf(b)
	if texture != magic.Ordinary && s.isExplained(start) {
		texture = magic.Ordinary
	}
	s.opaque.add(start, texture)
}

// isExplained reports whether the byte at offset is known to hold no program,
// however random it looks.
func (s *search) isExplained(offset int64) bool {
	return offset < s.mediaEnd || s.isMetadata(offset)
}

// signature deals with a signature of f, which b starts with. It returns how
// many bytes from the given offset on need no more searching.
func (s *search) signature(f *magic.Format, at int64, b []byte) int64 {
	var try func(*magic.Format, content) attempt
	switch {
	case s.searched.contains(at):
	case f.Role == magic.Code && s.isSwept(f.Name, at, at+blockSize):
		return blockSize // what follows the start of a function is more code
	case f.Role == magic.Code:
		s.addPrologue(f.Name, at)
	case f.Role == magic.Trace:
		s.strayGo = s.strayGo || at >= s.programEnd
	case f.Role == magic.Closed:
		if s.unread == nil {
			s.unread = holdsClosed(f, at)
		}
	case f.Role == magic.Source && at >= s.textEnd:
		try = s.trySource
	case f.Role == magic.Media && at >= s.mediaEnd:
		try = s.tryMedia
	case f == magic.Native && at > 0:
		try = s.tryNative
	case f == magic.Wasm && at > 0 && !s.component:
		try = s.tryWasm
	case f.Role == magic.Archive:
		try = s.tryArchive
	case f == magic.Zlib:
		// Pictures, documents and debug information are made of zlib streams.
		if !s.isExplained(at) && s.mayTry(f, at) && s.mayBeZlib(b) {
			try = s.tryStream
		}
	case f.Role == magic.Encoded:
		if s.mayTry(f, at) && s.mayBeEncoded(f, b) {
			try = s.tryStream
		}
	case f.Role == magic.Stream:
		try = s.tryStream
	}
	if try == nil || !s.mayTry(f, at) {
		return 0
	}
	a := try(f, s.c.from(at))
	if a.real {
		s.charge(f, max(a.work-falseStartCost, 0))
	} else {
		s.charge(f, a.work+falseStartCost)
	}
	return a.size
}

// whatIsUnread returns the best reason to doubt that all was found, or nil.
func (s *search) whatIsUnread() error {
	switch {
	case s.unread != nil:
		return s.unread
	case s.strayGo && !s.hasMuchBareCode():
		return errStrayGo
	case s.packed:
		return nil // the program's own fault says more
	}
	return s.opaque.err()
}
