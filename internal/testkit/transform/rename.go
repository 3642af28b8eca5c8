package transform

import (
	"go/ast"
	"go/types"
	"math/rand/v2"
)

// Rename gives a random name to everything that the program declares: types,
// fields, functions, methods, constants, variables and labels.
func Rename(p *Program, rng *rand.Rand) error {
	return p.rename(func(types.Object) string { return freshName(rng) })
}

// Suffix adds to each name in the package's scope, so that copies of a program
// can share a package.
func Suffix(suffix string) Transform {
	return func(p *Program, _ *rand.Rand) error {
		return p.rename(func(obj types.Object) string {
			if obj.Parent() == obj.Pkg().Scope() {
				return obj.Name() + suffix
			}
			return obj.Name()
		})
	}
}

func (p *Program) rename(newName func(types.Object) string) error {
	return p.editTyped(func(v *view) error {
		names := map[types.Object]string{}
		for _, f := range v.files {
			for n := range ast.Preorder(f.File) {
				id, ok := n.(*ast.Ident)
				if !ok || id.Name == "_" || id.Name == "init" {
					continue
				}
				obj := v.info.ObjectOf(id)
				if _, imported := obj.(*types.PkgName); imported || obj == nil || obj.Pkg() != v.pkg {
					continue
				}
				if names[obj] == "" {
					names[obj] = newName(obj)
				}
				f.replace(id, names[obj])
			}
		}
		return nil
	})
}
