package unpack

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// This file reads tar and ar, the serial archives: each member follows its own
// header, so they can be read from a stream.

// readSerial reads the member m of a tar or ar file c: in place if c is stored, where its
// bytes come next at cur, and otherwise from data. It returns an error only if c itself is broken.
func readSerial(in *input.Input, c input.Content, cur *input.Cursor, m input.Content, data io.Reader) error {
	if c.Store == nil {
		return readStreamed(in, m, data)
	}
	part := m.PlacedIn(c, cur.Position())
	err := in.Read(part)
	if part.Size < m.Size {
		return input.ErrCut
	}
	in.Report(m, err)
	return nil
}

// readStreamed is readSerial for a member that cannot be read in place.
func readStreamed(in *input.Input, m input.Content, data io.Reader) error {
	m.Stream = input.NewCursor(data)
	err := in.Read(m)
	if broken := m.Stream.Source.Failure(); broken != nil {
		return broken
	}
	in.Report(m, err)
	return nil
}

// Tar reads a tar file. It reads on past a damaged header, and past the end marker,
// where anything may have been appended. Reading to the very end also lets a
// decompressor below check its sum.
func Tar(in *input.Input, c input.Content) error {
	cur := in.Open(c)
	var damage error
	for {
		start := cur.Position()
		err := readTarMembers(in, c, cur)
		if errors.Is(err, tar.ErrHeader) || errors.Is(err, tar.ErrFieldTooLong) {
			damage = input.ErrDamaged
		} else if err != nil {
			return err
		}
		if cur.Position() == start {
			return input.ErrDamaged
		}

		// After damage, look for the next header. After an end marker, look for anything.
		block, err := seekBlock(cur, func(block []byte) bool {
			appended := damage == nil && !input.AllZero(block)
			return appended || magic.IsTarHeader(block)
		})
		switch {
		case err != nil:
			return err
		case block == nil:
			return damage
		case magic.IsTarHeader(block):
			continue
		case c.Store != nil:
			Rest(in, c, cur.Position())
			return nil
		default:
			return readStreamed(in, c.UnnamedMember(cur.Position()), cur)
		}
	}
}

// seekBlock moves to the next of a tar file's blocks that is wanted, and returns it without
// consuming it. It returns nil if there is none.
func seekBlock(cur *input.Cursor, wanted func(block []byte) bool) ([]byte, error) {
	toBoundary := int(-cur.Position() & (magic.TarBlock - 1))
	for gap := toBoundary; ; gap = magic.TarBlock {
		cur.Discard(gap) // an error comes again below
		block, err := cur.Peek(magic.TarBlock)
		switch {
		case err != nil && err != io.EOF:
			return nil, err
		case len(block) == 0:
			return nil, nil
		case wanted(block):
			return block, nil
		}
	}
}

// readTarMembers reads up to an end marker.
func readTarMembers(in *input.Input, c input.Content, cur *input.Cursor) error {
	source := &tarSource{cursor: cur}
	r := tar.NewReader(source)
	for {
		h, err := r.Next()
		if err == io.EOF && source.ranOut {
			return input.ErrCut // between two members, which package tar lets pass
		}
		if err == io.EOF {
			return nil
		}
		// A damaged header counts too, or a file of them would have no limit.
		if err := in.NextMember(); err != nil {
			return err
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) { // no path is ever opened
			return err
		}
		if err := readTarMember(in, c, cur, h, r); err != nil {
			return err
		}
	}
}

// readTarMember reads the member whose header is h, or passes it over if it has no bytes.
func readTarMember(in *input.Input, c input.Content, cur *input.Cursor, h *tar.Header, data io.Reader) error {
	m := c.Member(h.Name, h.Size)
	switch h.Typeflag {
	case tar.TypeDir, tar.TypeXGlobalHeader:
	case tar.TypeLink:
		in.Link(m, path.Clean(h.Linkname))
	case tar.TypeSymlink:
		target := "" // an absolute one leads out of the archive
		if !path.IsAbs(h.Linkname) {
			target = path.Join(path.Dir(h.Name), h.Linkname)
		}
		in.Link(m, target)
	case tar.TypeChar, tar.TypeBlock:
		in.Pass(m.ID.Path, "a device")
	case tar.TypeFifo:
		in.Pass(m.ID.Path, "a pipe")
	default:
		if isSparse(h) { // its holes expand as compressed data does
			return readStreamed(in, m, in.Metered(data))
		}
		return readSerial(in, c, cur, m, data)
	}
	return nil
}

