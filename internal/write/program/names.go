package program

import (
	"go/ast"
	"maps"
	"path"
	"strings"
)

// Shadowed returns the names that hide a predeclared one at the top of f's body.
func (f *Func) Shadowed() map[string]bool {
	names := maps.Clone(f.Pkg.Declared)
	for _, list := range []*ast.FieldList{f.Decl.Type.TypeParams, f.Decl.Type.Params, f.Decl.Type.Results} {
		for i := 0; list != nil && i < len(list.List); i++ {
			for _, name := range list.List[i].Names {
				names[name.Name] = true
			}
		}
	}
	if f.Decl.Recv != nil {
		for n := range ast.Preorder(f.Decl.Recv) {
			if id, ok := n.(*ast.Ident); ok {
				names[id.Name] = true // the receiver, or one of its type parameters
			}
		}
	}
	for _, spec := range f.File.AST.Imports {
		names[path.Base(strings.Trim(spec.Path.Value, "\"`"))] = true
		if spec.Name != nil {
			names[spec.Name.Name] = true
		}
	}
	return names
}

// addDeclared adds the names that f declares at its top level.
func addDeclared(names map[string]bool, f *ast.File) {
	for _, decl := range f.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			names[decl.Name.Name] = names[decl.Name.Name] || decl.Recv == nil
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names[spec.Name.Name] = true
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						names[name.Name] = true
					}
				}
			}
		}
	}
}
