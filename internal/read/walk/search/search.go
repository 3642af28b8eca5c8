// Package search looks inside a file that is no archive, at every offset, for
// programs, archives, compressed streams and Go source.
//
// Given an ISO image, it meets the signature of an ELF header, finds that the
// header is sound, and has that part visited as "disk.iso!@0x10800". Given an rpm,
// it meets the signature of gzip, and hands the stream to package unpack.
//
// It also judges the bytes that it could not account for. If they could hide a
// program, the file is skipped, so that "no mark" is never said of them.
package search

import (
	"cmp"
	"errors"
	"io"
	"sync"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/unpack"
	"github.com/gowm/gowm/internal/read/wasm"
	"github.com/gowm/gowm/internal/text"
)

// A search goes once through a stored file, from front to back. It tries each
// signature that it meets, and reads what proves real as a member. It samples
// the remaining bytes, to report any stretch that could hide a program.
type search struct {
	in       *input.Input
	unpacker *unpack.Unpacker
	c        input.Content

	next   int64 // what is before this has been searched, or read as a member
	opened bool  // whether a member was found
	unread error // the first reason why the file could hold more than was found

	mediaEnd int64      // of the latest picture, sound or font
	textEnd  int64      // of the latest text that was offered as source
	searched input.Span // a part ahead that has been searched in another form
	waste    map[*magic.Format]int64

	programs programs
	opaque   stretch
}

const (
	BlockSize  = 4096 // the bytes whose information is judged together
	WindowSize = 64 * BlockSize
)

var windows = sync.Pool{New: func() any { return new([WindowSize + magic.Lookahead]byte) }}

// MaxOtherText is the largest text that is offered as [Text] although neither
// its name nor its start shows any Go. Larger ones are logs and data, and are
// searched for functions like any other bytes.
const MaxOtherText = 4 << 20

// Read visits and searches a file that is no archive, or else an archive
// that could not be opened, for the reason that unopened gives.
func Read(u *unpack.Unpacker, c input.Content, unopened error) error {
	in := u.In
	c, broken := in.Keep(c)
	if c.Store == nil {
		return broken
	}
	defer c.Store.Release()
	s := &search{in: in, unpacker: u, c: c, unread: unopened}
	f := s.identify()

	// A program is visited at once, so that reading and searching it overlap. Any
	// other file is visited last, since its File includes results of the search.
	early := len(f.Programs) > 0
	if early {
		in.Out.Visit(c, f)
	}
	err := cmp.Or(broken, s.run(), s.whatIsUnread())
	switch {
	case in.Ended() != nil:
	case early:
		s.visitBareCode()
	default:
		f.Programs, f.Opened = s.barePrograms(), s.opened || err != nil
		in.Out.Visit(c, f)
	}
	return err
}

// identify tells which reader the searched file is for, by its start. It
// also notes what that reader will cover, so that the search can leave it out.
func (s *search) identify() (f input.File) {
	c := s.c
	switch head, err := c.Head(); {
	case err != nil || s.unread != nil:
		s.unread = cmp.Or(s.unread, err)
	case magic.IsGitTable(head):
		s.mediaEnd = c.Size
	case exe.Sniff(head):
		f.Programs, err = exe.Open(c.Section(), c.Size)
		if err != nil && !errors.Is(err, exe.ErrFormat) {
			s.unread = input.Refusal(err.Error())
		}
		for _, p := range f.Programs {
			s.programs.add(0, p)
		}
	case wasm.Sniff(head):
		f.Kind, s.programs.end = input.Wasm, c.Size
		s.programs.component = !magic.Matches(head, magic.WasmSignature)
		if !s.programs.component {
			s.searchWasmData(c, s.measureWasm(c).data)
		}
	case source.HasGoName(c.Name), source.IsText(head) && (c.Size <= MaxOtherText || source.LooksLikeGo(text.Decode(head))):
		f.Kind, s.unread = textOfSize(c.Size)
		s.textEnd = c.Size
	}
	return f
}

