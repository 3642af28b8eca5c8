package unpack

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/gowm/gowm/internal/read/walk/input"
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

// Zip reads the stored content c by the directory at its end.
func Zip(in *input.Input, c input.Content) error {
	directory := &zipDirectory{r: c.Section(), memory: in.NewReservation()}
	defer directory.memory.Release()
	z, err := zip.NewReader(directory, c.Size)
	directory.loaded = true
	if _, ok := errors.AsType[input.Refusal](err); ok {
		return err
	}
	noDirectory := err != nil && !errors.Is(err, zip.ErrInsecurePath) // no path is ever opened
	if noDirectory || isInnerZip(c, z) {
		return salvageZip(in, c)
	}

	// Members that do not overlap cannot add up to more than the whole.
	room := uint64(c.Size)
	var listed []input.Span
	for _, f := range z.File {
		if err := in.NextMember(); err != nil {
			return err
		}
		m := c.Member(f.Name, int64(min(f.UncompressedSize64, math.MaxInt64)))
		offset, err := f.DataOffset()
		switch {
		case strings.HasSuffix(f.Name, "/") && m.Size == 0:
		case f.Mode()&fs.ModeSymlink != 0 && m.Size <= input.MaxName:
			in.Link(m, "")
		case err != nil || offset < 0 || offset > c.Size || f.CompressedSize64 > uint64(c.Size-offset):
			in.Report(m, input.ErrDamaged)
		case f.CompressedSize64 > room:
			return input.ErrOverlap
		default:
			room -= f.CompressedSize64
			data := input.Content{Size: int64(f.CompressedSize64)}.PlacedIn(c, offset)
			listed = append(listed, input.Span{Start: offset, End: offset + data.Size})
			in.Report(m, readZipMember(in, m, data, &f.FileHeader))
		}
	}
	readZipGaps(in, c, listed, directory.size)
	return nil
}

