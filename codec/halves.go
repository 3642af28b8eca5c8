package codec

import (
	"iter"
	"slices"
)

// Either half of an RPG's body gives the number by itself, which is what makes
// repair cheap: one edit leaves one half whole.
//
// In the upper half, node n+j goes to the header if bit j is a one, and to the
// node of the next zero, or to N, if it is a zero. The lower half lists the
// same bits in the order of its depth-first walk: the ones are the nodes 1, 2,
// 3 and so on, and the zeros, but for the first, are n, n-1, n-2.

// A chain is a body from the top down: element i is the index of the node to
// which node i goes back. Node N has index 0. Code may not keep the header
// apart from N, so an edge to either has target 0.
type chain []int

func (g RPG) chain() chain {
	c := make(chain, len(g))
	for i := range c {
		c[i] = max(len(g)-g[len(g)-1-i], 0)
	}
	return c
}

// guesses yields the numbers of width n that c is the graph of if its upper
// half, or its lower half, is whole.
func (c chain) guesses(n int) iter.Seq[bits] {
	return func(yield func(bits) bool) {
		// With a leading zero, one deletion can take a node from each half.
		leadingZero := func(b bits) bool { return yield(slices.Concat(bits{false}, b)) }
		if n >= 1 && len(c) > n {
			_ = c.fromUpper(n, yield) && c.fromLower(n, yield) && c.fromUpper(n-1, leadingZero)
		}
	}
}

// fromUpper yields the numbers that agree with the n nodes below N. Like
// fromLower, it returns false once yield has.
func (c chain) fromUpper(n int, yield func(bits) bool) bool {
	b := make(bits, n)
	last := 0 // index of the nearest zero above
	for i := 1; i <= n; i++ {
		switch {
		case c[i] == 0:
			b[n-i] = true
			continue
		case last == 0 && c[i] < i:
			b[n-c[i]] = false // the highest zero looks like a one until it is pointed at
		case c[i] != last:
			return true
		}
		last = i
	}
	if !yield(b) {
		return false
	}
	// No node of this half points at a number's only zero, so if all bits look like
	// ones, any one of them may be a zero.
	for i := 0; last == 0 && i < n; i++ {
		if !yield(slices.Concat(b[:i], bits{false}, b[i+1:])) {
			return false
		}
	}
	return true
}

// fromLower yields the numbers that agree with nodes 1 to n.
func (c chain) fromLower(n int, yield func(bits) bool) bool {
	lower := make(RPG, n)
	lower[n-1] = n + 1 // any node above the half will do
	for i := range n - 1 {
		lower[i] = min(len(c)-c[len(c)-1-i], n+1)
		if lower[i] <= i+1 {
			return true
		}
	}
	// The walk has an element for each bit but the first zero, and one for the
	// closing one.
	walk := make(bits, 0, n)
	ones, zeros := 0, 0
	for _, v := range lower.preorder() {
		switch v {
		case ones + 1:
			ones++
		case n - zeros:
			zeros++
		default:
			return true
		}
		walk = append(walk, v == ones)
	}
	if zeros == 0 && !yield(walk) {
		return false
	}
	// The first zero stands where the edges out of the half change their
	// target, or anywhere before that if damage has joined the two targets.
	for at := 0; at < n; at++ {
		if !yield(slices.Concat(walk[:at], bits{false}, walk[at:n-1])) {
			return false
		}
		if !walk[at] || at+1 < n && c[len(c)-1-at] != c[len(c)-2-at] {
			return !walk[at] || yield(slices.Concat(walk[:at+1], bits{false}, walk[at+1:n-1]))
		}
	}
	return true
}
