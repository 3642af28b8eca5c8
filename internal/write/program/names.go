package program

import (
	"go/ast"
	"go/token"
	"maps"
	"path"
	"slices"
	"strings"
)

// Shadowed returns the names that hide a predeclared one at the top of a block
// of f. Below the top of f itself, that may be any name that f declares.
func (f *Func) Shadowed(at Block) map[string]bool {
	names := maps.Clone(f.Pkg.Declared)
	maps.Copy(names, signatureNames(f.Decl))
	if at.Depth > 0 {
		addLocal(names, f.Decl.Body, token.VAR, token.CONST, token.TYPE)
	}
	for _, spec := range f.File.AST.Imports {
		names[path.Base(strings.Trim(spec.Path.Value, "\"`"))] = true
		if spec.Name != nil {
			names[spec.Name.Name] = true
		}
	}
	return names
}

// signatureNames returns the names of fn's receiver, parameters and results.
func signatureNames(fn *ast.FuncDecl) map[string]bool {
	names := map[string]bool{}
	for _, list := range []*ast.FieldList{fn.Type.TypeParams, fn.Type.Params, fn.Type.Results} {
		for i := 0; list != nil && i < len(list.List); i++ {
			for _, name := range list.List[i].Names {
				names[name.Name] = true
			}
		}
	}
	if fn.Recv != nil {
		for n := range ast.Preorder(fn.Recv) {
			if id, ok := n.(*ast.Ident); ok {
				names[id.Name] = true // the receiver, or one of its type parameters
			}
		}
	}
	return names
}

// addLocal adds the names that body declares with := or with one of the keywords.
func addLocal(names map[string]bool, body *ast.BlockStmt, keywords ...token.Token) {
	for n := range ast.Preorder(body) {
		switch n := n.(type) {
		case *ast.GenDecl:
			if slices.Contains(keywords, n.Tok) {
				addSpecs(names, n)
			}
		case *ast.AssignStmt:
			for _, e := range n.Lhs {
				if id, ok := e.(*ast.Ident); ok && n.Tok == token.DEFINE {
					names[id.Name] = true
				}
			}
		}
	}
}

// addDeclared adds the names that f declares at its top level.
func addDeclared(names map[string]bool, f *ast.File) {
	for _, decl := range f.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			names[decl.Name.Name] = names[decl.Name.Name] || decl.Recv == nil
		case *ast.GenDecl:
			addSpecs(names, decl)
		}
	}
}

func addSpecs(names map[string]bool, decl *ast.GenDecl) {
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
