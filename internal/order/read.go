package order

import (
	"encoding/binary"
	"math/bits"
)

// A clue is one of the two differences of a [Pair]. Either is enough to know it by.
// It is a single number, which makes the quickest key of a map.
type clue uint64

// ofShapes is set in a clue that is a difference of shapes, and not of names.
const ofShapes clue = 1 << 32

func (p Pair) clues() [2]clue { return [2]clue{clue(p.Name), clue(p.Shape) | ofShapes} }

// isBlank reports whether the difference is 0, which matches nothing.
func (c clue) isBlank() bool { return c&^ofShapes == 0 }

// A Sighting is two functions of a suspect that match a pair of some table.
type Sighting struct {
	First, Second int // their indexes among the functions of their file
	clue          clue
}

// ByShape reports whether it is the functions' shapes that match, and not their names.
func (s Sighting) ByShape() bool { return s.clue&ofShapes != 0 }

// A meaning is what a clue says: which pair of a table this is, and in which order.
type meaning struct {
	pair     int
	reversed bool
}

// meanings returns what each clue says under t. A clue that could mean two things is
// left out, so one sighting never counts for two pairs.
func (t Table) meanings() map[clue]meaning {
	all := make(map[clue]meaning, 4*t.Len())
	var ambiguous []clue
	add := func(p Pair, m meaning) {
		for _, c := range p.clues() {
			if _, taken := all[c]; taken || c.isBlank() {
				ambiguous = append(ambiguous, c)
			}
			all[c] = m
		}
	}
	for i := range t.Len() {
		add(t.At(i), meaning{i, false})
		add(t.At(i).Reversed(), meaning{i, true})
	}
	for _, c := range ambiguous {
		delete(all, c)
	}
	return all
}

// A pairSet has a bit for each pair of a table.
type pairSet [(MaxPairs + 63) / 64]uint64

// setOf returns the bits of a record as a set.
func setOf(data []byte) (s pairSet) {
	var padded [8 * len(s)]byte
	copy(padded[:], data)
	for i := range s {
		s[i] = binary.LittleEndian.Uint64(padded[8*i:])
	}
	return s
}

func (s *pairSet) add(pair int)      { s[pair/64] |= 1 << (pair % 64) }
func (s *pairSet) has(pair int) bool { return s[pair/64]>>(pair%64)&1 == 1 }

// A reading says in which orders some files have the pairs of a table.
type reading struct{ upright, reversed pairSet }

func (r *reading) add(m meaning) {
	if m.reversed {
		r.reversed.add(m.pair)
	} else {
		r.upright.add(m.pair)
	}
}

// join adds what other files have.
func (r *reading) join(other *reading) {
	for i := range r.upright {
		r.upright[i] |= other.upright[i]
		r.reversed[i] |= other.reversed[i]
	}
}

// dropBothWays removes the pairs that were seen in both orders, and returns their number.
// To keep either order would be to choose, and nothing but a record could say which.
func (r *reading) dropBothWays() (dropped int) {
	for i := range r.upright {
		both := r.upright[i] & r.reversed[i]
		r.upright[i] &^= both
		r.reversed[i] &^= both
		dropped += bits.OnesCount64(both)
	}
	return dropped
}

// count returns how many pairs r has. Call dropBothWays first.
func (r *reading) count() (n int) {
	for i := range r.upright {
		n += bits.OnesCount64(r.upright[i] | r.reversed[i])
	}
	return n
}

// agreeing returns how many of r's pairs are in the order of a copy that has the given
// pairs reversed. Call dropBothWays first.
func (r *reading) agreeing(reversed *pairSet) (k int) {
	for i := range r.upright {
		k += bits.OnesCount64(r.upright[i]&^reversed[i] | r.reversed[i]&reversed[i])
	}
	return k
}
