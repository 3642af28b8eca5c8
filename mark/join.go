package mark

import (
	"bytes"
	"slices"

	"github.com/klauspost/reedsolomon"
)

// maxTries bounds the sets of pieces that are tried in one group. There are
// 224 groups, so one call of Join tries fewer than 2^24 values, and accepts a
// wrong one with a chance below 2^-64 each. The bound lets two values of the
// greatest length be told apart even if they fall in one group.
const maxTries = 1 << 16

// A Joined is a value and those of its pieces that were there.
type Joined struct {
	Value  Value
	Pieces []Piece // in the order of their indexes
}

// Join returns every value of which there are enough pieces, and the pieces
// that belong to none of them. The pieces come from [Key.Check]; they may be
// in any order, repeated, and of several values.
func (k *Key) Join(pieces []Piece) (values []Joined, rest []Piece) {
	pieces = slices.Clone(pieces)
	slices.SortFunc(pieces, func(a, b Piece) int { return bytes.Compare(a.b[:], b.b[:]) })
	pieces = slices.Compact(pieces)
	for needed := minNeeded; needed <= maxNeeded; needed++ {
		var groups [32][]Piece
		for _, p := range pieces {
			if p.Needed() == needed {
				groups[p.group()] = append(groups[p.group()], p)
			}
		}
		for _, group := range groups {
			found, left := k.joinGroup(group, needed)
			values, rest = append(values, found...), append(rest, left...)
		}
	}
	return values, rest
}

func (k *Key) joinGroup(group []Piece, needed int) (values []Joined, rest []Piece) {
	if len(group) < needed {
		return nil, group
	}
	s := search{key: k, code: erasureCode(needed), tries: maxTries}
	for {
		var slots [][]Piece // the pieces of each index that there is
		for i, p := range group {
			if i == 0 || p.Index() != group[i-1].Index() {
				slots = append(slots, nil)
			}
			slots[len(slots)-1] = append(slots[len(slots)-1], p)
		}
		v, ok := s.choose(slots, make([]Piece, 0, needed))
		if !ok {
			return values, group
		}
		own := k.Split(v)
		joined := Joined{Value: v}
		var others []Piece
		for _, p := range group {
			if p == own[p.Index()] {
				joined.Pieces = append(joined.Pieces, p)
			} else {
				others = append(others, p)
			}
		}
		values, group = append(values, joined), others
	}
}

type search struct {
	key   *Key
	code  reedsolomon.Encoder
	tries int
}

// choose fills chosen to its capacity, with at most one piece of each slot, in
// every way, until the pieces open.
func (s *search) choose(slots [][]Piece, chosen []Piece) (Value, bool) {
	if len(chosen) == cap(chosen) {
		s.tries--
		return s.open(chosen)
	}
	for i := 0; len(slots)-i >= cap(chosen)-len(chosen); i++ {
		for _, p := range slots[i] {
			if s.tries <= 0 {
				return Value{}, false
			}
			if v, ok := s.choose(slots[i+1:], append(chosen, p)); ok {
				return v, true
			}
		}
	}
	return Value{}, false
}

func (s *search) open(pieces []Piece) (Value, bool) {
	shares := make([][]byte, 2*len(pieces))
	for _, p := range pieces {
		shares[p.Index()] = p.share()
	}
	if s.code.ReconstructData(shares) != nil || int(shares[0][0]&31) != pieces[0].group() {
		return Value{}, false
	}
	return s.key.open(slices.Concat(shares[:len(pieces)]...))
}
