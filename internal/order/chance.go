package order

import (
	"math"
	"math/big"
)

// safeBits sets the bar for a finding: a chance of at most 2^-safeBits.
const safeBits = 40

// Needed returns how many of n pairs must agree for a finding, in a suspect that was
// read in so many ways. It is more than n if no number is enough.
//
// It counts in whole numbers, so that no rounding can let a finding through.
func Needed(n, readings int) int {
	if n < safeBits {
		return n + 1
	}
	// Of the 2^n ways in which n coins can fall, this many may count as a finding.
	allowed := new(big.Int).Lsh(big.NewInt(1), uint(n-safeBits))
	allowed.Div(allowed, big.NewInt(int64(readings)))

	t := newTail(n)
	for t.ways.Cmp(allowed) <= 0 {
		t.widen()
	}
	return t.heads + 1
}

// Log2Chance returns the binary logarithm of the chance that k or more of n fair coins
// show heads, times the number of readings. The chance itself can be too small for a float64.
func Log2Chance(k, n, readings int) float64 {
	t := newTail(n)
	for t.heads > k {
		t.widen()
	}
	ways := new(big.Float).SetInt(t.ways)
	exponent := ways.MantExp(ways)
	mantissa, _ := ways.Float64()
	return math.Log2(mantissa*float64(readings)) + float64(exponent-n)
}

// A tail counts the ways in which n coins can show a certain number of heads, or more.
type tail struct {
	n, heads int
	ways     *big.Int
	exactly  *big.Int // the ways to show no more heads than that
}

// newTail returns the tail in which every coin shows heads.
func newTail(n int) *tail { return &tail{n, n, big.NewInt(1), big.NewInt(1)} }

// widen makes t ask for one head less.
func (t *tail) widen() {
	// C(n, k-1) = C(n, k) * k / (n-k+1)
	t.exactly.Mul(t.exactly, big.NewInt(int64(t.heads)))
	t.exactly.Div(t.exactly, big.NewInt(int64(t.n-t.heads+1)))
	t.ways.Add(t.ways, t.exactly)
	t.heads--
}
