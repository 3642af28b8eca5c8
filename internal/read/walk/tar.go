package walk

import (
	"archive/tar"
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// readTar reads on past a damaged header, and past the end marker, where
// anything may have been appended. Reading to the very end also lets a
// decompressor below check its sum.
func (in *input) readTar(c content) error {
	cur := in.open(c)
	var damage error
	for {
		start := cur.position()
		if err := in.readTarMembers(c, cur); errors.Is(err, tar.ErrHeader) || errors.Is(err, tar.ErrFieldTooLong) {
			damage = errDamaged
		} else if err != nil {
			return err
		}
		if cur.position() == start {
			return errDamaged
		}
		block, err := seekBlock(cur, func(block []byte) bool { return magic.IsTarHeader(block) || damage == nil && !allZero(block) })
		switch {
		case err != nil:
			return err
		case block == nil:
			return damage
		case magic.IsTarHeader(block):
		case c.store != nil:
			in.readRest(c, cur.position())
			return nil
		default:
			return in.readStreamed(c.at(cur.position()), cur)
		}
	}
}

// seekBlock moves to the next block that is wanted and returns it, or nil.
func seekBlock(cur *cursor, wanted func(block []byte) bool) ([]byte, error) {
	for gap := int(-cur.position() & (magic.TarBlock - 1)); ; gap = magic.TarBlock {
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
func (in *input) readTarMembers(c content, cur *cursor) error {
	source := &tarSource{cursor: cur}
	r := tar.NewReader(source)
	for {
		h, err := r.Next()
		switch {
		case err == io.EOF && source.ranOut:
			return errCut // between two members, which package tar lets pass
		case err == io.EOF:
			return nil
		case err != nil && !errors.Is(err, tar.ErrInsecurePath): // no path is ever opened
			return cmp.Or(in.nextMember(), err)
		}
		if err := in.nextMember(); err != nil {
			return err
		}
		switch m := c.member(h.Name, h.Size); h.Typeflag {
		case tar.TypeDir, tar.TypeXGlobalHeader:
		case tar.TypeLink, tar.TypeSymlink:
			in.pass(m.path, "a link")
		case tar.TypeChar, tar.TypeBlock:
			in.pass(m.path, "a device")
		case tar.TypeFifo:
			in.pass(m.path, "a pipe")
		default:
			if isSparse(h) { // its holes expand as compressed data does
				err = in.readStreamed(m, in.metered(r))
			} else {
				err = in.readSerial(c, cur, m, r)
			}
			if err != nil {
				return err
			}
		}
	}
}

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
	cursor *cursor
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
	if s.cursor.stored == nil || whence != io.SeekCurrent || offset < 0 {
		return 0, errors.ErrUnsupported
	}
	err := s.cursor.skip(offset)
	return s.cursor.position(), err
}
