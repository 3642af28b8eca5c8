package walk

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const unknownSize = -1

// A span is a part of a content.
type span struct{ start, end int64 }

func (s span) contains(offset int64) bool { return s.start <= offset && offset < s.end }

// A content is the bytes of a file or member, of a format not yet known. They
// are either in a store or, if they can be read only once, in a stream.
type content struct {
	path, name, local string // as in File
	host              string // the path that its members go under, if not its own
	depth             int    // the archives and compressions around it
	size              int64  // for a stream, unknownSize or what its archive claims

	store  *store
	offset int64 // in store
	stream *cursor
}

// member returns a member of the archive c, as yet without bytes.
func (c content) member(name string, size int64) content {
	if len(name) > MaxName {
		name = name[:MaxName] + "..."
	}
	name = strings.TrimPrefix(name, "./")
	return content{path: cmp.Or(c.host, c.path) + "!" + name, name: path.Base(name), depth: c.depth + 1, size: size}
}

// at returns a member of c that has no name but its offset, as yet without
// bytes. If it proves an archive, its members have names, and go directly under c.
func (c content) at(offset int64) content {
	m := content{path: c.path, host: cmp.Or(c.host, c.path), depth: c.depth + 1, size: unknownSize}
	if offset > 0 {
		m.path += fmt.Sprintf("!@%#x", offset)
	}
	return m
}

// from returns the stored content c from offset on, as a member.
func (c content) from(offset int64) content {
	m := c.at(offset)
	m.size = c.size
	return m.within(c, offset)
}

// unpacked returns what c decompresses to, which r yields. It has the same path,
// so that a member of a.tar.gz is a.tar.gz!member.
func (c content) unpacked(r io.Reader) content {
	name := c.name
	switch ext := path.Ext(name); strings.ToLower(ext) {
	case ".gz", ".bz2", ".xz", ".zst", ".lz4":
		name = strings.TrimSuffix(name, ext)
	}
	return content{path: c.path, host: c.host, name: name, depth: c.depth + 1, size: unknownSize, stream: newCursor(r)}
}

// within places m at offset in the stored archive c, as far as c reaches.
func (m content) within(c content, offset int64) content {
	offset = min(offset, c.size)
	m.store, m.offset, m.size = c.store, c.offset+offset, min(m.size, c.size-offset)
	return m
}

func (c content) section() *io.SectionReader {
	return io.NewSectionReader(c.store, c.offset, c.size)
}

// head returns the first bytes of c without using them up. If a stream breaks
// within them, the error comes again to whoever reads that far.
func (c content) head() ([]byte, error) {
	if c.stream != nil {
		head, err := c.stream.Peek(HeadSize)
		if err == io.EOF {
			err = nil
		}
		return head, err
	}
	head := make([]byte, min(c.size, HeadSize))
	n, err := c.section().ReadAt(head, 0)
	if err == io.EOF {
		err = nil
	}
	return head[:n], err
}

// A cursor reads a content from front to back.
type cursor struct {
	*bufio.Reader
	source *tracker
	stored *io.SectionReader // nil for a stream
}

func newCursor(r io.Reader) *cursor {
	source := &tracker{r: r}
	return &cursor{Reader: bufio.NewReaderSize(source, HeadSize), source: source}
}

// open returns a cursor at the start of c.
func (in *input) open(c content) *cursor {
	if c.stream != nil {
		return c.stream
	}
	stored := c.section()
	cur := newCursor(meter{stored, func(int64) error { return in.ended() }})
	cur.stored = stored
	return cur
}

func (c *cursor) position() int64 { return c.source.n - int64(c.Buffered()) }

// skip passes over n bytes, and does not read them unless it must.
func (c *cursor) skip(n int64) error {
	if c.stored == nil || n <= int64(c.Buffered()) {
		_, err := io.CopyN(io.Discard, c, n)
		return err
	}
	left := c.stored.Size() - c.position()
	c.source.n = c.position() + min(n, left)
	c.Reset(c.source)
	if _, err := c.stored.Seek(c.source.n, io.SeekStart); err != nil || n <= left {
		return err
	}
	return io.ErrUnexpectedEOF
}

// A tracker counts what is read from r, and repeats r's first error for good.
type tracker struct {
	r   io.Reader
	n   int64
	err error
}

func (t *tracker) Read(p []byte) (n int, err error) {
	if t.err == nil {
		n, t.err = t.r.Read(p)
		t.n += int64(n)
	}
	return n, t.err
}

// failure returns the error that broke the stream, if one has.
func (t *tracker) failure() error {
	if errors.Is(t.err, io.EOF) {
		return nil
	}
	return t.err
}
