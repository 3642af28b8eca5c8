package region

import (
	"math/bits"
	"slices"
)

// A bitset holds offsets into a region's code.
type bitset []uint64

// reset empties the set and makes room for offsets up to and including n.
func (s *bitset) reset(n int) { *s = zeroed(*s, n/64+1) }

func (s bitset) add(i int)      { s[i>>6] |= 1 << (i & 63) }
func (s bitset) has(i int) bool { return s[i>>6]>>(i&63)&1 != 0 }

// before returns the greatest member that is less than i. There must be one.
func (s bitset) before(i int) int {
	w := i >> 6
	word := s[w] & (1<<(i&63) - 1)
	for word == 0 {
		w--
		word = s[w]
	}
	return w<<6 + bits.Len64(word) - 1
}

// zeroed returns n zero elements, in the memory of s if that is large enough.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