// isSparse reports whether a member is stored without its runs of zeros.
func isSparse(h *tar.Header) bool {
	for key := range h.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return h.Typeflag == tar.TypeGNUSparse
}

// A tarSource lets package tar seek past the members of a stored archive, and
// notes whether it asked for more than there was.
type tarSource struct {
	cursor *input.Cursor
	ranOut bool
}

func (s *tarSource) Read(p []byte) (int, error) {
	n, err := s.cursor.Read(p)
	if n < len(p) && err == io.EOF {
		s.ranOut = true
	}
	return n, err
}

func (s *tarSource) Seek(offset int64, whence int) (int64, error) {
	if s.cursor.Stored == nil || whence != io.SeekCurrent || offset < 0 {
		return 0, errors.ErrUnsupported
	}
	err := s.cursor.Skip(offset)
	return s.cursor.Position(), err
}

const (
	arHeaderSize = 60
	maxArNames   = 1 << 20 // names further into GNU's table are shown as their offsets
)

// Ar reads a static library or a Debian package.
func Ar(in *input.Input, c input.Content) error {
	cur := in.Open(c)
	if err := cur.Skip(int64(len(magic.ArSignature))); err != nil {
		return err
	}
	var longNames []byte
	for {
		name, size, err := readArHeader(cur)
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		if err := in.NextMember(); err != nil {
			return err
		}
		end := cur.Position() + size
		switch name {
		case "/", "/SYM64/": // symbol tables
		case "//":
			longNames, err = io.ReadAll(io.LimitReader(cur, min(size, maxArNames)))
		default:
			name, err = arName(name, size, cur, longNames)
			if err == nil {
				m := c.Member(name, end-cur.Position())
				err = readSerial(in, c, cur, m, &exactReader{cur, m.Size})
			}
		}
		if err != nil {
			return err
		}
		if err := cur.Skip(end - cur.Position()); err != nil {
			return err
		}
		cur.Discard(int(size % 2)) // the last member's padding is often left out
	}
}

// readArHeader reads the header of a member, with its name as it stands there.
func readArHeader(r io.Reader) (name string, size int64, err error) {
	var h [arHeaderSize]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return "", 0, err
	}
	size, err = strconv.ParseInt(string(bytes.TrimSpace(h[48:58])), 10, 64)
	if err != nil || size < 0 || string(h[58:]) != "`\n" {
		return "", 0, input.ErrDamaged
	}
	return strings.TrimRight(string(h[:16]), " "), size, nil
}

// arName expands a header's name. BSD's "#1/20" means the first 20 bytes of
// the member, and GNU's "/20" means offset 20 in the table of long names.
func arName(name string, size int64, data io.Reader, longNames []byte) (string, error) {
	if digits, ok := strings.CutPrefix(name, "#1/"); ok {
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || n < 0 || n > min(size, input.MaxName) {
			return "", input.ErrDamaged
		}
		long := make([]byte, n)
		_, err = io.ReadFull(data, long)
		return string(bytes.TrimRight(long, "\x00")), err
	}
	if digits, ok := strings.CutPrefix(name, "/"); ok {
		if n, err := strconv.Atoi(digits); err == nil && 0 <= n && n < len(longNames) {
			long, _, _ := bytes.Cut(longNames[n:min(n+input.MaxName, len(longNames))], []byte("\n"))
			name = string(long)
		}
	}
	return strings.TrimSuffix(name, "/"), nil
}

// An exactReader is like an io.LimitedReader, but fails if r ends early.
type exactReader struct {
	r    io.Reader
	left int64
}

func (e *exactReader) Read(p []byte) (int, error) {
	if e.left == 0 {
		return 0, io.EOF
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	e.left -= int64(n)
	if err == io.EOF && e.left > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}
