package program

import (
	"go/ast"
	"slices"

	"github.com/gowm/gowm/internal/write/render"
)

// findFuncs fills in the functions of prog's named packages, with what the call
// graph and the compiler tell.
func (l loader) findFuncs(prog *Program) {
	inlinable := map[FuncID]bool{}
	for _, p := range prog.Named {
		l.listFuncs(p)
		l.findEntries(p)
		for _, f := range p.Funcs {
			// The compiler speaks of a generic function only where it is instantiated.
			f.Inlinable = !f.Startup && (prog.notes.inlines(f) || f.Generic && isSmall(f.Decl))
			inlinable[f.ID] = inlinable[f.ID] || f.Inlinable
		}
	}
	for _, p := range prog.Named {
		for _, f := range p.Funcs {
			node := prog.Calls[f.ID]
			if node == nil || f.Startup {
				continue
			}
			f.Heat, f.Tight, f.Work = node.heat, node.tight, prog.Calls.work(f.ID, 2)
			// If f stops being inlined its callers may too, and then allocate.
			inlinedCaller := slices.ContainsFunc(node.callers, func(id FuncID) bool { return inlinable[id] })
			f.MayAllocate = f.Inlinable && (f.Generic || node.dynamic || prog.notes.allocates(f) || inlinedCaller)
			if f.Inlinable {
				node.inlined()
			}
			if !f.Generic {
				f.Cold = coldBranches(f.Decl)
			}
		}
	}
}

// listFuncs fills in p's functions, with what their files tell. Each file that
// could take a new init function has one among them.
func (l loader) listFuncs(p *Package) {
	hasFuncs := slices.ContainsFunc(p.Files, func(file *File) bool {
		return slices.ContainsFunc(file.AST.Decls, func(d ast.Decl) bool { _, ok := d.(*ast.FuncDecl); return ok })
	})
	for _, file := range p.Files {
		conditional, funcs := l.allBuilds && isConditional(file.Path, file.AST), file.Funcs()
		if !conditional {
			p.AlwaysImports = append(p.AlwaysImports, file.importPaths()...)
		}
		for _, f := range funcs {
			f.OneLine = l.allBuilds && file.Line(f.Decl.Body.Lbrace) == file.Line(f.Decl.Body.Rbrace)
			f.measure()
			p.Initialised = p.Initialised || f.ID.Name == "init" && f.Size > 0 && f.Barred != NotBuilt
		}
		if hasFuncs && file.barred == "" && !slices.ContainsFunc(funcs, func(f *Func) bool { return f.Spare }) {
			funcs = append(funcs, file.newInit())
		}
		for _, f := range funcs {
			f.ID.Pkg, f.Pkg, f.Conditional = p.Path, p, conditional
		}
		p.Funcs = append(p.Funcs, funcs...)
	}
}

// measure looks at f's body as it would be without its marks.
func (f *Func) measure() {
	marks := render.Inert(f.Decl)
	for _, top := range f.Decl.Body.List {
		ast.Inspect(top, func(n ast.Node) bool {
			if s, ok := n.(ast.Stmt); n == nil || ok && slices.Contains(marks, s) {
				return false
			}
			_, isLiteral := n.(*ast.FuncLit)
			f.Size, f.Literals = f.Size+1, f.Literals || isLiteral
			return true
		})
	}
	f.Empty = f.ID.Name == "init" && len(f.Decl.Body.List) == 0
	f.Spare = f.ID.Name == "init" && f.Size == 0 && f.Decl.Doc == nil && !f.File.HasComment(f.Decl)
}

// isSmall reports whether the compiler could inline fn. Its budget is 80 nodes of
// its own tree, and each of those stands for up to three or four of the syntax.
func isSmall(fn *ast.FuncDecl) bool { return len(slices.Collect(ast.Preorder(fn.Body))) < 300 }
