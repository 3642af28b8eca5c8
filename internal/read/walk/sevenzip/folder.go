package sevenzip

import "github.com/ulikunitz/xz/lzma"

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
