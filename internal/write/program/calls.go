package program

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/write/render"
)

// A CallGraph holds the user's functions and what each names statically. It
// errs towards "not linked" and "hot", as either only costs a choice of host.
type CallGraph map[FuncID]*Node

// A Node is what the call graph knows of one function.
type Node struct {
	Uses    []Use
	callers []FuncID
	size    int  // syntax nodes up to the first return, counted more inside loops
	dynamic bool // a parameter is a function or an interface
	tight   bool // it has a loop that calls nothing
	inMain  bool // it is in a main package
	heat    Heat
}

// A Use is a call of a function, or any other mention.
type Use struct {
	Callee   FuncID
	Link     Linkage // how sure it is that this use links the callee
	repeated bool    // it may happen many times in one call of the caller
	inBranch bool    // it is under a test
	late     bool    // a return may come before it
}

// A Heat says whether a loop or a recursion leads to a function, and whose.
type Heat int

const (
	Cool         Heat = iota
	HotInProgram      // one in a main package
	HotInLibrary      // one in another package, and so in other people's programs too
)

// A Linkage says how sure it is that the linker keeps a function.
type Linkage int

const (
	Unlinked Linkage = iota
	MaybeLinked
	ProbablyLinked
	Linked
)

// add adds a package's functions. Once all are added, call connect.
func (g CallGraph) add(p typed, allBuilds bool) {
	for _, file := range p.files {
		link := Linked
		if allBuilds && isConditional(p.fset.File(file.FileStart).Name(), file) {
			link = ProbablyLinked
		}
		for _, decl := range file.Decls {
			g.addDecl(p, decl, link)
		}
	}
}

// connect works out each function's callers and heat.
func (g CallGraph) connect() {
	ids := slices.SortedFunc(maps.Keys(g), FuncID.compare)
	active := map[FuncID]bool{}
	for _, id := range ids {
		g.heatCycles(id, active)
		for _, u := range g[id].Uses {
			if callee := g[u.Callee]; callee != nil {
				callee.callers = append(callee.callers, id)
			}
			if u.repeated {
				g.heat(u.Callee, g[id].source())
			}
		}
	}
}

func (g CallGraph) addDecl(p typed, decl ast.Decl, link Linkage) {
	id := FuncID{p.path, "init"}
	fn, isFunc := decl.(*ast.FuncDecl)
	if isFunc {
		id.Name = source.FuncName(fn)
	}
	if g[id] == nil {
		g[id] = &Node{inMain: p.name == "main"}
	}
	w := useWalker{info: p.info, Node: g[id], link: link, rest: &rest{link: Linked}, afterReturn: Linked}
	if !isFunc {
		// The linker drops a variable that nothing reads, and what only it names.
		w.link = MaybeLinked
		ast.Walk(w, decl)
	} else if fn.Body != nil {
		w.marks = render.Inert(fn)
		ast.Walk(w, fn.Body)
		for _, field := range fn.Type.Params.List {
			if t := p.info.TypeOf(field.Type); t != nil {
				_, isSignature := t.Underlying().(*types.Signature)
				g[id].dynamic = g[id].dynamic || isSignature || types.IsInterface(t)
			}
		}
	}
}

// source returns the heat that a loop in n gives.
func (n *Node) source() Heat {
	if n.inMain {
		return HotInProgram
	}
	return HotInLibrary
}

// heat raises the heat of a function and of all that it leads to.
func (g CallGraph) heat(id FuncID, heat Heat) {
	if f := g[id]; f != nil && f.heat < heat {
		f.heat = heat
		for _, u := range f.Uses {
			g.heat(u.Callee, heat)
		}
	}
}

// heatCycles heats each function that a depth-first search meets again on its own path.
func (g CallGraph) heatCycles(id FuncID, active map[FuncID]bool) {
	if onPath, seen := active[id]; onPath {
		g.heat(id, g[id].source())
	} else if !seen && g[id] != nil {
		active[id] = true
		for _, u := range g[id].Uses {
			g.heatCycles(u.Callee, active)
		}
		active[id] = false
	}
}

// inlined notes that copies of a function are compiled into its callers. There
// a constant argument may decide its branches.
func (n *Node) inlined() {
	for i, u := range n.Uses {
		if u.inBranch || u.late {
			n.Uses[i].Link = min(u.Link, ProbablyLinked)
		}
	}
}

// Reach returns how surely each function is linked if the entries are.
func (g CallGraph) Reach(entries ...FuncID) map[FuncID]Linkage {
	links := map[FuncID]Linkage{}
	var visit func(FuncID, Linkage)
	visit = func(id FuncID, link Linkage) {
		if g[id] != nil && links[id] < link {
			links[id] = link
			for _, u := range g[id].Uses {
				visit(u.Callee, min(link, u.Link))
			}
		}
	}
	for _, id := range entries {
		visit(id, Linked)
	}
	return links
}

// work estimates what one call does before it may return, down to the given depth
// of calls. A quick way out, such as that of a disabled logger, may be the usual one.
func (g CallGraph) work(id FuncID, depth int) int {
	const outsideCall = 30
	f := g[id]
	if f == nil || depth == 0 {
		return outsideCall
	}
	work := f.size
	for _, u := range f.Uses {
		if !u.late {
			work += g.work(u.Callee, depth-1)
		}
	}
	return work
}
