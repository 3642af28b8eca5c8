package sevenzip

import (
	"cmp"
	"math/bits"

	"github.com/ulikunitz/xz/lzma"
)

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

// A parser uses up a header. After an error it yields zeros.
type parser struct {
	data  []byte
	needs *Needs
	err   error
}

func (p *parser) fail(err error) { p.data, p.err = nil, cmp.Or(p.err, err) }

func (p *parser) bytes(n uint64) []byte {
	if n > uint64(len(p.data)) {
		p.fail(errDamaged)
		return nil
	}
	b := p.data[:n]
	p.data = p.data[n:]
	return b
}

func (p *parser) byte() byte {
	if b := p.bytes(1); b != nil {
		return b[0]
	}
	return 0
}

// has uses up the given tag, if it comes next.
func (p *parser) has(id byte) bool { return len(p.data) > 0 && p.data[0] == id && p.byte() == id }

func (p *parser) expect(id byte) {
	if !p.has(id) {
		p.fail(errDamaged)
	}
}

// number reads a number whose first byte has a leading one for each byte that follows.
func (p *parser) number() uint64 {
	first := p.byte()
	more := bits.LeadingZeros8(^first)
	n := uint64(first&(0x7f>>more)) << (8 * more)
	for i, b := range p.bytes(uint64(more)) {
		n |= uint64(b) << (8 * i)
	}
	return n
}

// count reads a number of things, which is at most limit.
func (p *parser) count(limit int) uint64 {
	n := p.number()
	if n > uint64(limit) {
		p.fail(errDamaged)
		return 0
	}
	return n
}

func (p *parser) numbers(n uint64) (first uint64) {
	for i := uint64(0); i < n && p.err == nil; i++ {
		if v := p.number(); i == 0 {
			first = v
		}
	}
	return first
}

// checksums passes over those of n streams, if they come next.
func (p *parser) checksums(n uint64) {
	if !p.has(idChecksums) {
		return
	}
	if all := p.byte(); all == 0 {
		defined, present := p.bytes((n+7)/8), 0
		for i := range min(n, 8*uint64(len(defined))) {
			present += int(defined[i/8] >> (7 - i%8) & 1)
		}
		n = uint64(present)
	}
	p.bytes(4 * n)
}

// header stops at the count of files, which is the last that the library allocates by.
func (p *parser) header() {
	p.expect(idHeader)
	if p.has(idStreams) {
		p.streams()
	}
	if p.has(idFiles) {
		p.entries(p.count(len(p.data)))
	} else {
		p.expect(idEnd)
	}
}

func (p *parser) entries(n uint64) { p.needs.Entries = max(p.needs.Entries, int64(n)) }

// A stream is what a header says of its first stream and of its last coder.
type stream struct {
	offset, packedSize, size uint64
	coders                   int // in all folders
	method                   string
	properties               []byte
}

func (p *parser) streams() (s stream) {
	if p.has(idPackInfo) {
		s.offset = p.number()
		n := p.count(len(p.data))
		if p.has(idSizes) {
			s.packedSize = p.numbers(n)
		}
		p.checksums(n)
		p.expect(idEnd)
	}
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
		p.checksums(folders)
		p.expect(idEnd)
		p.needs.Folders += int64(folders)
		p.entries(uint64(s.coders))
	}
	if p.has(idSubStreams) {
		p.subStreams(folders)
	}
	p.expect(idEnd)
	return s
}

func (p *parser) subStreams(folders uint64) {
	total, sizes := folders, uint64(0) // a folder's last size is implied
	if p.has(idStreamCounts) {
		total = 0
		for range folders {
			n := p.count(len(p.data))
			total, sizes = total+n, sizes+max(n, 1)-1
		}
	}
	p.entries(total)
	if p.has(idSizes) {
		p.numbers(sizes)
	}
	p.checksums(total)
	p.expect(idEnd)
}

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
	const idSize, severalInputs, hasProperties = 0x0f, 0x10, 0x20
	coders, inputs, window := p.count(maxCoders), uint64(0), int64(0)
	for range coders {
		flags := p.byte()
		s.method, s.properties = string(p.bytes(uint64(flags&idSize))), nil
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
	p.numbers(2 * (coders - 1))
	if packed := inputs - (coders - 1); packed > 1 {
		p.numbers(packed)
	}
	s.coders += int(coders)
	p.needs.Window = max(p.needs.Window, window)
	p.needs.Windows += window
}

// memory returns what the library allocates for a coder.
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
