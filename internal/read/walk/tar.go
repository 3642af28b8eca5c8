package walk

import (
	"archive/tar"
	"cmp"
	"errors"
	"io"
	"strings"
)

const tarBlock = 512

// readTar reads on past a damaged header, and past the end marker, where one
// tar may have been appended to another. Reading to the very end also lets a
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
		if err := seekTarHeader(cur); err == io.EOF {
			return damage
		} else if err != nil {
			return err
		}
	}
}

func seekTarHeader(cur *cursor) error {
	for gap := -cur.position() & (tarBlock - 1); ; gap = tarBlock {
		if _, err := cur.Discard(int(gap)); err != nil {
			return err
		}
		if block, err := cur.Peek(tarBlock); err != nil || isTarHeader(block) {
			return err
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
