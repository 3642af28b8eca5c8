package render

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/dave/dst"

	"github.com/gowm/gowm/codec"
)

// Running returns g as a block that has no guard, and takes each back edge once.
// For the graph of 12 it begins like this:
//
//		n := 0
//	l10:
//		n++
//	l9:
//		if n++; n == 2 {
//			goto l10
//		}
//	l8:
//		if n++; n == 5 {
//			goto l9
//		}
//		...
//
// The counter goes up at every node, and a node's constant is the count at its
// first visit. After a jump, control passes the earlier nodes again, whose tests
// are now false for good, and arrives at the next node that it has not seen.
//
// The block names no type and no function, so nothing in a package can change
// what it means.
func Running(g codec.RPG) *dst.BlockStmt {
	const counter = "n"
	step := func() dst.Stmt { return &dst.IncDecStmt{X: ident(counter), Tok: token.INC} }
	label := func(v int) *dst.Ident { return dst.NewIdent(fmt.Sprint("l", v)) }

	header := len(g) + 1
	stmts := []dst.Stmt{assign(counter, token.DEFINE, number(0)), &dst.LabeledStmt{Label: label(header), Stmt: step()}}
	count := 1
	var previous *dst.IfStmt
	for v := len(g); v >= 1; v-- {
		count++
		target := g[v-1]
		node := &dst.IfStmt{
			Init: step(),
			Cond: binary(ident(counter), token.EQL, number(count)),
			Body: block(&dst.BranchStmt{Tok: token.GOTO, Label: label(target)}),
		}
		count += target - v + 1 // from the target, down to this node once more
		switch {
		case slices.Contains(g, v):
			stmts = append(stmts, &dst.LabeledStmt{Label: label(v), Stmt: node})
		case previous == nil:
			stmts = append(stmts, node)
		default:
			previous.Else = node // which saves a line
		}
		previous = node
	}
	return block(stmts...)
}
