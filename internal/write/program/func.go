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

// findFuncs fills in the functions of prog's named packages, with what the call
// graph and the compiler tell.
func (l loader) findFuncs(prog *Program) {
	inlinable := map[FuncID]bool{}
	for _, p := range prog.Named {
		for _, file := range p.Files {
			conditional := l.allBuilds && isConditional(file.Path, file.AST)
			for _, f := range file.Funcs() {
				f.ID.Pkg, f.Pkg, f.Conditional = p.Path, p, conditional
				f.OneLine = l.allBuilds && file.Line(f.Decl.Body.Lbrace) == file.Line(f.Decl.Body.Rbrace)
				// The compiler speaks of a generic function only where it is instantiated.
				f.Inlinable = !f.Startup && (prog.notes.inlines(f) || f.Generic && isSmall(f.Decl))
				inlinable[f.ID] = inlinable[f.ID] || f.Inlinable
				p.Funcs = append(p.Funcs, f)
			}
		}
	}
	for _, p := range prog.Named {
		for _, f := range p.Funcs {
			if node := prog.Calls[f.ID]; node != nil {
				f.Hot, f.Literals, f.Work = node.hot, node.literals, prog.Calls.work(f.ID, 2)
				// If f stops being inlined its callers may too, and then allocate.
				inlinedCaller := slices.ContainsFunc(node.callers, func(id FuncID) bool { return inlinable[id] })
				f.MayAllocate = f.Inlinable && (f.Generic || node.dynamic || prog.notes.allocates(f) || inlinedCaller)
			}
		}
	}
}

// isSmall reports whether the compiler could inline fn. Its budget is 80 nodes of
// its own tree, and each of those stands for up to three or four of the syntax.
func isSmall(fn *ast.FuncDecl) bool { return len(slices.Collect(ast.Preorder(fn.Body))) < 300 }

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
