// Package overlap finds the code that two functions share, and weighs it.
//
// It works on shapes, in which all names are alike; see package shape. There are
// three steps, each dearer than the one before:
//
//  1. An [Index] picks, out of many functions, the few that have some of the same
//     stretches of tokens as the one in question.
//  2. [Align] lines two functions up, as diff does. That gives runs: stretches in
//     which both have the same kinds of token.
//  3. [Scale.Weigh] says how unlikely those runs are to be chance. Repetition, gaps, and
//     names that no renaming could explain all lower the weight.
//
// The package knows nothing of files, and does not say what weight is enough.
package overlap

import (
	"encoding/binary"
	"hash/fnv"

	"github.com/gowm/gowm/internal/shape"
)

// A Code is a function as it is compared. It takes three bytes for each token,
// so that every version in a long history fits in memory.
type Code struct {
	kinds []byte   // each token's [shape.Kind]
	words []uint16 // a hash of each name and literal, and 0 for other tokens
}

// NewCode returns the code of a function that was read from src.
func NewCode(src []byte, f *shape.Func) *Code {
	c := &Code{kinds: make([]byte, len(f.Tokens)), words: make([]uint16, len(f.Tokens))}
	for i, t := range f.Tokens {
		c.kinds[i] = byte(t.Kind)
		if t.Kind == shape.Name || t.Kind == shape.Number || t.Kind == shape.String {
			c.words[i] = hashWord(src[t.Start:t.End])
		}
	}
	return c
}

func hashWord(word []byte) uint16 {
	h := fnv.New32a()
	h.Write(word)
	sum := h.Sum32()
	return uint16(sum ^ sum>>16)
}

// Len returns the number of tokens.
func (c *Code) Len() int { return len(c.kinds) }

// Key returns a hash that is the same for functions that differ only in comments
// and formatting.
func (c *Code) Key() uint64 {
	key := uint64(0)
	for i, kind := range c.kinds {
		key = mix(key + uint64(kind)<<16 + uint64(c.words[i]))
	}
	return key
}

// eight returns the kinds of the eight tokens from i on, as one number.
func (c *Code) eight(i int) uint64 { return binary.LittleEndian.Uint64(c.kinds[i:]) }

// mix scrambles x, so that any part of the result serves as a hash.
func mix(x uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * odd
	return x ^ x>>29
}
