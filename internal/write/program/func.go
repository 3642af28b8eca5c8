package program

import (
	"go/ast"
	"go/token"
	"slices"
	"sort"
	"strings"

	"github.com/gowm/gowm/internal/read/source"
)

// Funcs returns the file's functions that have a body, with what their syntax tells.
func (f *File) Funcs() (all []*Func) {
	after := f.AST.Package
	for _, decl := range f.AST.Decls {
		directive := directiveBetween(f.AST, after, decl.Pos())
		after = decl.End()
		decl, ok := decl.(*ast.FuncDecl)
		if !ok || decl.Body == nil {
			continue
		}
		fn := &Func{ID: FuncID{Name: source.FuncName(decl)}, File: f, Decl: decl, Generic: isGeneric(decl)}
		fn.Startup = fn.ID.Name == "init" || fn.ID.Name == "main" && f.AST.Name.Name == "main"
		switch {
		case decl.Name.Name == "_":
			fn.Barred = NotBuilt
		case f.barred != "":
			fn.Barred = f.barred
		case directive != "":
			fn.Barred = "it has the directive " + directive
		}
		all = append(all, fn)
	}
	return all
}

// NotBuilt is the [Func.Barred] of a function that the current build leaves out.
const NotBuilt = "it is not part of this build"

// directiveBetween returns a compiler directive that limits what the function
// after it may do, such as //go:nosplit.
func directiveBetween(f *ast.File, from, to token.Pos) string {
	harmless := []string{"//go:noinline", "//go:generate", "//go:wasmexport", "//go:embed"}
	first := sort.Search(len(f.Comments), func(i int) bool { return f.Comments[i].Pos() >= from })
	for _, group := range f.Comments[first:] {
		for _, c := range group.List {
			if c.Pos() > to {
				return ""
			}
			if name, _, _ := strings.Cut(strings.TrimSpace(c.Text), " "); strings.HasPrefix(name, "//go:") && !slices.Contains(harmless, name) {
				return name
			}
		}
	}
	return ""
}

func isGeneric(fn *ast.FuncDecl) (generic bool) {
	if fn.Recv != nil {
		ast.Inspect(fn.Recv, func(n ast.Node) bool {
			switch n.(type) {
			case *ast.IndexExpr, *ast.IndexListExpr:
				generic = true
			}
			return true
		})
	}
	return generic || fn.Type.TypeParams != nil
}

var receiverMarks = strings.NewReplacer("(", "", "*", "", ")", "")

// Matches reports whether f is the function that -func names.
func (f *Func) Matches(name string) bool {
	return f.Barred != NotBuilt && slices.Contains([]string{f.ID.Name, f.Pkg.Name + "." + f.ID.Name, f.ID.Pkg + "." + f.ID.Name}, receiverMarks.Replace(name))
}

// newInit returns an empty init function that could be added at the end of f.
func (f *File) newInit() *Func {
	end := f.AST.FileEnd
	decl := &ast.FuncDecl{
		Name: ast.NewIdent("init"),
		Type: &ast.FuncType{Func: end, Params: &ast.FieldList{}},
		Body: &ast.BlockStmt{Lbrace: end, Rbrace: end - 1},
	}
	return &Func{ID: FuncID{Name: "init"}, File: f, Decl: decl, Startup: true, Spare: true, Empty: true, New: true}
}

// HasComment reports whether there is a comment inside n.
func (f *File) HasComment(n ast.Node) bool {
	return slices.ContainsFunc(f.AST.Comments, func(c *ast.CommentGroup) bool { return n.Pos() < c.Pos() && c.Pos() < n.End() })
}
