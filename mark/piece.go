package mark

import (
	"crypto/hmac"
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/klauspost/reedsolomon"
)

// PieceWidth is the width of every piece's graph, in bits.
const PieceWidth = 8 * (headBytes + shareBytes + checkBytes)

// CheckBits is the size of a piece's check: a number that was not made with
// the key passes [Key.Check] once in 2^CheckBits times.
const CheckBits = 8 * checkBytes

const (
	headBytes, shareBytes, checkBytes = 2, 5, 3
	minNeeded, maxNeeded              = 3, 9
)

// A Piece is one of the numbers that carry a keyed mark. Pieces can be compared
// with ==.
//
// Its first two bits are zero, so that it is never a plain mark, nor one edit
// from one. Then come the number of pieces needed (4 bits), its index (5), a
// group that most other values do not share (5), its share and its check.
type Piece struct {
	b [PieceWidth / 8]byte
}

// Int returns the number whose graph, at [PieceWidth], is the piece.
func (p Piece) Int() *big.Int { return new(big.Int).SetBytes(p.b[:]) }

// Needed returns how many pieces of p's mark give its value. It has twice as many.
func (p Piece) Needed() int { return int(p.head() >> 10) }

// Index returns p's place among its mark's pieces, from 0.
func (p Piece) Index() int { return int(p.head() >> 5 & 31) }

func (p Piece) group() int    { return int(p.head() & 31) }
func (p Piece) head() uint16  { return binary.BigEndian.Uint16(p.b[:]) }
func (p Piece) share() []byte { return p.b[headBytes : headBytes+shareBytes] }

// Split returns the pieces of v's mark under k, in the order of their indexes.
func (k *Key) Split(v Value) []Piece {
	sealed := k.seal(k.Shorten(v))
	needed := len(sealed) / shareBytes
	shares := share(erasureCode(needed), sealed)
	pieces := make([]Piece, len(shares))
	for i, share := range shares {
		b := pieces[i].b[:]
		binary.BigEndian.PutUint16(b, uint16(needed<<10|i<<5|int(sealed[0]&31)))
		copy(b[headBytes:], share)
		copy(b[headBytes+shareBytes:], mac(k.check, b[:headBytes+shareBytes]))
	}
	return pieces
}

// share cuts a sealed value into shares, and adds as many again by the code.
func share(code reedsolomon.Encoder, sealed []byte) [][]byte {
	room := slices.Concat(sealed, make([]byte, len(sealed)))
	shares := slices.Collect(slices.Chunk(room, shareBytes))
	if err := code.Encode(shares); err != nil {
		panic(err) // the shares have the right number and size
	}
	return shares
}

// ParsePiece reports whether w, read at [PieceWidth], has the form of a piece
// under any key.
func ParsePiece(w *big.Int) (Piece, bool) {
	var p Piece
	if w.Sign() < 0 || w.BitLen() > PieceWidth {
		return Piece{}, false
	}
	w.FillBytes(p.b[:])
	if p.Needed() < minNeeded || p.Needed() > maxNeeded || p.Index() >= 2*p.Needed() {
		return Piece{}, false
	}
	return p, true
}

// Check reports whether w, read at [PieceWidth], is a piece made with k.
func (k *Key) Check(w *big.Int) (Piece, bool) {
	p, ok := ParsePiece(w)
	body, check := p.b[:headBytes+shareBytes], p.b[headBytes+shareBytes:]
	if !ok || !hmac.Equal(check, mac(k.check, body)[:checkBytes]) {
		return Piece{}, false
	}
	return p, true
}

func erasureCode(needed int) reedsolomon.Encoder {
	code, err := reedsolomon.New(needed, needed, reedsolomon.WithInversionCache(false))
	if err != nil {
		panic(err) // needed is from minNeeded to maxNeeded
	}
	return code
}
