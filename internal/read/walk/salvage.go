package walk

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// This file reads a zip without its directory, by the header that stands before
// each member.

// salvageZip reads a zip that has lost its directory. It always returns an error,
// as it cannot tell what is missing.
func (in *input) salvageZip(c content) error {
	end, cutOne, err := in.readWholeMembers(c)
	if cutOne != nil {
		// The cut is the archive's fault, and is reported as such.
		in.readZipMember(c.member(cutOne.Name, unknownSize), c.from(cutOne.offset), &cutOne.FileHeader)
	} else if c.size-end >= MinHidden {
		in.readRest(c, end)
	}
	return err
}

// readEmbeddedZip reads a zip that a search found. Whatever stops it is left to
// the search, which finds any later members by their own signatures.
func (in *input) readEmbeddedZip(c content) (attempt, error) {
	end, cutOne, _ := in.readWholeMembers(c)
	a := attempt{real: end > 0, size: end}
	if cutOne == nil {
		return a, nil
	}
	if cutOne.Flags&zipHasDescriptor != 0 {
		a.work = c.size - end
	}
	return a, errCut
}

// readWholeMembers returns where the members that it read end, and what stopped
// it. If that is a member that runs to the end of c, it returns its header too.
func (in *input) readWholeMembers(c content) (end int64, cutOne *localHeader, err error) {
	for {
		h, err := readLocalHeader(c, end)
		if err := cmp.Or(err, in.nextMember()); err != nil {
			return end, nil, err
		}
		data := c.from(h.offset)
		size := int64(min(h.CompressedSize64, math.MaxInt64))
		if h.Flags&zipHasDescriptor != 0 {
			size = in.packedSize(data)
		}
		if size >= data.size {
			return end, &h, errCut
		}
		data.size = size
		if m := c.member(h.Name, unknownSize); !strings.HasSuffix(h.Name, "/") || size > 2 {
			in.report(m, in.readZipMember(m, data, &h.FileHeader))
		}
		end = h.offset + size
		end += descriptorSize(c, end)
	}
}

// hasZipEnd reports whether the record that ends a zip is near the end of c.
func hasZipEnd(c content) bool {
	const near, recordSize = 512, 22
	tail, _ := io.ReadAll(c.from(max(c.size-near, 0)).section())
	i := bytes.LastIndex(tail, []byte(magic.ZipEndSignature))
	return i >= 0 && i+recordSize <= len(tail)
}

// zip64Sizes starts the extra field that has a member's two sizes in 64 bits.
const zip64Sizes = "\x01\x00\x10\x00"

// A localHeader is what a zip says of a member just before its data.
type localHeader struct {
	zip.FileHeader
	offset int64 // of the data
}

func readLocalHeader(c content, offset int64) (h localHeader, err error) {
	var b [30]byte
	if n, _ := c.section().ReadAt(b[:], offset); n < len(b) || magic.Matches(b[:], "PK\x01\x02") && !hasZipEnd(c) {
		return h, errCut
	}
	if !magic.Matches(b[:], magic.ZipSignature) {
		return h, errDamaged
	}
	le := binary.LittleEndian
	nameSize := int(le.Uint16(b[26:]))
	rest := make([]byte, nameSize+int(le.Uint16(b[28:])))
	if n, _ := c.section().ReadAt(rest, offset+int64(len(b))); n < len(rest) {
		return h, errCut
	}
	h.Name = string(rest[:nameSize])
	h.Flags, h.Method = le.Uint16(b[6:]), le.Uint16(b[8:])
	h.CompressedSize64 = uint64(le.Uint32(b[18:]))
	h.offset = offset + int64(len(b)+len(rest))
	for extra := rest[nameSize:]; len(extra) >= 20; {
		if magic.Matches(extra, zip64Sizes) {
			h.CompressedSize64 = le.Uint64(extra[12:])
		}
		extra = extra[min(4+int(le.Uint16(extra[2:])), len(extra)):]
	}
	return h, nil
}

// packedSize finds the end of a member whose header does not give its size. A
// descriptor follows, which is told from chance by stating its own distance from
// the start. If there is none, the member takes all of data.
func (in *input) packedSize(data content) int64 {
	const needed = 12 // the signature, the checksum and the low half of the size
	cur := in.open(data)
	for {
		window, _ := cur.Peek(HeadSize)
		if len(window) < needed {
			return data.size
		}
		starts := len(window) - needed + 1
		for i := 0; ; i++ {
			j := bytes.Index(window[i:], []byte(magic.ZipSizesSignature))
			i += j
			if j < 0 || i >= starts {
				break
			}
			if size := cur.position() + int64(i); binary.LittleEndian.Uint32(window[i+8:]) == uint32(size) {
				return size
			}
		}
		cur.Discard(starts)
	}
}

// descriptorSize returns the size of the descriptor at offset, if one is there.
// It has sizes of 32 or of 64 bits, as the place of the next header shows.
func descriptorSize(c content, offset int64) int64 {
	b, _ := io.ReadAll(io.NewSectionReader(c.section(), offset, 18))
	switch {
	case !magic.Matches(b, magic.ZipSizesSignature):
		return 0
	case len(b) == 18 && string(b[16:]) != "PK":
		return 24
	}
	return 16
}
