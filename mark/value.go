// Package mark turns a value into the numbers whose graphs carry it, and back.
//
// A plain mark is one graph, of the value itself. Anyone can read or forge it.
//
// A keyed mark is six or more pieces. [Key.Split] encrypts and authenticates
// the value and erasure-codes the result, and [Key.Join] gets it back from any
// half of the pieces. Each piece is a number of [PieceWidth] bits. The format
// is set out in docs/format.md.
//
// The package knows nothing of graphs or programs.
package mark

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	// maxValueBytes is the most that a mark holds.
	maxValueBytes = 32

	// maxTextBytes is the length of the longest e-mail address.
	maxTextBytes = 254

	// Ordinary code holds the graphs of narrower numbers by chance.
	minPlainWidth = 4
)

// A Value is what a mark says: a number or a short text. Values can be compared
// with ==, and the text "12" is not the number 12. The zero Value is the
// number 0.
type Value struct {
	isText bool
	data   string // the text, or the number in big-endian bytes with no leading zero
}

// Number returns the value w, which must be from 0 to 2^256-1.
func Number(w *big.Int) (Value, error) {
	if w == nil || w.Sign() < 0 || w.BitLen() > 8*maxValueBytes {
		return Value{}, errors.New("the number must be from 0 to 2^256-1")
	}
	return Value{data: string(w.Bytes())}, nil
}

// ParseNumber returns the value of a number in decimal, or in hexadecimal
// after 0x. Leading zeros do not make it octal.
func ParseNumber(s string) (Value, error) {
	digits, base := s, 10
	if rest, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		digits, base = rest, 16
	}
	w, ok := new(big.Int).SetString(digits, base)
	if !ok || digits[0] == '+' || digits[0] == '-' {
		return Value{}, fmt.Errorf("%q is not a decimal or 0x number from 0 to 2^256-1", s)
	}
	return Number(w)
}

// Text returns the value s, which must be 1 to 254 bytes of UTF-8. Only a keyed
// mark can carry it. For a text of over 32 bytes, see [Key.Shorten].
func Text(s string) (Value, error) {
	if !utf8.ValidString(s) {
		return Value{}, errors.New("the text is not valid UTF-8")
	}
	if len(s) == 0 || len(s) > maxTextBytes {
		return Value{}, fmt.Errorf("the text has %d bytes, and must have 1 to %d", len(s), maxTextBytes)
	}
	return Value{isText: true, data: s}, nil
}

// Int returns v's number, or nil if v is a text.
func (v Value) Int() *big.Int {
	if v.isText {
		return nil
	}
	return new(big.Int).SetBytes([]byte(v.data))
}

// Text returns v's text, or "" if v is a number.
func (v Value) Text() string {
	if !v.isText {
		return ""
	}
	return v.data
}

// String returns a number in decimal, and a text quoted as in Go.
func (v Value) String() string {
	if v.isText {
		return strconv.Quote(v.data)
	}
	return v.Int().String()
}

// PlainWidth returns the width of the graph that is w's plain mark. A graph of
// w at any other width is not a mark.
func PlainWidth(w *big.Int) int { return max(w.BitLen(), minPlainWidth) }
