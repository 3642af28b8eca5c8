package walk

import (
	"archive/zip"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

const (
	zipEncrypted     = 1 << 0
	zipHasDescriptor = 1 << 3

	// zipDirectoryCost is the memory that package zip takes, at worst, for each
	// byte of the directory.
	zipDirectoryCost = 6
)

var zipMethods = map[uint16]*magic.Format{12: magic.Bzip2, 93: magic.Zstd, 95: magic.Xz}

// readZip reads the stored content c by the directory at its end.
func (in *input) readZip(c content) error {
	directory := &zipDirectory{r: c.section(), in: in}
	defer func() { in.free(directory.reserved) }()
	z, err := zip.NewReader(directory, c.size)
	directory.loaded = true
	if _, ok := errors.AsType[refusal](err); ok {
		return err
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) || isInnerZip(c, z) {
		return in.salvageZip(c)
	}

	// Members that do not overlap cannot add up to more than the whole.
	room := uint64(c.size)
	var listed []span
	for _, f := range z.File {
		if err := in.nextMember(); err != nil {
			return err
		}
		m := c.member(f.Name, int64(min(f.UncompressedSize64, math.MaxInt64)))
		offset, err := f.DataOffset()
		switch {
		case strings.HasSuffix(f.Name, "/") && m.size == 0:
		case f.Mode()&fs.ModeSymlink != 0 && m.size <= MaxName:
			in.pass(m.path, "a link")
		case err != nil || offset < 0 || offset > c.size || f.CompressedSize64 > uint64(c.size-offset):
			in.report(m, errDamaged)
		case f.CompressedSize64 > room:
			return errOverlap
		default:
			room -= f.CompressedSize64
			data := content{size: int64(f.CompressedSize64)}.within(c, offset)
			listed = append(listed, span{offset, offset + data.size})
			in.report(m, in.readZipMember(m, data, &f.FileHeader))
		}
	}
	in.readZipGaps(c, listed, directory.reserved/zipDirectoryCost)
	return nil
}

// isInnerZip reports whether z is not the zip that c starts as, but one that
// was stored in it and is left at the end because c is cut short.
func isInnerZip(c content, z *zip.Reader) bool {
	first, err := readLocalHeader(c, 0)
	if err != nil {
		return false
	}
	for _, f := range z.File {
		if offset, err := f.DataOffset(); err != nil || offset == first.offset {
			return false
		}
	}
	return true
}

// readZipMember reads m, whose packed bytes are the stored content data.
func (in *input) readZipMember(m, data content, h *zip.FileHeader) error {
	var r io.Reader
	switch f, known := zipMethods[h.Method]; {
	case h.Flags&zipEncrypted != 0:
		return errEncrypted
	case h.Method == zip.Store:
		m.size = data.size
		return in.read(m.within(data, 0))
	case h.Method == zip.Deflate:
		r = in.metered(decoder{r: flate.NewReader(in.open(data).Reader)})
	case known:
		decompressed, done, err := in.decompress(f, in.open(data), alone)
		if err != nil {
			return err
		}
		defer done()
		r = decompressed
	default:
		return refusef("compressed by zip method %d, which gowm cannot open; unpack it first", h.Method)
	}
	m.stream = newCursor(withChecksum(r, h.CRC32))
	return in.read(m)
}

// A zipDirectory is a zip file that reserves memory for what is read from it,
// until its directory is loaded. Package zip keeps the whole directory, and
// reads it to its end whatever size the file declares.
type zipDirectory struct {
	r        io.ReaderAt
	in       *input
	loaded   bool
	reserved int64
}

func (d *zipDirectory) ReadAt(p []byte, offset int64) (int, error) {
	if !d.loaded {
		cost := int64(len(p)) * zipDirectoryCost
		if err := d.in.reserve(cost); err != nil {
			return 0, err
		}
		d.reserved += cost
	}
	return d.r.ReadAt(p, offset)
}

// withChecksum makes r check its CRC-32, unless the archive states none.
func withChecksum(r io.Reader, want uint32) io.Reader {
	if want == 0 {
		return r
	}
	return checkedReader{r, crc32.NewIEEE(), want}
}

// A checkedReader fails at the end of r if the checksum is not the one wanted.
type checkedReader struct {
	r    io.Reader
	sum  hash.Hash32
	want uint32
}

func (c checkedReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.sum.Write(p[:n])
	if err == io.EOF && c.sum.Sum32() != c.want {
		err = errDamaged
	}
	return n, err
}
