// Package fingerprint describes where a program's code lies, and measures how far
// a suspect agrees with such a description. It judges nothing: package trace does.
//
// A graph never runs, so whoever finds it can wipe it, and a call or a table can be
// rewritten in place. Where the code lies cannot be changed so cheaply. So each
// copy is linked with its packages in an order of its own, and three words say what
// is recorded of that.
//
// A site is 12 bytes of code that are the same in every order, and occur once. A
// fingerprint has a hash of each of up to 384 sites, and its offset in the code.
// Finding them again takes only a search for bytes.
//
// A part is 6 to 20 sites of one package. They move together, so twenty of them at
// their offsets say no more than one does. What tells one order from another is
// how many parts are in place, that is, have a site at its recorded offset.
//
// A landmark is a site together with its operand: one byte of the call or address
// that follows it. So it also says where other code and data lie.
//
//	48 8b 5c 24 30 48 89 4c 24 28 bf 0c   00 00 00 66 90 e8   5b
//	site                                  ignored             operand
//
// The operand is only one byte, so that random damage seldom looks like another
// order. The ignored bytes may hold more of the same address, as arm64's ADRP does.
//
//	making      survey.go   compare a copy with go build's order, to find its sites
//	            choose.go   pick the sites to record, and say how many a suspect needs
//	measuring   search.go   find the sites of many fingerprints in a suspect
//	            measure.go  count the parts and landmarks that agree with one of them
//	            v1.go       the same for lines of version 1, which have no offsets
package fingerprint

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/gowm/gowm/internal/ledger"
)

const (
	// A fingerprint never asks a suspect for fewer landmarks, or fewer parts, than these.
	MinNeeded      = 64
	MinNeededParts = 12

	maxParts = 63 // they are numbered from 1; a site in no part has 0
	maxDraw  = 1 << 20

	// These are the sizes of one site's entries in a fingerprint's two lists.
	landmarkEntry = 8
	placeEntry    = 5
	partField     = 4 // where in a place the number of the part is
)

// A Fingerprint describes the layout of one copy. Its sites are numbered from 0, in
// the order of the code.
type Fingerprint struct {
	// Later is how many of the sites lie in the later half of the code. Only their
	// landmarks count. In version 1, all do.
	Later int

	Needed      int // how many landmarks must match, for a mark by landmarks
	NeededParts int // how many parts must be in place, for a mark by place; 0 if there is no such mark

	// Draw says which of the customer's orders the copy has, so that their next copy
	// can have it too.
	Draw int

	// These lists are most of a ledger, so they stay in the form that a line has.
	landmarks []byte // each site's landmark
	places    []byte // each site's offset in 4 bytes, and its part in 1; nil in version 1

	span int64 // in version 1, the size of the code that the sites lie in
}

// Decode returns the fingerprint in a line of the kind [ledger.Layout].
func Decode(line *ledger.Line) (*Fingerprint, error) {
	numbers := line.Evidence.Numbers
	f := &Fingerprint{
		Later:       int(numbers["later"]),
		Needed:      int(numbers["needed"]),
		NeededParts: int(numbers["needed_parts"]),
		Draw:        int(numbers["draw"]),
		landmarks:   line.Evidence.Bytes["landmarks"],
		places:      line.Evidence.Bytes["places"],
	}
	if line.Version == 1 {
		f.span = numbers["span"]
		f.Later = f.Sites()
	}
	if !f.sound() {
		return nil, errors.New("the line has a layout that gowm never writes; restore it from a backup")
	}
	return f, nil
}

// Evidence returns f in the form that a line has.
func (f *Fingerprint) Evidence() ledger.Evidence {
	e := ledger.Evidence{
		Numbers: map[string]int64{"later": int64(f.Later), "needed": int64(f.Needed), "draw": int64(f.Draw)},
		Bytes:   map[string][]byte{"landmarks": f.landmarks, "places": f.places},
	}
	if f.NeededParts > 0 {
		e.Numbers["needed_parts"] = int64(f.NeededParts)
	}
	return e
}

