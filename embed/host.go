package embed

import (
	"go/ast"
	"go/token"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/gowm/gowm/internal/read/source"
)

// A host is a function with a body, and what speaks against marking it.
type host struct {
	pkg  *pkg
	file *file
	decl *ast.FuncDecl
	id   funcID

	barred string // why it can never be marked, or ""

	startup     bool // main or init
	conditional bool // some builds leave its file out
	generic     bool // it is compiled only where it is instantiated
	oneLine     bool // marking it would make gofmt move its body
	literals    bool // it has function literals, which another would renumber
	inlinable   bool
	unsafe      bool // if it stopped being inlined, some value might move to the heap
	hot         bool
	work        int
}

// lightWork is the estimate below which a guard could be 1% of a call.
const lightWork = 400

func (j *job) findHosts(p *pkg, all map[string]compilerNotes) {
	notes := all[p.PkgPath]
	for _, f := range p.files {
		conditional, generated := !j.oneBuild && isConditional(f.path, f.ast), ast.IsGenerated(f.ast)
		after := f.ast.Package
		for _, decl := range f.ast.Decls {
			directive := directiveBetween(f.ast, after, decl.Pos())
			after = decl.End()
			fn, ok := decl.(*ast.FuncDecl)
			if !ok || fn.Body == nil || fn.Name.Name == "_" || !f.built {
				continue
			}
			h := &host{pkg: p, file: f, decl: fn, id: funcID{p.PkgPath, source.FuncName(fn)}, conditional: conditional}
			switch {
			case generated:
				h.barred = "its file is generated, and the mark would be lost"
			case j.embedded[f.path]:
				h.barred = "its file is data too, through //go:embed, and that would change"
			case directive != "":
				h.barred = "it has the directive " + directive
			}
			h.startup = h.id.name == "init" || h.id.name == "main" && p.Name == "main"
			h.generic = isGeneric(fn)
			h.oneLine = !j.oneBuild && f.line(fn.Body.Lbrace) == f.line(fn.Body.Rbrace)
			h.inlinable = !h.startup && notes.inlinable[h.id.name]
			if calls := j.calls[h.id]; calls != nil {
				h.hot, h.literals, h.work = calls.hot, calls.literals, j.calls.work(h.id, 2)
				// A caller that is inlined only because h is would suffer as h does.
				h.unsafe = h.inlinable && (calls.dynamic || h.allocates(notes) || slices.ContainsFunc(calls.callers, func(id funcID) bool {
					return id.name != "main" && all[id.pkg].inlinable[id.name]
				}))
			}
			p.hosts = append(p.hosts, h)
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

// allocates reports whether h allocates when it is called. Inlined, it may not.
func (h *host) allocates(notes compilerNotes) bool {
	first, last := h.file.lines.Position(h.decl.Pos()), h.file.lines.Position(h.decl.End())
	return first.Filename != last.Filename ||
		slices.ContainsFunc(notes.heap[filepath.Base(first.Filename)], func(n int) bool { return first.Line <= n && n <= last.Line })
}

// matches reports whether h is the function that -func names.
func (h *host) matches(name string) bool {
	name = plainName(name)
	return slices.Contains([]string{h.id.name, h.pkg.Name + "." + h.id.name, h.id.pkg + "." + h.id.name}, name)
}

// appeal guesses how likely a library's users are to call h: not at all if it
// is not exported, and sooner a function than one method of many.
func (h *host) appeal() int {
	receiver, method, isMethod := strings.Cut(h.id.name, ".")
	switch {
	case !ast.IsExported(receiver) || isMethod && !ast.IsExported(method):
		return 0
	case isMethod:
		return 1
	}
	return 4
}

// cost says what the program pays for a mark in h.
func (h *host) cost() string {
	switch {
	case h.startup:
		return "one guard, once at start-up"
	case h.inlinable:
		return "one guard a call, and the function is no longer inlined"
	case h.hot:
		return "one guard a call, and it may be called in a loop"
	}
	return "one guard a call"
}