// isInnerZip reports whether z is not the zip that c starts as, but one that
// was stored in it and is left at the end because c is cut short.
func isInnerZip(c input.Content, z *zip.Reader) bool {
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
func readZipMember(in *input.Input, m, data input.Content, h *zip.FileHeader) error {
	var r io.Reader
	f, known := zipMethods[h.Method]
	switch {
	case h.Flags&zipEncrypted != 0:
		return input.ErrEncrypted
	case h.Method == zip.Store:
		m.Size = data.Size
		return in.Read(m.PlacedIn(data, 0))
	case h.Method == zip.Deflate:
		r = in.Metered(decoder{r: flate.NewReader(in.Open(data).Reader)})
	case known:
		decompressed, err := Decompress(in, f, in.Open(data), Alone)
		if err != nil {
			return err
		}
		defer decompressed.Close()
		r = decompressed
	default:
		return input.Refusef("compressed by zip method %d, which gowm cannot open; unpack it first", h.Method)
	}
	m.Stream = input.NewCursor(withChecksum(r, h.CRC32))
	return in.Read(m)
}

// A zipDirectory is a zip file that reserves memory for what is read from it,
// until its directory is loaded. Package zip keeps the whole directory, and
// reads it to its end whatever size the file declares.
type zipDirectory struct {
	r      io.ReaderAt
	memory *input.Reservation
	loaded bool
	size   int64 // how much was read to load it
}

func (d *zipDirectory) ReadAt(p []byte, offset int64) (int, error) {
	if !d.loaded {
		if err := d.memory.Add(int64(len(p)) * zipDirectoryCost); err != nil {
			return 0, err
		}
		d.size += int64(len(p))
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
		err = input.ErrDamaged
	}
	return n, err
}

// ZipGap is more than the headers and padding between two members.
const ZipGap = 132 << 10

// readZipGaps reads the long stretches of c that are neither listed members nor
// the directory, which takes up no more than the given size at its end.
func readZipGaps(in *input.Input, c input.Content, listed []input.Span, directorySize int64) {
	slices.SortFunc(listed, func(a, b input.Span) int { return cmp.Compare(a.Start, b.Start) })
	end := int64(0)
	for _, next := range append(listed, input.Span{Start: c.Size - directorySize}) {
		if next.Start-end > ZipGap {
			upToNext := c
			upToNext.Size = next.Start
			Rest(in, upToNext, end)
		}
		end = max(end, next.End)
	}
}

// salvageZip reads a zip that has lost its directory. It always returns an error,
// as it cannot tell what is missing.
func salvageZip(in *input.Input, c input.Content) error {
	end, cutOne, err := readWholeMembers(in, c)
	if cutOne != nil {
		// The cut is the archive's fault, and is reported as such.
		readZipMember(in, c.Member(cutOne.Name, input.UnknownSize), c.Tail(cutOne.offset), &cutOne.FileHeader)
	} else if c.Size-end >= input.MinHidden {
		Rest(in, c, end)
	}
	return err
}

// readEmbeddedZip reads a zip that a search found. Whatever stops it is left to
// the search, which finds any later members by their own signatures.
func readEmbeddedZip(in *input.Input, c input.Content) (Attempt, error) {
	end, cutOne, _ := readWholeMembers(in, c)
	a := Attempt{Real: end > 0, Size: end}
	if cutOne == nil {
		return a, nil
	}
	if cutOne.Flags&zipHasDescriptor != 0 {
		a.Work = c.Size - end
	}
	return a, input.ErrCut
}

// readWholeMembers reads a zip from the front, by the header before each member. It
// returns where the members that it read end, and what stopped it.
// If that is a member that runs to the end of c, it returns its header too.
func readWholeMembers(in *input.Input, c input.Content) (end int64, cutOne *localHeader, err error) {
	for {
		h, err := readLocalHeader(c, end)
		if err != nil {
			return end, nil, err
		}
		if err := in.NextMember(); err != nil {
			return end, nil, err
		}
		data := c.Tail(h.offset)
		size := int64(min(h.CompressedSize64, math.MaxInt64))
		if h.Flags&zipHasDescriptor != 0 {
			size = packedSize(in, data)
		}
		if size >= data.Size {
			return end, &h, input.ErrCut
		}
		data.Size = size
		const emptyDeflate = 2 // the size of nothing, compressed
		isFolder := strings.HasSuffix(h.Name, "/") && size <= emptyDeflate
		if !isFolder {
			m := c.Member(h.Name, input.UnknownSize)
			in.Report(m, readZipMember(in, m, data, &h.FileHeader))
		}
		end = h.offset + size
		end += descriptorSize(c, end)
	}
}

// hasZipEnd reports whether the record that ends a zip is near the end of c.
func hasZipEnd(c input.Content) bool {
	const near, recordSize = 512, 22
	tail, _ := io.ReadAll(c.Tail(max(c.Size-near, 0)).Section())
	i := bytes.LastIndex(tail, []byte(magic.ZipEndSignature))
	return i >= 0 && i+recordSize <= len(tail)
}

// zipDirectorySignature starts each entry of the directory.
const zipDirectorySignature = "PK\x01\x02"

// zip64Sizes starts the extra field that has a member's two sizes in 64 bits.
const zip64Sizes = "\x01\x00\x10\x00"

// A localHeader is what a zip says of a member just before its data.
type localHeader struct {
	zip.FileHeader
	offset int64 // of the data
}

// readLocalHeader reads the header that the stored content c has at offset.
func readLocalHeader(c input.Content, offset int64) (h localHeader, err error) {
	var b [30]byte
	if n, _ := c.Section().ReadAt(b[:], offset); n < len(b) {
		return h, input.ErrCut
	}
	// The directory follows the last member. A zip that has it, and no end, was cut there.
	if magic.Matches(b[:], zipDirectorySignature) && !hasZipEnd(c) {
		return h, input.ErrCut
	}
	if !magic.Matches(b[:], magic.ZipSignature) {
		return h, input.ErrDamaged
	}
	le := binary.LittleEndian
	nameSize := int(le.Uint16(b[26:]))
	rest := make([]byte, nameSize+int(le.Uint16(b[28:])))
	if n, _ := c.Section().ReadAt(rest, offset+int64(len(b))); n < len(rest) {
		return h, input.ErrCut
	}
	h.Name = string(rest[:nameSize])
	h.Flags = le.Uint16(b[6:])
	h.Method = le.Uint16(b[8:])
	h.CompressedSize64 = uint64(le.Uint32(b[18:]))
	h.offset = offset + int64(len(b)+len(rest))

	// Each extra field is an id, a length and that many bytes. That of zip64 has the
	// member's sizes in 8 bytes each: unpacked, and then packed.
	const packedSizeAt = 4 + 8
	for extra := rest[nameSize:]; len(extra) >= packedSizeAt+8; {
		if magic.Matches(extra, zip64Sizes) {
			h.CompressedSize64 = le.Uint64(extra[packedSizeAt:])
		}
		extra = extra[min(4+int(le.Uint16(extra[2:])), len(extra)):]
	}
	return h, nil
}

// packedSize finds the end of a member whose header does not give its size. A
// descriptor follows, which is told from chance by stating its own distance from
// the start. If there is none, the member takes all of data.
func packedSize(in *input.Input, data input.Content) int64 {
	const needed = 12 // the signature, the checksum and the low half of the size
	cur := in.Open(data)
	for {
		window, _ := cur.Peek(input.HeadSize)
		if len(window) < needed {
			return data.Size
		}
		// Try each signature that has its whole descriptor in the window.
		starts := len(window) - needed + 1
		for i := 0; ; i++ {
			j := bytes.Index(window[i:], []byte(magic.ZipSizesSignature))
			i += j
			if j < 0 || i >= starts {
				break
			}
			size := cur.Position() + int64(i)
			if binary.LittleEndian.Uint32(window[i+8:]) == uint32(size) {
				return size
			}
		}
		cur.Discard(starts)
	}
}

// descriptorSize returns the size of the descriptor at offset, if one is there.
// It has sizes of 32 or of 64 bits, as the place of the next header shows.
func descriptorSize(c input.Content, offset int64) int64 {
	b, _ := io.ReadAll(io.NewSectionReader(c.Section(), offset, 18))
	switch {
	case !magic.Matches(b, magic.ZipSizesSignature):
		return 0
	case len(b) == 18 && string(b[16:]) != "PK":
		return 24
	}
	return 16
}
