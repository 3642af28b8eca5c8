// Package sevenzip tells what it would cost to open a 7z archive with
// github.com/bodgit/sevenzip.
//
// The library allocates by the counts and dictionary sizes that a header states,
// so that fifty bytes can end a process for lack of memory. [Inspect] goes
// through the header first, field by field as the library will, and keeps only
// those numbers.
package sevenzip

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/ulikunitz/xz/lzma"
)

// The reasons why an archive cannot be opened, apart from damage.
var (
	ErrEncrypted = errors.New("the 7z archive is encrypted")
	ErrTooLarge  = errors.New("the 7z archive's header is too large")
	ErrMethod    = errors.New("the 7z archive uses a method that is unknown, or whose memory is not bounded")
)

var (
	le = binary.LittleEndian

	errDamaged = errors.New("the 7z archive is damaged")
)

const (
	startSize     = 32
	maxHeaderSize = 32 << 20 // enough for 200,000 files
)

// Needs says what the library will take to read an archive.
type Needs struct {
	Size    int64 // of the archive
	Headers int64 // the size of its header, once decompressed
	Entries int64 // its files or its streams, whichever are more
	Folders int64 // the runs of files that are compressed together
	Window  int64 // the most memory for dictionaries that any folder needs
	Windows int64 // the sum of that over all folders

	Encrypted bool // some folder is
}

// Inspect reads the header of the archive that r starts with. It sets Size as
// soon as the header's checksum shows the archive to be real, even if it then fails.
func Inspect(r *io.SectionReader) (needs Needs, err error) {
	start, err := section(r, 0, startSize)
	if err != nil {
		return needs, err
	}
	if crc32.ChecksumIEEE(start[12:]) != le.Uint32(start[8:]) {
		return needs, errDamaged
	}
	offset, size := le.Uint64(start[12:]), le.Uint64(start[20:])
	header, err := section(r, startSize+min(offset, 1<<62), size)
	if err != nil {
		return needs, err
	}
	needs.Headers = int64(size)
	if crc32.ChecksumIEEE(header) != le.Uint32(start[28:]) {
		return needs, errDamaged
	}
	needs.Size = int64(startSize + offset + size)

	p := &parser{data: header, needs: &needs}
	if p.has(idEncodedHeader) {
		if p.data, err = p.decodeHeader(r); err != nil {
			return needs, err
		}
		needs.Headers += int64(len(p.data))
	}
	if size > 0 { // an empty archive has no header
		p.header()
	}
	return needs, p.err
}

func section(r *io.SectionReader, offset, size uint64) ([]byte, error) {
	switch end := uint64(r.Size()); {
	case offset > end || size > end-offset:
		return nil, io.ErrUnexpectedEOF
	case size > maxHeaderSize:
		return nil, ErrTooLarge
	}
	b := make([]byte, size)
	_, err := io.ReadFull(io.NewSectionReader(r, int64(offset), int64(size)), b)
	return b, err
}

// decodeHeader returns the real header, given one that says where it is. Every
// archiver compresses it with LZMA or LZMA2 alone.
func (p *parser) decodeHeader(r *io.SectionReader) ([]byte, error) {
	s := p.streams()
	switch {
	case p.err != nil:
		return nil, p.err
	case p.needs.Encrypted:
		return nil, ErrEncrypted
	case s.coders != 1:
		return nil, ErrMethod
	case s.size > maxHeaderSize || p.needs.Window > 2*maxHeaderSize:
		return nil, ErrTooLarge
	}
	packed, err := section(r, startSize+min(s.offset, 1<<62), s.packedSize)
	if err != nil {
		return nil, err
	}
	var decoded io.Reader
	switch s.method {
	case methodLZMA:
		head := le.AppendUint64(bytes.Clone(s.properties), s.size)
		decoded, err = lzma.NewReader(bytes.NewReader(append(head, packed...)))
	case methodLZMA2:
		decoded, err = lzma.Reader2Config{DictCap: int(max(p.needs.Window, lzma.MinDictCap))}.NewReader2(bytes.NewReader(packed))
	default:
		err = ErrMethod
	}
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(decoded, int64(s.size)))
}
