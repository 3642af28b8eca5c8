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
	"math/bits"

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
	maxOffset     = 1 << 62  // beyond any file, and safe to add to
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
	// The start says where the header is, and has checksums of itself and of the header.
	start, err := section(r, 0, startSize)
	if err != nil {
		return needs, err
	}
	if crc32.ChecksumIEEE(start[12:]) != le.Uint32(start[8:]) {
		return needs, errDamaged
	}
	offset := le.Uint64(start[12:])
	size := le.Uint64(start[20:])
	header, err := section(r, startSize+min(offset, maxOffset), size)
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

// section returns size bytes at offset in r, unless they are too many for a header.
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
	packed, err := section(r, startSize+min(s.offset, maxOffset), s.packedSize)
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

// The tags of a header's parts, as 7zFormat.txt of the LZMA SDK numbers them.
const (
	idEnd           = 0x00
	idHeader        = 0x01
	idStreams       = 0x04
	idFiles         = 0x05
	idPackInfo      = 0x06
	idUnpackInfo    = 0x07
	idSubStreams    = 0x08
	idSizes         = 0x09
	idChecksums     = 0x0a
	idFolders       = 0x0b
	idUnpackSizes   = 0x0c
	idStreamCounts  = 0x0d
	idEncodedHeader = 0x17
)

// A parser consumes a header field by field, and adds what it learns to needs.
// After an error, every field is zero.
type parser struct {
	data  []byte // what is left of the header
	needs *Needs
	err   error // the first
}

// fail records an error, unless there is one, and drops the rest of the header.
func (p *parser) fail(err error) {
	p.data = nil
	if p.err == nil {
		p.err = err
	}
}

// bytes consumes n bytes.
func (p *parser) bytes(n uint64) []byte {
	if n > uint64(len(p.data)) {
		p.fail(errDamaged)
		return nil
	}
	b := p.data[:n]
	p.data = p.data[n:]
	return b
}

// byte consumes one byte.
func (p *parser) byte() byte {
	if b := p.bytes(1); b != nil {
		return b[0]
	}
	return 0
}

// has reports whether the given tag comes next, and consumes it if so.
func (p *parser) has(id byte) bool {
	if len(p.data) == 0 || p.data[0] != id {
		return false
	}
	p.data = p.data[1:]
	return true
}

// expect consumes a tag that must come next.
func (p *parser) expect(id byte) {
	if !p.has(id) {
		p.fail(errDamaged)
	}
}

// number consumes a number. Its first byte has a leading one for each byte that follows,
// and then its highest bits. The other bytes have the lowest first.
func (p *parser) number() uint64 {
	first := p.byte()
	more := bits.LeadingZeros8(^first)
	n := uint64(first&(0x7f>>more)) << (8 * more)
	for i, b := range p.bytes(uint64(more)) {
		n |= uint64(b) << (8 * i)
	}
	return n
}

// count consumes a number of things, and fails if that is more than limit.
func (p *parser) count(limit int) uint64 {
	n := p.number()
	if n > uint64(limit) {
		p.fail(errDamaged)
		return 0
	}
	return n
}

// numbers consumes n numbers, and returns the first.
func (p *parser) numbers(n uint64) (first uint64) {
	for i := uint64(0); i < n && p.err == nil; i++ {
		number := p.number()
		if i == 0 {
			first = number
		}
	}
	return first
}

// skipChecksums consumes the checksums of n streams, if they come next.
func (p *parser) skipChecksums(n uint64) {
	const checksumSize = 4
	if !p.has(idChecksums) {
		return
	}
	present := n
	allPresent := p.byte() != 0
	if !allPresent { // a bit for each stream says whether it has one
		flags := p.bytes((n + 7) / 8)
		present = 0
		for i := range min(n, 8*uint64(len(flags))) {
			present += uint64(flags[i/8] >> (7 - i%8) & 1)
		}
	}
	p.bytes(checksumSize * present)
}

// header consumes a header as far as its count of files, which is the last number
// that the library allocates by.
func (p *parser) header() {
	p.expect(idHeader)
	if p.has(idStreams) {
		p.streams()
	}
	if p.has(idFiles) {
		p.noteEntries(p.count(len(p.data)))
	} else {
		p.expect(idEnd)
	}
}

// noteEntries records that the library will make a table of n entries.
func (p *parser) noteEntries(n uint64) { p.needs.Entries = max(p.needs.Entries, int64(n)) }

