package transform

import (
	"go/ast"
	"go/types"
	"math/rand/v2"
)

// ForGarble puts a //garble:controlflow directive with these options above each
// host. Garble v0.17.0 panics on a range over a map of a named type there, so
// each such map is converted first.
func ForGarble(options string) Transform {
	return func(p *Program, _ *rand.Rand) error {
		return p.editTyped(func(v *view) error {
			for _, fn := range v.hosts() {
				fn.file.insert(fn.Pos(), "//garble:controlflow "+options+"\n")
				for n := range ast.Preorder(fn.Body) {
					loop, ok := n.(*ast.RangeStmt)
					if !ok || !is[*ast.Ident](loop.X) {
						continue
					}
					if m, ok := v.info.TypeOf(loop.X).Underlying().(*types.Map); ok {
						fn.file.replace(loop.X, "("+v.typeText(m)+")("+fn.file.text(loop.X)+")")
					}
				}
			}
			return nil
		})
	}
}
