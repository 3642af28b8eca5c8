package transform

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
)

var opposites = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.LSS: token.GEQ, token.GTR: token.LEQ,
	token.NEQ: token.EQL, token.GEQ: token.LSS, token.LEQ: token.GTR,
}

// Negate turns percent of the tests round, with ! or with the opposite
// comparison. The latter would be wrong for a NaN.
func Negate(percent int) Pass {
	return func(f *flow) {
		for _, b := range f.blocks {
			if len(b.succs) != 2 || !f.chance(percent) {
				continue
			}
			e, _ := parser.ParseExpr(b.cond)
			if cmp, ok := e.(*ast.BinaryExpr); ok && opposites[cmp.Op] != token.ILLEGAL && f.chance(50) {
				cmp.Op = opposites[cmp.Op]
				b.cond = types.ExprString(cmp)
			} else {
				b.cond = "!(" + b.cond + ")"
			}
			slices.Reverse(b.succs)
		}
	}
}

// Split cuts blocks at percent of the places that follow a statement.
func Split(percent int) Pass {
	return func(f *flow) {
		var blocks []*block
		for _, b := range f.blocks {
			blocks = append(blocks, b)
			for i := 1; i < len(b.stmts) || i == len(b.stmts) && len(b.succs) == 2; i++ {
				if f.chance(percent) {
					rest := &block{b.stmts[i:], b.cond, b.succs}
					*b = block{stmts: b.stmts[:i:i], succs: []*block{rest}}
					blocks, b, i = append(blocks, rest), rest, 0
				}
			}
		}
		f.blocks = blocks
	}
}

// Shuffle exchanges percent of the blocks with others in the text.
func Shuffle(percent int) Pass {
	return func(f *flow) {
		rest := f.blocks[1:]
		f.rng.Shuffle(len(rest), func(i, j int) {
			if f.chance(percent) {
				rest[i], rest[j] = rest[j], rest[i]
			}
		})
	}
}

// JunkJumps leads edges through percent as many new blocks as there are
// branches, at the end of the text. Half have a side effect, so that the
// compiler keeps them.
func JunkJumps(percent int) Pass {
	return func(f *flow) {
		for range f.share(percent) {
			b := new(block)
			if f.chance(50) {
				b.stmts = f.stir()
			}
			b.succs = []*block{f.intercept(b)}
			f.blocks = append(slices.DeleteFunc(f.blocks, func(old *block) bool { return old == b }), b)
		}
	}
}