// A stream is what a header says of its first stream and of its last coder. That is
// enough to decode a header that is itself compressed, since it has one of each.
type stream struct {
	offset, packedSize, size uint64
	coders                   int // in all folders
	method                   string
	properties               []byte
}

// streams consumes the part of a header that says how the archive's bytes are compressed.
func (p *parser) streams() (s stream) {
	// Where the compressed bytes lie.
	if p.has(idPackInfo) {
		s.offset = p.number()
		n := p.count(len(p.data))
		if p.has(idSizes) {
			s.packedSize = p.numbers(n)
		}
		p.skipChecksums(n)
		p.expect(idEnd)
	}

	// The folders: runs of files that are compressed together.
	var folders uint64
	if p.has(idUnpackInfo) {
		p.expect(idFolders)
		folders = p.count(len(p.data))
		p.expect(0) // they are not stored elsewhere
		for i := uint64(0); i < folders && p.err == nil; i++ {
			p.folder(&s)
		}
		p.expect(idUnpackSizes)
		s.size = p.numbers(uint64(s.coders))
		p.skipChecksums(folders)
		p.expect(idEnd)
		p.needs.Folders += int64(folders)
		p.noteEntries(uint64(s.coders))
	}

	if p.has(idSubStreams) {
		p.subStreams(folders)
	}
	p.expect(idEnd)
	return s
}

// subStreams consumes the part of a header that says how each folder is cut into files.
func (p *parser) subStreams(folders uint64) {
	files := folders // one each, unless it says otherwise
	sizes := uint64(0)
	if p.has(idStreamCounts) {
		files = 0
		for range folders {
			n := p.count(len(p.data))
			files += n
			sizes += max(n, 1) - 1 // that of a folder's last file is implied
		}
	}
	p.noteEntries(files)
	if p.has(idSizes) {
		p.numbers(sizes)
	}
	p.skipChecksums(files)
	p.expect(idEnd)
}

// The ids of the coders whose memory depends on the archive, or that cannot be used.
const (
	methodLZMA   = "\x03\x01\x01"
	methodLZMA2  = "\x21"
	methodPPMd   = "\x03\x04\x01"
	methodAES    = "\x06\xf1\x07\x01"
	methodZstd   = "\x04\xf7\x11\x01"
	methodBrotli = "\x04\xf7\x11\x02"

	maxCoders = 8 // of a folder, and the inputs of one; with BCJ2 there are four

	// otherCoder is the memory of a coder that states no dictionary.
	otherCoder = 1 << 20
)

// folder reads the coders that one run of files goes through, and how they are
// joined. It adds their memory to the needs.
func (p *parser) folder(s *stream) {
	const ( // the flags of a coder
		idSize        = 0x0f
		severalInputs = 0x10
		hasProperties = 0x20
	)
	coders := p.count(maxCoders)
	var inputs uint64
	var window int64
	for range coders {
		flags := p.byte()
		s.method = string(p.bytes(uint64(flags & idSize)))
		s.properties = nil
		if flags&severalInputs != 0 {
			inputs += p.count(maxCoders)
			p.expect(1) // output
		} else {
			inputs++
		}
		if flags&hasProperties != 0 {
			s.properties = p.bytes(p.number())
		}
		window += p.memory(s.method, s.properties)
	}
	if coders == 0 || inputs < coders {
		p.fail(errDamaged)
		return
	}

	// Each coder but the last feeds another, and a pair of numbers says which. The
	// remaining inputs come from the archive, and are listed if there are several.
	p.numbers(2 * (coders - 1))
	if packed := inputs - (coders - 1); packed > 1 {
		p.numbers(packed)
	}
	s.coders += int(coders)
	p.needs.Window = max(p.needs.Window, window)
	p.needs.Windows += window
}

// memory returns what the library allocates for a coder. It fails if that cannot be known.
func (p *parser) memory(method string, properties []byte) int64 {
	switch method {
	case methodLZMA, methodPPMd:
		if len(properties) == 5 {
			return int64(le.Uint32(properties[1:]))
		}
	case methodLZMA2:
		if len(properties) == 1 {
			if size, err := lzma.DecodeDictCap(properties[0]); err == nil {
				return size
			}
		}
	case methodZstd, methodBrotli: // of some forks of 7-Zip; the stream itself states the window
		p.fail(ErrMethod)
	case methodAES:
		p.needs.Encrypted = true
		return 0
	default:
		return otherCoder
	}
	p.fail(errDamaged)
	return 0
}
