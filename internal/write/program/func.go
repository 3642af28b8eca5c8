package program

import (
	"go/ast"
	"go/token"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/gowm/gowm/internal/read/source"
)

// Funcs returns the file's functions that have a body, with what their syntax tells.
func (f *File) Funcs() (all []*Func) {
	generated, after := ast.IsGenerated(f.AST), f.AST.Package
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
		case !f.built || decl.Name.Name == "_":
			fn.Barred = NotBuilt
		case generated:
			fn.Barred = "its file is generated, and the mark would be lost"
		case f.embedded:
			fn.Barred = "its file is data too, through //go:embed, and that would change"
		case directive != "":
			fn.Barred = "it has the directive " + directive
		}
		all = append(all, fn)
	}
	return all
}

// NotBuilt is the [Func.Barred] of a function that the current build leaves out.
const NotBuilt = "it is not part of this build"

// findFuncs fills p.Funcs, and adds what the call graph and the compiler tell.
func (l loader) findFuncs(p *Package, calls CallGraph, notes map[string]compilerNotes) {
	// If a function stops being inlined its callers may too, and then allocate.
	inlinedCaller := func(id FuncID) bool { return id.Name != "main" && notes[id.Pkg].inlinable[id.Name] }
	for _, file := range p.Files {
		conditional := l.allBuilds && isConditional(file.Path, file.AST)
		for _, f := range file.Funcs() {
			f.ID.Pkg, f.Pkg, f.Conditional = p.Path, p, conditional
			f.OneLine = l.allBuilds && file.Line(f.Decl.Body.Lbrace) == file.Line(f.Decl.Body.Rbrace)
			f.Inlinable = !f.Startup && notes[p.Path].inlinable[f.ID.Name]
			if node := calls[f.ID]; node != nil {
				f.Hot, f.Literals, f.Work = node.hot, node.literals, calls.work(f.ID, 2)
				f.MayAllocate = f.Inlinable && (node.dynamic || f.allocates(notes[p.Path]) || slices.ContainsFunc(node.callers, inlinedCaller))
			}
			p.Funcs = append(p.Funcs, f)
		}
	}
}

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

// allocates reports whether f allocates when it is called. Inlined, it may not.
func (f *Func) allocates(notes compilerNotes) bool {
	first, last := f.File.Lines.Position(f.Decl.Pos()), f.File.Lines.Position(f.Decl.End())
	return first.Filename != last.Filename ||
		slices.ContainsFunc(notes.heap[filepath.Base(first.Filename)], func(n int) bool { return first.Line <= n && n <= last.Line })
}

// Matches reports whether f is the function that -func names.
func (f *Func) Matches(name string) bool {
	return f.Barred != NotBuilt && slices.Contains([]string{f.ID.Name, f.Pkg.Name + "." + f.ID.Name, f.ID.Pkg + "." + f.ID.Name}, plainName(name))
}
