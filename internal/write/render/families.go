package render

import (
	"go/token"

	"github.com/dave/dst"
)

// A guard is a function of x that misses some values in its low bits. It only
// adds, multiplies and combines bitwise, so its low k bits depend on the low k
// bits of x alone, whatever the width and sign of the type.
type guard struct {
	expr func(x string, a, b int) dst.Expr
	eval func(x, a, b int) int
}

// In each, a is odd. The factor that makes a bit constant is never written, so
// the compiler cannot see it.
var guards = []guard{
	{ // a square is 0 or 1 modulo 4
		func(x string, a, b int) dst.Expr { return add(mul(mul(ident(x), ident(x)), number(a)), number(b)) },
		func(x, a, b int) int { return x*x*a + b },
	},
	{ // one of two numbers that differ by an odd one is even
		func(x string, a, b int) dst.Expr { return mul(add(ident(x), number(a+b)), add(ident(x), number(b))) },
		func(x, a, b int) int { return (x + a + b) * (x + b) },
	},
	{ // an even cube is a multiple of 8
		func(x string, _, b int) dst.Expr { return xor(mul(mul(ident(x), ident(x)), ident(x)), number(b)) },
		func(x, _, b int) int { return x*x*x ^ b },
	},
	{ // a number and its square are both odd or both even
		func(x string, a, b int) dst.Expr {
			return xor(add(mul(ident(x), ident(x)), number(b)), mul(ident(x), number(a)))
		},
		func(x, a, b int) int { return (x*x + b) ^ x*a },
	},
}

// falsehood returns a comparison of the guard with a value that it never takes.
func (w *writer) falsehood(x string) dst.Expr {
	g := guards[w.guard]
	a := w.odd()
	b := w.between(1, 120)
	mask := 1<<w.between(3, 7) - 1

	// Try every value of the low bits, and gather the results that never come up.
	taken := make([]bool, mask+1)
	for x := range taken {
		taken[g.eval(x, a, b)&mask] = true
	}
	var missed []int
	for v := range taken {
		if !taken[v] {
			missed = append(missed, v)
		}
	}
	return binary(and(g.expr(x, a, b), number(mask)), token.EQL, number(missed[w.rng.IntN(len(missed))]))
}

// Each step is one-to-one, so the compiler learns nothing of x from it. The
// constants are small because that makes the instructions short.
var steps = []func(w *writer, x string) dst.Expr{
	func(w *writer, x string) dst.Expr { return add(mul(ident(x), number(w.odd())), w.small()) },
	func(w *writer, x string) dst.Expr { return mul(xor(ident(x), w.small()), number(w.odd())) },
	func(w *writer, x string) dst.Expr { return xor(mul(ident(x), number(w.odd())), w.small()) },
}

// The tests leave out the lowest bits, which follow from those of the last test.
var tests = []func(w *writer, x string) dst.Expr{
	func(w *writer, x string) dst.Expr {
		mask := 1<<w.between(2, 6) - 1
		return binary(and(binary(ident(x), token.SHR, number(w.between(4, 24))), number(mask)), token.EQL, number(0))
	},
	func(w *writer, x string) dst.Expr {
		mask := w.between(3, 15) << 3
		return binary(and(ident(x), number(mask)), token.EQL, number(mask&(w.between(0, 15)<<3)))
	},
	func(w *writer, x string) dst.Expr {
		return binary(and(ident(x), number(w.between(1, 7)<<w.between(4, 12))), token.NEQ, number(0))
	},
	func(w *writer, x string) dst.Expr {
		return binary(and(ident(x), number(w.between(24, 31)<<2)), token.GTR, number(w.between(32, 90)))
	},
}

// between returns a random number from low to high, both included.
func (w *writer) between(low, high int) int { return low + w.rng.IntN(high-low+1) }

// odd returns a random odd factor below 128.
func (w *writer) odd() int { return 2*w.between(5, 63) + 1 }

// small returns a random constant below 128.
func (w *writer) small() dst.Expr { return number(w.between(1, 127)) }

// name returns a new name of two to five characters. Letters and digits take
// turns in it, so it is never a word, nor a typo that a spelling checker reports.
func (w *writer) name() string {
	const letters, digits = "bcdfghjklmnprstvwz", "26789"
	var name []byte
	for length := w.between(2, 5); ; length++ {
		for len(name) < length {
			choices := [2]string{letters, digits}[len(name)%2]
			name = append(name, choices[w.rng.IntN(len(choices))])
		}
		if s := string(name); !w.Taken[s] {
			w.Taken[s] = true
			return s
		}
	}
}
