package program

import (
	"go/ast"
	"go/token"
	"slices"
	"sort"
	"strings"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/write/render"
)

// NotBuilt is the [Func.Barred] of a function that the current build leaves out.
const NotBuilt = "it is not part of this build"

// Funcs returns the file's functions that have a body. It fills in their names,
// and whether they are generic, barred or run at start-up.
func (f *File) Funcs() []*Func {
	var funcs []*Func
	endOfPrevious := f.AST.Package
	for _, decl := range f.AST.Decls {
		// A directive counts anywhere between the declaration before and this one.
		directive := limitingDirective(f.AST, endOfPrevious, decl.Pos())
		endOfPrevious = decl.End()

		decl, ok := decl.(*ast.FuncDecl)
		if !ok || decl.Body == nil {
			continue
		}
		name := source.FuncName(decl)
		isMain := name == "main" && f.AST.Name.Name == "main"
		fn := &Func{ID: FuncID{Name: name}, File: f, Decl: decl, Generic: isGeneric(decl), Startup: isMain || name == "init"}
		switch {
		case decl.Name.Name == "_":
			fn.Barred = NotBuilt
		case f.barred != "":
			fn.Barred = f.barred
		case directive != "":
			fn.Barred = "it has the directive " + directive
		}
		funcs = append(funcs, fn)
	}
	return funcs
}

// harmlessDirectives put no limit on a function's body.
var harmlessDirectives = []string{"//go:noinline", "//go:generate", "//go:wasmexport", "//go:embed"}

// limitingDirective returns the first compiler directive between two positions that
// limits what the next function may do, such as //go:nosplit, or "" if there is none.
func limitingDirective(f *ast.File, from, to token.Pos) string {
	first := sort.Search(len(f.Comments), func(i int) bool { return f.Comments[i].Pos() >= from })
	for _, group := range f.Comments[first:] {
		for _, c := range group.List {
			if c.Pos() > to {
				return ""
			}
			name, _, _ := strings.Cut(strings.TrimSpace(c.Text), " ")
			if strings.HasPrefix(name, "//go:") && !slices.Contains(harmlessDirectives, name) {
				return name
			}
		}
	}
	return ""
}

// isGeneric reports whether fn or its receiver has type parameters.
func isGeneric(fn *ast.FuncDecl) bool {
	if fn.Type.TypeParams != nil {
		return true
	}
	if fn.Recv == nil {
		return false
	}
	for n := range ast.Preorder(fn.Recv) {
		switch n.(type) {
		case *ast.IndexExpr, *ast.IndexListExpr:
			return true
		}
	}
	return false
}

// plainMethodName turns "(*T).M" into "T.M".
var plainMethodName = strings.NewReplacer("(", "", "*", "", ")", "")

// Matches reports whether f is in this build, and is the function that the user
// means by name. That may begin with the name or the path of its package.
func (f *Func) Matches(name string) bool {
	if f.Barred == NotBuilt {
		return false
	}
	name = plainMethodName.Replace(name)
	return name == f.ID.Name || name == f.Pkg.Name+"."+f.ID.Name || name == f.ID.Pkg+"."+f.ID.Name
}

// addFuncs fills in p's functions and its AlwaysImports from the syntax of its
// files. Each file that could take a new init function gets one among them.
func (l loader) addFuncs(p *Package) {
	// A package of only types and constants is not given an init.
	packageHasFuncs := slices.ContainsFunc(p.Files, (*File).declaresFunc)

	for _, file := range p.Files {
		conditional := l.allBuilds && isConditional(file.Path, file.AST)
		if !conditional {
			p.AlwaysImports = append(p.AlwaysImports, file.importPaths()...)
		}

		funcs := file.Funcs()
		hasSpareInit := false
		for _, f := range funcs {
			f.measure()
			if l.allBuilds { // nobody formats the overlay of a build
				f.OneLine = file.Line(f.Decl.Body.Lbrace) == file.Line(f.Decl.Body.Rbrace)
			}
			if f.OnlyMarks {
				hasSpareInit = true
			}
			if f.ID.Name == "init" && f.Size > 0 && f.Barred != NotBuilt {
				p.RunsAtStartup = true
			}
		}
		if packageHasFuncs && file.barred == "" && !hasSpareInit {
			funcs = append(funcs, file.newInit())
		}

		for _, f := range funcs {
			f.ID.Pkg = p.Path
			f.Pkg = p
			f.Conditional = conditional
		}
		p.Funcs = append(p.Funcs, funcs...)
	}
}

