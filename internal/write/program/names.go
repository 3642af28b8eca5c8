package program

import (
	"go/ast"
	"go/token"
	"maps"
	"path"
	"slices"
)

// Shadowed returns the names that may hide a predeclared one, such as len or
// uint32, at the top of a block of f. A mark there must not use them.
func (f *Func) Shadowed(at Block) map[string]bool {
	names := maps.Clone(f.Pkg.Declared)
	maps.Copy(names, signatureNames(f.Decl))

	// Scopes are not worked out: below its top, any name that f declares counts.
	if at.Depth > 0 {
		addLocalNames(names, f.Decl.Body, token.VAR, token.CONST, token.TYPE)
	}

	for _, imported := range f.File.importPaths() {
		names[path.Base(imported)] = true
	}
	for _, spec := range f.File.AST.Imports {
		if spec.Name != nil {
			names[spec.Name.Name] = true
		}
	}
	return names
}

// signatureNames returns the names of fn's receiver, parameters and results.
func signatureNames(fn *ast.FuncDecl) map[string]bool {
	names := map[string]bool{}
	for _, fields := range []*ast.FieldList{fn.Type.TypeParams, fn.Type.Params, fn.Type.Results} {
		if fields == nil {
			continue
		}
		for _, field := range fields.List {
			for _, name := range field.Names {
				names[name.Name] = true
			}
		}
	}
	if fn.Recv != nil {
		for n := range ast.Preorder(fn.Recv) {
			if id, ok := n.(*ast.Ident); ok {
				names[id.Name] = true // the receiver, its type, or a type parameter of that
			}
		}
	}
	return names
}

// addLocalNames adds the names that body declares with := or with one of the keywords.
func addLocalNames(names map[string]bool, body *ast.BlockStmt, keywords ...token.Token) {
	for n := range ast.Preorder(body) {
		switch n := n.(type) {
		case *ast.GenDecl:
			if slices.Contains(keywords, n.Tok) {
				addDeclNames(names, n)
			}
		case *ast.AssignStmt:
			if n.Tok != token.DEFINE {
				continue
			}
			for _, e := range n.Lhs {
				if id, ok := e.(*ast.Ident); ok {
					names[id.Name] = true
				}
			}
		}
	}
}

// addTopLevelNames adds the names that f declares in its package's scope.
func addTopLevelNames(names map[string]bool, f *ast.File) {
	for _, decl := range f.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv == nil {
				names[decl.Name.Name] = true
			}
		case *ast.GenDecl:
			addDeclNames(names, decl)
		}
	}
}

// addDeclNames adds the names of the types, variables or constants in decl.
func addDeclNames(names map[string]bool, decl *ast.GenDecl) {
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
