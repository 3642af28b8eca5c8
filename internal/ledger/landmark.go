package ledger

import (
	"crypto/sha256"
	"encoding/binary"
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
// a hash of the context and the operand. So in a suspect a landmark matches, or
// differs (its site has another operand), or is lost.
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

// A landmarkList holds landmarks as a line does, in 8 bytes each. They are most of a
// ledger, so they are never copied into another form.
type landmarkList []byte

func (list landmarkList) len() int { return len(list) / 8 }

func (list landmarkList) at(i int) landmark { return landmark(binary.BigEndian.Uint64(list[8*i:])) }

func (list *landmarkList) add(l landmark) { *list = binary.BigEndian.AppendUint64(*list, uint64(l)) }
