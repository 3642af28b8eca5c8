// Package search looks inside a file that is no archive, at every offset, for
// programs, archives, compressed streams and Go source.
//
// Given an ISO image, it meets the signature of an ELF header, finds that the
// header is sound, and has that part visited as "disk.iso!@0x10800". Given an rpm,
// it meets the signature of gzip, has package unpack decompress the stream, and hands
// the result back to the input's driver.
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
	in *input.Input
	c  input.Content

	next   int64 // what is before this has been searched, or read as a member
	opened bool  // whether a member was found
	unread error // the first reason why the file could hold more than was found

	mediaEnd int64      // of the latest picture, sound or font
	textEnd  int64      // of the latest text that was offered as source
	searched input.Span // a part ahead that has been searched in another form

	waste    map[*magic.Format]int64 // the work on each format's false signatures
	programs programs
	opaque   stretch // judges the bytes that nothing explains
}

const (
	BlockSize  = 4096 // the bytes whose information is judged together
	WindowSize = 64 * BlockSize
)

var windows = sync.Pool{New: func() any { return new([WindowSize + magic.Lookahead]byte) }}

// MaxOtherText is the largest text that is offered as [input.Text] although neither
// its name nor its start shows any Go. Larger ones are logs and data, and are
// searched for functions like any other bytes.
const MaxOtherText = 4 << 20

// File visits and searches a file that is no archive, or else an archive
// that could not be opened, for the reason that unopened gives.
func File(in *input.Input, c input.Content, unopened error) error {
	c, broken := in.Keep(c)
	if c.Store == nil {
		return broken
	}
	defer c.Store.Release()
	s := &search{in: in, c: c, unread: unopened}
	f := s.identify()

	// A program is visited at once, so that reading and searching it overlap. Any
	// other file is visited last, since its File includes results of the search.
	early := len(f.Programs) > 0
	if early {
		in.Visit(c, f)
	}
	err := s.run() // also if the stream broke, for what came of it
	err = cmp.Or(broken, err)
	switch {
	case in.Ended() != nil:
	case early:
		s.visitBareCode()
	default:
		f.Programs = s.barePrograms()
		f.Opened = s.opened || err != nil
		in.Visit(c, f)
	}
	return err
}

// identify tells which reader the searched file is for, by its start. It
// also notes what that reader will cover, so that the search can leave it out.
func (s *search) identify() (f input.File) {
	c := s.c
	head, err := c.Head()
	s.doubt(err)
	switch {
	case s.unread != nil:
	case magic.IsGitTable(head, c.Size):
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
		f.Kind = input.Wasm
		s.programs.end = c.Size
		s.programs.component = !magic.Matches(head, magic.WasmSignature)
		if !s.programs.component {
			s.searchWasmData(c, s.measureWasm(c).data)
		}
	case mayBeSource(c, head):
		f.Kind, s.unread = textOfSize(c.Size)
		s.textEnd = c.Size
	}
	return f
}

// mayBeSource reports whether a file that starts with head is to be offered whole as text.
func mayBeSource(c input.Content, head []byte) bool {
	if source.HasGoName(c.Name) {
		return true
	}
	if !source.IsText(head) {
		return false
	}
	return c.Size <= MaxOtherText || source.LooksLikeGo(text.Decode(head))
}

// doubt records a reason why the file could hold more than was found, unless it has one.
func (s *search) doubt(reason error) {
	if s.unread == nil {
		s.unread = reason
	}
}

// textOfSize returns Text, unless that much of it cannot be read.
func textOfSize(size int64) (input.Kind, error) {
	if size > source.MaxSize {
		return input.Other, input.TooLarge(source.MaxSize)
	}
	return input.Text, nil
}

// run searches the whole file, a window at a time. It returns the best reason to
// doubt that all was found, or nil.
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
	return s.whatIsUnread()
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
		if f == nil {
			break
		}
		i += found
		at := start + int64(i-f.Lead)
		if size := s.signature(f, at, b[i:]); size > 0 {
			s.next = at + size
			return
		}
	}
	// Nothing here was read as a member, so judge what the block could hide.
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

// signature reads or notes what a signature of f begins, at the start of b. It returns how
// many bytes from the given offset on need no more searching.
func (s *search) signature(f *magic.Format, at int64, b []byte) int64 {
	if s.searched.Contains(at) {
		return 0
	}
	// Some signatures are only noted.
	switch f.Role {
	case magic.Code:
		if s.programs.isSwept(f.Name, at, at+BlockSize) {
			return BlockSize // what follows the start of a function is more code
		}
		s.addPrologue(f.Name, at)
		return 0
	case magic.Trace:
		if at >= s.programs.end {
			s.programs.strayGo = true
		}
		return 0
	case magic.Closed:
		if s.unread == nil {
			s.unread = input.HoldsClosed(f, at)
		}
		return 0
	}

	// The others are tried, and work that leads nowhere is charged to their format.
	if !s.isWorthTrying(f, at, b) {
		return 0
	}
	a := s.try(f, s.c.Tail(at))
	if a.Real {
		s.charge(f, max(a.Work-falseStartCost, 0))
	} else {
		s.charge(f, a.Work+falseStartCost)
	}
	return a.Size
}

// isWorthTrying reports whether a signature of f, which b starts with, may begin
// something that is not known yet.
func (s *search) isWorthTrying(f *magic.Format, at int64, b []byte) bool {
	switch {
	case f.Role == magic.Source && at < s.textEnd:
		return false
	case f.Role == magic.Media && at < s.mediaEnd:
		return false
	case f.Role == magic.Program && at == 0: // identify has dealt with it
		return false
	case f == magic.Wasm && s.programs.component:
		return false
	case f == magic.Zlib && s.isExplained(at): // pictures and debug information are made of such streams
		return false
	}
	if !s.mayTry(f, at) {
		return false
	}
	// These signatures are so common that a quick probe goes first.
	switch {
	case f == magic.Zlib:
		return s.mayBeZlib(b)
	case f.Role == magic.Encoded:
		return s.mayBeEncoded(f, b)
	}
	return true
}

// try reads m, the file from a signature of f to its end, as far as it proves to be of that format.
func (s *search) try(f *magic.Format, m input.Content) unpack.Attempt {
	switch {
	case f.Role == magic.Source:
		return s.trySource(m)
	case f.Role == magic.Media:
		return s.tryMedia(f, m)
	case f == magic.Native:
		return s.tryNative(m)
	case f == magic.Wasm:
		return s.tryWasm(m)
	}
	if err := s.in.MayOpen(m); err != nil {
		s.doubt(err)
		return unpack.Attempt{}
	}
	if f.Role == magic.Archive {
		return s.tryArchive(f, m)
	}
	return s.tryStream(f, m)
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
	if err := s.opaque.err(); err != nil {
		return err
	}
	return s.fragments()
}
