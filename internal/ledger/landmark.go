package ledger

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
)

// A landmark stands for 19 bytes of a copy's code:
//
//	48 8b 5c 24 30 48 89 4c 24 28 bf 0c   00 00 00 66 90 e8   5b
//	context                               gap                 operand
//
// The context is the same in every layout, and occurs once in the code. The
// operand is one byte of a call or of a reference to data, and so depends on the
// layout. It is only one, so that random damage seldom looks like another layout.
// The gap is ignored: it may hold more of the same address, as arm64's ADRP does.
//
// A landmark's upper 40 bits are its site, a hash of the context. The lower 24 are
// a hash of the context and the operand. So a suspect can hold a landmark, hold
// its site with another operand, or hold neither.
type landmark uint64

// A site names a place in a program's code, wherever a layout has put it.
type site uint64

const (
	contextSize  = 12
	operandAt    = contextSize + 6
	landmarkSize = operandAt + 1
	siteBits     = 40
	checkBits    = 64 - siteBits
)

func (l landmark) site() site { return site(l >> checkBits) }

// siteOf returns the site of the context that b starts with. It runs for every
// byte of a suspect, so it is two multiplications and not a cryptographic hash.
func siteOf(b []byte) site {
	h := binary.LittleEndian.Uint64(b) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32 ^ uint64(binary.LittleEndian.Uint32(b[8:]))) * 0xd6e8feb86659fd93
	return site(h >> checkBits)
}

// landmarkOf returns the landmark that b starts with.
func landmarkOf(b []byte) landmark {
	sum := sha256.Sum256(append(append(make([]byte, 0, contextSize+1), b[:contextSize]...), b[operandAt]))
	return landmark(uint64(siteOf(b))<<checkBits | binary.BigEndian.Uint64(sum[:])>>siteBits)
}

// A siteSet numbers some sites from 0, and finds them in any bytes.
// The zero siteSet is empty.
type siteSet struct {
	numbers map[site]int32
	filter  []uint64 // a bit for each site, to spare most look-ups in numbers
}

// filterBits is the least room in the filter for one site.
const filterBits = 128

// add returns the number of x, which is new unless x was in the set.
func (s *siteSet) add(x site) int32 {
	if n, ok := s.numbers[x]; ok {
		return n
	}
	if s.numbers == nil {
		s.numbers = map[site]int32{}
	}
	n := int32(len(s.numbers))
	s.numbers[x] = n
	if words := len(s.numbers) * filterBits / 64; words > len(s.filter) {
		s.filter = make([]uint64, 1<<bits.Len(uint(words)))
		for old := range s.numbers {
			s.admit(old)
		}
	}
	s.admit(x)
	return n
}

func (s *siteSet) admit(x site) { s.filter[uint64(x)/64&uint64(len(s.filter)-1)] |= 1 << (x % 64) }

// find calls found for each offset in b at which a whole landmark could start,
// and one of the sites does.
func (s *siteSet) find(b []byte, found func(number int32, offset int)) {
	filter := s.filter
	if len(filter) == 0 {
		return
	}
	mask := uint64(len(filter) - 1)
	for rest := b; len(rest) >= landmarkSize; rest = rest[1:] {
		x := siteOf(rest)
		if filter[uint64(x)/64&mask]&(1<<(x%64)) == 0 {
			continue
		}
		if n, ok := s.numbers[x]; ok {
			found(n, len(b)-len(rest))
		}
	}
}
