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
		own := s.chooseSlots(bySlot(group), needed, nil, func(sealed []byte) []Piece { return claim(sealed, group) })
		if len(own) == 0 {
			return group
		}
		group = filter(group, func(p Piece) bool { return !slices.Contains(own, p) })
	}
}

// A slot is the pieces of a group that have one index. A value has one of them at most.
type slot []Piece

// bySlot cuts a group, which is in the order of the indexes, into its slots.
func bySlot(group []Piece) []slot {
	var slots []slot
	for i, p := range group {
		if i == 0 || p.Index() != group[i-1].Index() {
			slots = append(slots, nil)
		}
		last := len(slots) - 1
		slots[last] = append(slots[last], p)
	}
	return slots
}

// chooseSlots adds n more of slots to chosen, in every way, and tries the pieces of each
// such set. It stops when claim returns some pieces, and returns those.
//
// It uses up the sets among the first slots before it takes a later one. So whole values
// are found in the first set, and one wrong piece is soon left out.
func (s *search) chooseSlots(slots []slot, n int, chosen []slot, claim func(sealed []byte) []Piece) []Piece {
	if n == 0 {
		return s.choosePieces(chosen, make([]Piece, 0, len(chosen)), claim)
	}
	for last := n - 1; last < len(slots) && !s.gaveUp; last++ {
		if own := s.chooseSlots(slots[:last], n-1, append(chosen, slots[last]), claim); len(own) > 0 {
			return own
		}
	}
	return nil
}

// choosePieces adds one piece of each slot to chosen, in every way, and gives claim the
// sealed value of each such set. It stops when claim returns some pieces, and returns those.
func (s *search) choosePieces(slots []slot, chosen []Piece, claim func(sealed []byte) []Piece) []Piece {
	if len(slots) == 0 {
		return s.try(chosen, claim)
	}
	for _, p := range slots[0] {
		own := s.choosePieces(slots[1:], append(chosen, p), claim)
		if len(own) > 0 || s.gaveUp {
			return own
		}
	}
	return nil
}

// try spends one try on a set of pieces that is enough for a value. It returns what claim
// makes of their sealed value, unless that does not belong to their group.
func (s *search) try(set []Piece, claim func(sealed []byte) []Piece) []Piece {
	if s.tries <= 0 {
		s.gaveUp = true
		return nil
	}
	s.tries--
	shares := make([][]byte, 2*len(set))
	for _, p := range set {
		shares[p.Index()] = p.share()
	}
	if s.code.ReconstructData(shares) != nil || int(shares[0][0]&31) != set[0].group() {
		return nil
	}
	return claim(slices.Concat(shares[:len(set)]...))
}