// textOfSize returns Text, unless that much of it cannot be read.
func textOfSize(size int64) (input.Kind, error) {
	if size > source.MaxSize {
		return input.Other, input.TooLarge(source.MaxSize)
	}
	return input.Text, nil
}

// run returns an error only if the search could not go on.
func (s *search) run() error {
	buf := windows.Get().(*[WindowSize + magic.Lookahead]byte)
	defer windows.Put(buf)
	for s.next < s.c.Size {
		start := s.next
		window := buf[:min(int64(len(buf)), s.c.Size-start)]
		if n, err := s.c.Section().ReadAt(window, start); n < len(window) {
			return cmp.Or(err, io.ErrUnexpectedEOF)
		}
		for end := min(start+WindowSize, s.c.Size); s.next < end; {
			s.block(window[s.next-start:], int(min(BlockSize, end-s.next)))
			if err := s.in.Ended(); err != nil {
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
	if s.searched.Contains(start) {
		s.next = s.searched.End
		return
	}
	s.next += int64(n)
	if input.AllZero(b[:min(n+1, len(b))]) {
		s.opaque.add(ordinary)
		return
	}
	for i := 0; i < n; i++ {
		found, f := magic.Find(b[i:], n-i, s.c.Size-start-int64(i))
		if i += found; f == nil {
			break
		}
		at := start + int64(i-f.Lead)
		if size := s.signature(f, at, b[i:]); size > 0 {
			s.next = at + size
			return
		}
	}
	switch {
	case s.c.Size < input.MinHidden-BlockSize: // it has no room for a stretch that counts
	case s.isExplained(start):
		s.opaque.add(ordinary)
	default:
		s.opaque.judge(start, b[:min(BlockSize, len(b))], start < s.programs.end)
	}
}

// isExplained reports whether the byte at offset is known to hold no program,
// however random it looks.
func (s *search) isExplained(offset int64) bool {
	return offset < s.mediaEnd || s.programs.isMetadata(offset)
}

// signature deals with a signature of f, which b starts with. It returns how
// many bytes from the given offset on need no more searching.
func (s *search) signature(f *magic.Format, at int64, b []byte) int64 {
	var try func(*magic.Format, input.Content) unpack.Attempt
	switch {
	case s.searched.Contains(at):
	case f.Role == magic.Code && s.programs.isSwept(f.Name, at, at+BlockSize):
		return BlockSize // what follows the start of a function is more code
	case f.Role == magic.Code:
		s.addPrologue(f.Name, at)
	case f.Role == magic.Trace:
		s.programs.strayGo = s.programs.strayGo || at >= s.programs.end
	case f.Role == magic.Closed:
		if s.unread == nil {
			s.unread = input.HoldsClosed(f, at)
		}
	case f.Role == magic.Source && at >= s.textEnd:
		try = s.trySource
	case f.Role == magic.Media && at >= s.mediaEnd:
		try = s.tryMedia
	case f == magic.Native && at > 0:
		try = s.tryNative
	case f == magic.Wasm && at > 0 && !s.programs.component:
		try = s.tryWasm
	case f.Role == magic.Archive:
		try = s.tryArchive
	case f == magic.Zlib:
		// Pictures and debug information are made of zlib streams.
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
	a := try(f, s.c.Tail(at))
	if a.Real {
		s.charge(f, max(a.Work-falseStartCost, 0))
	} else {
		s.charge(f, a.Work+falseStartCost)
	}
	return a.Size
}

// whatIsUnread returns the best reason to doubt that all was found, or nil.
func (s *search) whatIsUnread() error {
	switch {
	case s.unread != nil:
		return s.unread
	case s.programs.strayGo && len(s.barePrograms()) == 0:
		return input.ErrStrayGo
	case s.programs.packed:
		return nil // the program is reported as packed, which is more useful
	}
	return cmp.Or(s.opaque.err(), s.fragments())
}