// sound reports whether f's lists are whole, and whether it asks of a suspect
// neither too little nor more than it has.
func (f *Fingerprint) sound() bool {
	switch {
	case len(f.landmarks)%landmarkEntry != 0, f.Needed < MinNeeded, f.Needed > f.Sites():
		return false
	case f.span > 0:
		return true // version 1 has no more
	case len(f.places) != placeEntry*f.Sites(), f.Later < 0, f.Later > f.Sites(), f.Draw < 0, f.Draw > maxDraw:
		return false
	case f.NeededParts == 0:
		return f.Needed <= f.Later
	}
	return MinNeededParts <= f.NeededParts && f.NeededParts <= f.Parts().Len()
}

// Sites returns how many sites f has.
func (f *Fingerprint) Sites() int { return len(f.landmarks) / landmarkEntry }

// HasOffsets reports whether f says where its sites lie. One of version 1 does not.
func (f *Fingerprint) HasOffsets() bool { return f.places != nil }

// Offset returns the offset of site i in the copy's code.
func (f *Fingerprint) Offset(i int) int64 {
	return int64(binary.BigEndian.Uint32(f.places[placeEntry*i:]))
}

// Part returns the part that site i is in, as a set of one or none.
func (f *Fingerprint) Part(i int) PartSet {
	return (1 << f.places[placeEntry*i+partField]) &^ noPart
}

// Parts returns all of f's parts.
func (f *Fingerprint) Parts() PartSet { return f.partsFrom(0) }

// LaterParts returns the parts in the later half of the code.
func (f *Fingerprint) LaterParts() PartSet { return f.partsFrom(f.firstLater()) }

// partsFrom returns the parts of the sites from the given one on.
func (f *Fingerprint) partsFrom(first int) PartSet {
	var set PartSet
	for i := placeEntry*first + partField; i < len(f.places); i += placeEntry {
		set |= 1 << f.places[i]
	}
	return set &^ noPart
}

// firstLater returns the first site whose landmark counts.
func (f *Fingerprint) firstLater() int { return f.Sites() - f.Later }

func (f *Fingerprint) landmark(i int) landmark {
	return landmark(binary.BigEndian.Uint64(f.landmarks[landmarkEntry*i:]))
}

// addSite records the site at an offset in code, as one of the given part.
func (f *Fingerprint) addSite(code []byte, offset, part int) {
	f.landmarks = binary.BigEndian.AppendUint64(f.landmarks, uint64(landmarkOf(code[offset:])))
	f.places = binary.BigEndian.AppendUint32(f.places, uint32(offset))
	f.places = append(f.places, uint8(part))
}

// A PartSet has a bit for each of some parts of a fingerprint.
type PartSet uint64

// noPart is the bit for the number 0, which no set has.
const noPart PartSet = 1 << 0

// Len returns how many parts the set has.
func (set PartSet) Len() int { return bits.OnesCount64(uint64(set)) }

// HasAll reports whether the set has every part of another.
func (set PartSet) HasAll(other PartSet) bool { return other&^set == 0 }

const (
	siteSize = 12

	// OperandAt is the distance from the start of a site to its operand.
	OperandAt    = siteSize + 6
	landmarkSize = OperandAt + 1

	siteBits    = 40
	operandBits = 64 - siteBits
)

// A siteHash is a hash of a site's bytes, in 40 bits.
type siteHash uint64

// hashSite returns the hash of the site that b starts with. It runs for every byte
// of a suspect, so it is two multiplications and not a cryptographic hash.
func hashSite(b []byte) siteHash {
	h := binary.LittleEndian.Uint64(b) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32 ^ uint64(binary.LittleEndian.Uint32(b[8:]))) * 0xd6e8feb86659fd93
	return siteHash(h >> operandBits)
}

// A landmark has its site's hash in the upper 40 bits. The lower 24 are a hash of
// the site and the operand together.
type landmark uint64

// landmarkOf returns the landmark that b starts with.
func landmarkOf(b []byte) landmark {
	var siteAndOperand [siteSize + 1]byte
	copy(siteAndOperand[:], b[:siteSize])
	siteAndOperand[siteSize] = b[OperandAt]
	sum := sha256.Sum256(siteAndOperand[:])
	return landmark(uint64(hashSite(b))<<operandBits | binary.BigEndian.Uint64(sum[:])>>siteBits)
}

func (l landmark) site() siteHash { return siteHash(l >> operandBits) }
