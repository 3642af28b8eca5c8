package render

import (
	"fmt"
	"go/token"

	"github.com/dave/dst"

	"github.com/gowm/gowm/internal/write/stamp"
)

// Blanks returns a statement for site that holds one blank for each number,
// from 0 to 255. A blank has as many nodes as a piece, and they all go back to
// the header. Package stamp finds it in a binary, and turns it into a piece.
//
//	if k7 := uint32(n); (k7*k7*5+12)&15 == 3 {
//	t2v8:
//		m6s := k7 + 1800918272
//		m6s = m6s*m6s + 90
//		if m6s&28 != 0 {
//			goto t2v8
//		}
//		...
//	}
//
// The header starts afresh from the guard's variable, so a back edge carries no
// value, and compiles to one branch.
//
// As in [Statement], the blanks share a guard, and all but the first are in
// function literals. So is the first, if the host has no room for it.
func Blanks(site Site, numbers ...int) dst.Stmt {
	site.Salt = fmt.Sprint(site.Salt, numbers)
	w := newWriter(nil, site)
	return w.guarded(func(x string) (stmts []dst.Stmt) {
		for i, n := range numbers {
			if i == 0 && !site.Closure && site.hasRoom(stamp.Nodes) {
				stmts = w.blank(x, n)
			} else {
				stmts = append(stmts, callLiteral(w.blank(x, n)))
			}
		}
		return stmts
	})
}

// A blank has steps of its own, whose constants all fit in an arm64
// instruction. Other constants would take every register, and then each back
// edge would have to reload the host's parameters.
var blankSteps = []func(w *writer, x string) dst.Expr{
	func(w *writer, x string) dst.Expr { return add(mul(ident(x), ident(x)), w.small()) },
	func(w *writer, x string) dst.Expr { return xor(mul(ident(x), ident(x)), w.ones()) },
	func(w *writer, x string) dst.Expr {
		return xor(mul(ident(x), number(1<<w.between(1, 3)+1)), w.ones())
	},
}

// ones returns a number below 128 whose binary digits are one run of ones.
func (w *writer) ones() dst.Expr { return number((1<<w.between(2, 4) - 1) << w.between(1, 3)) }

// blank returns the header and the nodes of the blank with the number n.
func (w *writer) blank(seed string, n int) []dst.Stmt {
	header := w.name()
	x := w.name()
	stmts := []dst.Stmt{&dst.LabeledStmt{
		Label: dst.NewIdent(header),
		Stmt:  assign(x, token.DEFINE, add(ident(seed), number(stamp.Tag(n)))),
	}}
	// The first node squares, or the compiler would fold its factor into the tag.
	step := blankSteps[0]
	family := w.rng.IntN(len(blankSteps))
	for range stamp.Nodes {
		op := []token.Token{token.EQL, token.NEQ}[w.rng.IntN(2)]
		stmts = append(stmts, assign(x, token.ASSIGN, step(w, x)), &dst.IfStmt{
			Cond: binary(and(ident(x), w.ones()), op, number(0)),
			Body: block(&dst.BranchStmt{Tok: token.GOTO, Label: dst.NewIdent(header)}),
		})
		step = blankSteps[family]
	}
	return stmts
}
