package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// UnknownSize is the size of a stream that states none.
const UnknownSize = -1

// A Span is a part of a content.
type Span struct{ Start, End int64 }

// Contains reports whether the byte at offset is in s.
func (s Span) Contains(offset int64) bool { return s.Start <= offset && offset < s.End }

// Overlaps reports whether s and other have a byte in common.
func (s Span) Overlaps(other Span) bool { return s.Start < other.End && other.Start < s.End }

// Shift returns s moved forward by n bytes.
func (s Span) Shift(n int64) Span { return Span{s.Start + n, s.End + n} }

// A Content is the bytes of a file or member, of a format not yet known. They
// are either in a store or, if they can be read only once, in a stream.
type Content struct {
	ID          *Identity
	Name, Local string // as in [File]
	Depth       int    // the archives and compressions around it
	Size        int64  // for a stream, UnknownSize or what its archive claims

	Store  *store
	Offset int64 // in store
	Stream *Cursor
}

// NewContent returns the file or stream at a path on disk, with no bytes attached yet.
func NewContent(path string, size int64) Content {
	id := &Identity{Path: path, Name: filepath.ToSlash(path)}
	return Content{ID: id, Name: filepath.Base(path), Size: size}
}

// Member returns a member of the archive c, with no bytes attached yet.
func (c Content) Member(name string, size int64) Content {
	if len(name) > MaxName {
		name = name[:MaxName] + "..."
	}
	name = strings.TrimPrefix(name, "./")
	id := &Identity{In: c.ID, Name: name}
	id.Path = id.Host().Path + "!" + name
	return Content{ID: id, Name: path.Base(name), Depth: c.Depth + 1, Size: size}
}

// UnnamedMember returns a member of c that has no name but its offset, with no bytes
// attached yet. If it proves to be an archive, its members have names, and their
// paths go directly under that of c.
func (c Content) UnnamedMember(offset int64) Content {
	id := &Identity{Path: c.ID.Path, In: c.ID, Unnamed: true}
	if offset > 0 {
		id.Path += fmt.Sprintf("!@%#x", offset)
	}
	return Content{ID: id, Depth: c.Depth + 1, Size: UnknownSize}
}

// File completes f, which says what the stored content c holds, with its names and
// its bytes. It also records in the identity where those lie.
func (c Content) File(f File) File {
	c.ID.store = c.Store.id
	c.ID.span = Span{c.Offset, c.Offset + c.Size}
	f.ID = c.ID
	f.Path = c.ID.Path
	f.Name = c.Name
	f.Local = c.Local
	f.Size = c.Size
	f.ReaderAt = c.Section()
	return f
}

// Tail returns the stored content c from offset on, as a member.
func (c Content) Tail(offset int64) Content {
	m := c.UnnamedMember(offset)
	m.Size = c.Size
	return m.PlacedIn(c, offset)
}

// Unpacked returns what c decompresses to, which r yields. It is the same file,
// so that a member of a.tar.gz is a.tar.gz!member.
func (c Content) Unpacked(r io.Reader) Content {
	name := c.Name
	if HasCompressedName(name) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return Content{ID: c.ID, Name: name, Depth: c.Depth + 1, Size: UnknownSize, Stream: NewCursor(r)}
}

// HasCompressedName reports whether name has the extension of a compression.
func HasCompressedName(name string) bool {
	return slices.Contains([]string{".gz", ".bz2", ".xz", ".zst", ".lz4"}, strings.ToLower(path.Ext(name)))
}

// PlacedIn places m at offset in the stored archive c, as far as c reaches.
func (m Content) PlacedIn(c Content, offset int64) Content {
	offset = min(offset, c.Size)
	m.Store = c.Store
	m.Offset = c.Offset + offset
	m.Size = min(m.Size, c.Size-offset)
	return m
}

// Section returns a reader of the stored content c.
func (c Content) Section() *io.SectionReader {
	return io.NewSectionReader(c.Store, c.Offset, c.Size)
}

// Head returns the first bytes of c without using them up. If a stream breaks
// within them, the error is returned again by the read that gets that far.
func (c Content) Head() ([]byte, error) {
	if c.Stream != nil {
		head, err := c.Stream.Peek(HeadSize)
		if err == io.EOF {
			err = nil
		}
		return head, err
	}
	head := make([]byte, min(c.Size, HeadSize))
	n, err := c.Section().ReadAt(head, 0)
	if err == io.EOF {
		err = nil
	}
	return head[:n], err
}

// A Cursor reads a content from front to back.
type Cursor struct {
	*bufio.Reader
	Source *Tracker
	Stored *io.SectionReader // nil for a stream
}

// NewCursor returns a cursor that reads r as a stream.
func NewCursor(r io.Reader) *Cursor {
	source := &Tracker{R: r}
	return &Cursor{Reader: bufio.NewReaderSize(source, HeadSize), Source: source}
}

// Open returns a cursor at the start of c.
func (in *Input) Open(c Content) *Cursor {
	if c.Stream != nil {
		return c.Stream
	}
	stored := c.Section()
	cur := NewCursor(Meter{stored, func(int64) error { return in.Ended() }})
	cur.Stored = stored
	return cur
}

// Position returns how many bytes have been consumed.
func (c *Cursor) Position() int64 { return c.Source.n - int64(c.Buffered()) }

// Skip passes over n bytes, and does not read them unless it must.
func (c *Cursor) Skip(n int64) error {
	if c.Stored == nil || n <= int64(c.Buffered()) {
		_, err := io.CopyN(io.Discard, c, n)
		return err
	}
	// Drop what is buffered, and seek as far as the content goes.
	left := c.Stored.Size() - c.Position()
	c.Source.n = c.Position() + min(n, left)
	c.Reset(c.Source)
	if _, err := c.Stored.Seek(c.Source.n, io.SeekStart); err != nil {
		return err
	}
	if n > left {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// SkipZeros moves to the next byte that is not zero.
func (c *Cursor) SkipZeros() error {
	for {
		b, err := c.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			return c.UnreadByte()
		}
	}
}

// A Tracker counts what is read from R. After an error, every read returns it again.
type Tracker struct {
	R   io.Reader
	n   int64
	err error
}

func (t *Tracker) Read(p []byte) (n int, err error) {
	if t.err == nil {
		n, t.err = t.R.Read(p)
		t.n += int64(n)
	}
	return n, t.err
}

// Failure returns the error that broke the stream, if one has.
func (t *Tracker) Failure() error {
	if errors.Is(t.err, io.EOF) {
		return nil
	}
	return t.err
}