// measure fills in f's Size, Literals, Empty and OnlyMarks. It passes over any marks
// in f, so that a second run of gowm finds the same size as the first.
func (f *Func) measure() {
	marks := render.Inert(f.Decl)
	for _, top := range f.Decl.Body.List {
		ast.Inspect(top, func(n ast.Node) bool {
			if n == nil || isAmong(n, marks) {
				return false
			}
			f.Size++
			if _, ok := n.(*ast.FuncLit); ok {
				f.Literals = true
			}
			return true
		})
	}
	if f.ID.Name == "init" {
		f.Empty = len(f.Decl.Body.List) == 0
		f.OnlyMarks = f.Size == 0 && f.Decl.Doc == nil && !f.File.HasComment(f.Decl)
	}
}

// isAmong reports whether n is one of the statements.
func isAmong(n ast.Node, stmts []ast.Stmt) bool {
	s, ok := n.(ast.Stmt)
	return ok && slices.Contains(stmts, s)
}

// newInit returns an empty init function that could be added at the end of f.
func (f *File) newInit() *Func {
	end := f.AST.FileEnd
	decl := &ast.FuncDecl{
		Name: ast.NewIdent("init"),
		Type: &ast.FuncType{Func: end, Params: &ast.FieldList{}},
		Body: &ast.BlockStmt{Lbrace: end, Rbrace: end - 1}, // so that it ends where the file does
	}
	return &Func{ID: FuncID{Name: "init"}, File: f, Decl: decl, Startup: true, OnlyMarks: true, Empty: true, New: true}
}

// addEntries fills in p.Entries. Those of a library include the methods of its
// unexported types, which an interface or a variable may hand out, and functions
// that are in assembly or in other builds.
func (l loader) addEntries(p *Package) {
	isLibrary := p.Name != "main"

	// With no main function, a program can only be a plugin.
	hasMain := slices.ContainsFunc(p.Funcs, func(f *Func) bool { return f.ID.Name == "main" })
	isPlugin := !isLibrary && (!hasMain || l.goCmd.Flags.Value("buildmode") == "plugin")

	for _, file := range p.Files {
		for _, decl := range file.AST.Decls {
			fn, ok := decl.(*ast.FuncDecl)
			if !ok {
				continue
			}
			libraryExports := isLibrary && fn.Name.IsExported()
			pluginExports := isPlugin && fn.Name.IsExported() && fn.Recv == nil
			if libraryExports || pluginExports || hasExportDirective(fn) {
				p.Entries = append(p.Entries, FuncID{Pkg: p.Path, Name: source.FuncName(fn)})
			}
		}
	}

	// A function may be declared once for each platform.
	slices.SortFunc(p.Entries, FuncID.compare)
	p.Entries = slices.Compact(p.Entries)
}

// hasExportDirective reports whether cgo, or the linker of WebAssembly, exports fn.
func hasExportDirective(fn *ast.FuncDecl) bool {
	if fn.Doc == nil {
		return false
	}
	return slices.ContainsFunc(fn.Doc.List, func(c *ast.Comment) bool {
		return strings.HasPrefix(c.Text, "//export ") || strings.HasPrefix(c.Text, "//go:wasmexport ")
	})
}

// namedFuncs returns the functions of all the named packages.
func (p *Program) namedFuncs() []*Func {
	var funcs []*Func
	for _, pkg := range p.Named {
		funcs = append(funcs, pkg.Funcs...)
	}
	return funcs
}

// workDepth is how many levels of calls count towards [Func.Work].
const workDepth = 2

// addCompilerFacts fills in what the compiler's notes and the call graph tell of
// each named function, and its cold branches. Start-up code runs once, so a mark
// there needs none of that.
func (p *Program) addCompilerFacts() {
	funcs := slices.DeleteFunc(p.namedFuncs(), func(f *Func) bool { return f.Startup })

	inlinable := map[FuncID]bool{}
	for _, f := range funcs {
		// The compiler speaks of a generic function only where it is instantiated.
		mayInlineGeneric := f.Generic && isSmall(f.Decl)
		if p.notes.inlines(f) || mayInlineGeneric {
			f.Inlinable = true
			inlinable[f.ID] = true
		}
	}

	for _, f := range funcs {
		node := p.Calls[f.ID]
		if node == nil {
			continue // this build leaves it out
		}
		f.Heat = node.heat
		f.Tight = node.tight
		f.Work = p.Calls.work(f.ID, workDepth)
		if !f.Generic {
			f.Cold = coldBranches(f.Decl)
		}
		if f.Inlinable {
			// If f stops being inlined its callers may too, and then allocate.
			hasInlinedCaller := slices.ContainsFunc(node.callers, func(id FuncID) bool { return inlinable[id] })
			f.MayAllocate = f.Generic || node.takesFuncOrInterface || p.notes.allocates(f) || hasInlinedCaller
			node.doubtConditionalUses()
		}
	}
}

// isSmall reports whether fn is so small that the compiler might inline it. Its
// budget is 80 nodes of its own tree, and each of those stands for up to three or
// four of the syntax.
func isSmall(fn *ast.FuncDecl) bool {
	nodes := 0
	for range ast.Preorder(fn.Body) {
		nodes++
	}
	return nodes < 300
}
