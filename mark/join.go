package mark

import (
	"bytes"
	"iter"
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
	values, rest, _ = k.Search(pieces)
	return values, rest
}

// Search is [Key.Join], and also reports whether it gave up. It does so if the
// pieces of very many values are mixed. The rest may then hold more values.
func (k *Key) Search(pieces []Piece) (values []Joined, rest []Piece, gaveUp bool) {
	for group := range groups(pieces) {
		s := search{tries: maxTries}
		rest = append(rest, s.separate(group, func(sealed []byte, left []Piece) (own []Piece) {
			if v, ok := k.open(sealed); ok {
				all := k.Split(v)
				own = filter(left, func(p Piece) bool { return p == all[p.Index()] })
				values = append(values, Joined{v, own})
			}
			return own
		})...)
		gaveUp = gaveUp || s.gaveUp
	}
	return values, rest, gaveUp
}

// groups yields the pieces that could be of one value, which have the same
// length and group. Each comes once, in the order of the indexes.
func groups(pieces []Piece) iter.Seq[[]Piece] {
	pieces = slices.Clone(pieces)
	slices.SortFunc(pieces, func(a, b Piece) int { return bytes.Compare(a.b[:], b.b[:]) })
	var all [maxNeeded + 1][32][]Piece
	for _, p := range slices.Compact(pieces) {
		all[p.Needed()][p.group()] = append(all[p.Needed()][p.group()], p)
	}
	return func(yield func([]Piece) bool) {
		for _, sameLength := range all[minNeeded:] {
			for _, group := range sameLength {
				if len(group) > 0 && !yield(group) {
					return
				}
			}
		}
	}
}

func filter(pieces []Piece, keep func(Piece) bool) []Piece {
	return slices.DeleteFunc(slices.Clone(pieces), func(p Piece) bool { return !keep(p) })
}

// A search looks for the sets of pieces that give a sealed value.
type search struct {
	tries  int
	gaveUp bool
	code   reedsolomon.Encoder
}

// separate takes one value after another out of a group, and returns the pieces
// that are left. claim is given the sealed value that a set of pieces gives. If
// that is a true one, it returns those of the pieces left that belong to it.
func (s *search) separate(group []Piece, claim func(sealed []byte, left []Piece) []Piece) []Piece {
	needed := group[0].Needed()
	if len(group) < needed {
		return group
	}
	s.code = erasureCode(needed)
	for {
		var slots [][]Piece // the pieces of each index that there is
		for i, p := range group {
			if i == 0 || p.Index() != group[i-1].Index() {
				slots = append(slots, nil)
			}
			slots[len(slots)-1] = append(slots[len(slots)-1], p)
		}
		own := s.choose(slots, make([]Piece, 0, needed), func(sealed []byte) []Piece { return claim(sealed, group) })
		if len(own) == 0 {
			return group
		}
		group = filter(group, func(p Piece) bool { return !slices.Contains(own, p) })
	}
}

// choose fills chosen to its capacity, with at most one piece of each slot, in
// every way, until claim returns some pieces.
func (s *search) choose(slots [][]Piece, chosen []Piece, claim func(sealed []byte) []Piece) []Piece {
	if len(chosen) == cap(chosen) {
		s.tries--
		shares := make([][]byte, 2*len(chosen))
		for _, p := range chosen {
			shares[p.Index()] = p.share()
		}
		if s.code.ReconstructData(shares) != nil || int(shares[0][0]&31) != chosen[0].group() {
			return nil
		}
		return claim(slices.Concat(shares[:len(chosen)]...))
	}
	for i := 0; len(slots)-i >= cap(chosen)-len(chosen); i++ {
		for _, p := range slots[i] {
			if s.tries <= 0 {
				s.gaveUp = true
				return nil
			}
			if own := s.choose(slots[i+1:], append(chosen, p), claim); len(own) > 0 {
				return own
			}
		}
	}
	return nil
}
