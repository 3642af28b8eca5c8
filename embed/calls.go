package embed

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/gowm/gowm/internal/read/source"
)

// A callGraph holds the user's functions and what each names statically. It
// errs towards "not linked" and "hot", as either only costs a choice of host.
type callGraph map[funcID]*function

// A funcID is a package's path and a function's name in it, "F" or "T.M". All
// of a package's init functions and variable initialisers are one "init".
type funcID struct{ pkg, name string }

type function struct {
	uses     []use
	callers  []funcID
	size     int  // syntax nodes, counted more inside loops
	dynamic  bool // a parameter is a function or an interface
	literals bool // it has a function literal
	hot      bool // a loop or a recursion leads to it
}

// A use is a call of a function, or any other mention.
type use struct {
	callee   funcID
	link     linkage // how sure it is that this use links the callee
	repeated bool    // it may happen many times in one call of the caller
}

type linkage int

const (
	unlinked linkage = iota
	maybeLinked
	probablyLinked
	linked
)

func newCallGraph(pkgs []*packages.Package, oneBuild bool) callGraph {
	g := callGraph{}
	for _, p := range pkgs {
		for _, file := range p.Syntax {
			link := linked
			if !oneBuild && isConditional(p.Fset.File(file.FileStart).Name(), file) {
				link = probablyLinked
			}
			for _, decl := range file.Decls {
				g.add(p, decl, link)
			}
		}
	}
	ids := slices.SortedFunc(maps.Keys(g), funcID.compare)
	active := map[funcID]bool{}
	for _, id := range ids {
		g.heatCycles(id, active)
		for _, u := range g[id].uses {
			if callee := g[u.callee]; callee != nil {
				if callee.callers = append(callee.callers, id); u.repeated {
					g.heat(u.callee)
				}
			}
		}
	}
	return g
}

func (g callGraph) add(p *packages.Package, decl ast.Decl, link linkage) {
	id := funcID{p.PkgPath, "init"}
	fn, isFunc := decl.(*ast.FuncDecl)
	if isFunc {
		id.name = source.FuncName(fn)
	}
	if g[id] == nil {
		g[id] = new(function)
	}
	w := useWalker{info: p.TypesInfo, function: g[id], link: link, certain: new(true)}
	if !isFunc {
		// The linker drops a variable that nothing reads, and what only it names.
		w.link = maybeLinked
		ast.Walk(w, decl)
	} else if fn.Body != nil {
		ast.Walk(w, fn.Body)
		for _, field := range fn.Type.Params.List {
			if t := p.TypesInfo.TypeOf(field.Type); t != nil {
				_, isSignature := t.Underlying().(*types.Signature)
				g[id].dynamic = g[id].dynamic || isSignature || types.IsInterface(t)
			}
		}
	}
}

func (g callGraph) heat(id funcID) {
	if f := g[id]; f != nil && !f.hot {
		f.hot = true
		for _, u := range f.uses {
			g.heat(u.callee)
		}
	}
}

func (g callGraph) heatCycles(id funcID, active map[funcID]bool) {
	if onPath, seen := active[id]; onPath {
		g.heat(id)
	} else if !seen && g[id] != nil {
		active[id] = true
		for _, u := range g[id].uses {
			g.heatCycles(u.callee, active)
		}
		active[id] = false
	}
}

// reach returns how surely each function is linked if the entries are.
func (g callGraph) reach(entries ...funcID) map[funcID]linkage {
	links := map[funcID]linkage{}
	var visit func(funcID, linkage)
	visit = func(id funcID, link linkage) {
		if g[id] != nil && links[id] < link {
			links[id] = link
			for _, u := range g[id].uses {
				visit(u.callee, min(link, u.link))
			}
		}
	}
	for _, id := range entries {
		visit(id, linked)
	}
	return links
}

// work estimates what one call does, down to the given depth of calls.
func (g callGraph) work(id funcID, depth int) int {
	const outsideCall = 30
	f := g[id]
	if f == nil || depth == 0 {
		return outsideCall
	}
	work := f.size
	for _, u := range f.uses {
		work += g.work(u.callee, depth-1)
	}
	return work
}
