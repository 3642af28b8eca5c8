package fingerprint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

const (
	// One offset in so many is sampled, to line two layouts up.
	sampleSpacing = 8

	// The later half of a copy is settled if fewer than one in so many of its sites
	// lie earlier than in the natural layout.
	settledShare = 8
)

// A Surveyor finds the sites in the copies of one program. It compares each with
// the natural layout, which is that of go build. It is safe for concurrent use.
type Surveyor struct {
	secret []byte

	// samples has the offsets of some bytes in the natural layout, by their hash. A
	// sample only says where to start comparing, so one map serves for all
	// customers: that their graphs differ does no harm.
	samples map[uint32]uint32
}

// NewSurveyor prepares for the copies of a program, given its code in the natural
// layout. The secret decides which sites are preferred.
func NewSurveyor(natural, secret []byte) *Surveyor {
	s := &Surveyor{secret: secret, samples: make(map[uint32]uint32, len(natural)/sampleSpacing)}
	for i := 0; i+siteSize <= len(natural); i++ {
		if key, sampled := sampleKey(natural[i:]); sampled {
			s.samples[key] = uint32(i)
		}
	}
	return s
}

// sampleKey hashes the bytes that b starts with, and reports whether they are among
// those that are sampled. That depends on the bytes alone, and not on where they lie.
func sampleKey(b []byte) (key uint32, sampled bool) {
	hash := hashSite(b)
	return uint32(hash / sampleSpacing), hash%sampleSpacing == 0
}

// A Survey has all the sites of one copy that could be recorded.
type Survey struct {
	code  []byte
	sites []site // in the order of the code
}

// A site is one that a survey found.
type site struct {
	offset int    // in the copy's code
	shift  int    // how far it lies from its offset in the natural layout
	rank   uint64 // a keyed hash, which decides which sites are recorded

	// change is how much its operand differs from another layout's. Operands that
	// changed by the same amount mostly did so for one reason, such as all the calls
	// from fmt to the runtime, and say little more together than one of them does.
	change uint32
}

// Survey compares a copy's code with the code in the natural layout, which is the one that
// go build gives. It returns the sites that are followed by another operand, or address,
// in the two. They do not overlap.
//
// Both must hold the same graphs, and differ in their layout alone. Then an operand differs
// only because code has moved, so the survey needs no names and no decoder. A graph has no
// such operand, so no site lies in one, where it could be wiped or moved into another copy.
func (s *Surveyor) Survey(natural, code []byte) *Survey {
	survey := &Survey{code: code}
	differing := s.differences(natural, code)
	naturalOffsets := differing.locate(natural)
	for number, offset := range differing.locate(code) {
		naturalOffset := naturalOffsets[number]
		if offset < 0 || naturalOffset < 0 {
			continue // it does not occur exactly once in both
		}
		survey.sites = append(survey.sites, site{
			offset: offset,
			shift:  offset - naturalOffset,
			rank:   s.rank(differing.list[number]),
			change: operand(code, offset) - operand(natural, naturalOffset),
		})
	}
	slices.SortFunc(survey.sites, func(a, b site) int { return cmp.Compare(a.offset, b.offset) })
	return survey
}

// rank returns a number for a site that only the holder of the secret can work out.
func (s *Surveyor) rank(hash siteHash) uint64 {
	sum := sha256.Sum256(binary.BigEndian.AppendUint64(slices.Clip(s.secret), uint64(hash)))
	return binary.BigEndian.Uint64(sum[:])
}

// differences returns the sites whose operands differ between two layouts. From each
// sample that both have, it follows them to the first byte that differs, and takes
// that for an operand.
func (s *Surveyor) differences(natural, code []byte) *siteSet {
	sites := new(siteSet)
	lastOperand := 0
	for at := 0; at+siteSize <= len(code); at++ {
		key, sampled := sampleKey(code[at:])
		if !sampled {
			continue
		}
		sampleAt, found := s.samples[key]
		if !found {
			continue
		}
		naturalAt := int(sampleAt)
		for naturalAt < len(natural) && at < len(code) && natural[naturalAt] == code[at] {
			naturalAt++
			at++
		}
		hasRoom := min(naturalAt, at) >= OperandAt && at-lastOperand >= siteSize
		if hasRoom && bytes.Equal(natural[naturalAt-OperandAt:naturalAt], code[at-OperandAt:at]) {
			sites.add(hashSite(code[at-OperandAt:]))
			lastOperand = at
		}
	}
	return sites
}

// operand returns the operand of the site at an offset in code, with the three bytes
// after it, which are mostly the rest of its address.
func operand(code []byte, offset int) uint32 {
	var operand [4]byte
	copy(operand[:], code[offset+OperandAt:])
	return binary.LittleEndian.Uint32(operand[:])
}

// overlapsCall reports whether a site seems to hold a part of a call, on amd64 or on
// arm64. It goes by the bytes alone. A wrong guess costs only one site of many.
func (s *Survey) overlapsCall(at site) bool {
	const (
		amd64Call     = 0xe8 // then 4 bytes of distance, of which the last is mostly 0 or 0xff
		arm64Forward  = 0x94 // the last of the 4 bytes of a BL
		arm64Backward = 0x97
	)
	// Try every instruction that would have one of its first 5 bytes in the site.
	for start := max(at.offset-4, 0); start < at.offset+siteSize; start++ {
		b := s.code[start:]
		onAMD64 := b[0] == amd64Call && (b[4] == 0 || b[4] == 0xff)
		onARM64 := start%4 == 0 && start+4 > at.offset && (b[3] == arm64Forward || b[3] == arm64Backward)
		if onAMD64 || onARM64 {
			return true
		}
	}
	return false
}

// isLater reports whether a site lies in the later half of the code.
func (s *Survey) isLater(at site) bool { return at.offset >= len(s.code)/2 }

// Settled reports whether the later half of the copy's code was pushed back as a whole.
// Those are packages that cannot be put in another order, such as the importers of cgo
// packages. They come after all the others, and so lie alike in every copy.
func (s *Survey) Settled() bool {
	later := 0
	movedForward := 0
	for _, at := range s.sites {
		if !s.isLater(at) {
			continue
		}
		later++
		if at.shift < 0 {
			movedForward++
		}
	}
	return movedForward*settledShare < later
}

// CompareWith measures how each operand differs from that in another shuffled layout,
// and no longer from that in the natural one. In settled code, most operands are the
// same in all copies. Those now share one change, 0, so few of them are chosen.
func (s *Survey) CompareWith(other []byte) {
	var set siteSet
	for _, at := range s.sites {
		set.add(hashSite(s.code[at.offset:]))
	}
	// No two of the sites have one hash, so their numbers in the set are their indexes.
	for i, otherOffset := range set.locate(other) {
		at := &s.sites[i]
		at.change = 0
		if otherOffset >= 0 {
			at.change = operand(s.code, at.offset) - operand(other, otherOffset)
		}
	}
}
