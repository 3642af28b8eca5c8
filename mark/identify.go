package mark

import (
	"bytes"
	"crypto/sha256"
	"fmt"
)

// triesPerPiece keeps Identify linear, since it takes no key to make pieces that
// waste its time. It is enough to tell apart two whole values of any length that
// fall in one group.
const triesPerPiece = 128

// A Sealed is a keyed mark as it can be seen without its key.
type Sealed struct {
	// ID is the same for every copy of one value under one key, whichever of its
	// pieces are there. It tells nothing of the value.
	ID     string
	Pieces []Piece // in the order of their indexes
}

// Identify is [Key.Join] with no key, for pieces from [ParsePiece]. Nothing is
// authenticated: anyone can make pieces that have some ID.
func Identify(pieces []Piece) (marks []Sealed, rest []Piece) {
	for group := range groups(pieces) {
		s := search{tries: triesPerPiece * len(group)}
		rest = append(rest, s.separate(group, func(sealed []byte, left []Piece) []Piece {
			shares := share(s.code, sealed)
			own := filter(left, func(p Piece) bool { return bytes.Equal(p.share(), shares[p.Index()]) })
			// Any set of pieces gives some bytes. So one piece more must agree
			// with them, unless there is no other set to choose.
			if len(own) == group[0].Needed() && len(own) < len(left) {
				return nil
			}
			sum := sha256.Sum256(append([]byte("gowm v1 id"), sealed...))
			marks = append(marks, Sealed{fmt.Sprintf("%x", sum[:8]), own})
			return own
		})...)
	}
	return marks, rest
}
