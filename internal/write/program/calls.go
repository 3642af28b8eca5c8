package program

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/write/render"
)

// A CallGraph holds the user's functions, and the functions that each names. It
// does not follow interfaces or function values. It errs towards "not linked" and
// "hot", as either only costs a choice of host.
type CallGraph map[FuncID]*Node

// A Node is what the call graph knows of one function.
type Node struct {
	Uses    []Use
	callers []FuncID

	size                 int  // syntax nodes up to the first return, counted more inside loops
	takesFuncOrInterface bool // as a parameter
	tight                bool // it has a loop that calls nothing
	inMain               bool // it is in a main package
	heat                 Heat
}

// A Use is a call of a function, or any other mention.
type Use struct {
	Callee      FuncID
	Link        Linkage // how sure it is that this use links the callee
	repeated    bool    // it may happen many times in one call of the caller
	inBranch    bool    // it is under a test
	afterReturn bool    // a return may come before it
}

// A Heat says whether a loop or a recursion leads to a function, and whose.
type Heat int

const (
	Cool         Heat = iota // none does
	HotInProgram             // one in a main package
	HotInLibrary             // one in another package, and so in other people's programs too
)

// A Linkage says how sure it is that the linker keeps a function.
type Linkage int

const (
	Unlinked       Linkage = iota // nothing that is linked names it
	MaybeLinked                   // a constant decides, or only a variable's initialiser names it
	ProbablyLinked                // the compiler might drop the use, or some builds lack it
	Linked
)

// add adds a package's functions. Once all are added, call connect. With allBuilds,
// a use is not sure if some builds leave its file out.
func (g CallGraph) add(p typedPackage, allBuilds bool) {
	for _, file := range p.files {
		link := Linked
		path := p.fset.File(file.FileStart).Name()
		if allBuilds && isConditional(path, file) {
			link = ProbablyLinked
		}
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				g.addFunc(p, fn, link)
				continue
			}
			// Variables are initialised with the package. But the linker drops one
			// that nothing reads, and so what only it names.
			ast.Walk(newUseWalker(g.node(p, "init"), p.info, MaybeLinked), decl)
		}
	}
}

// node returns the node of a function of p, which it adds if there is none yet.
func (g CallGraph) node(p typedPackage, name string) *Node {
	id := FuncID{Pkg: p.path, Name: name}
	if g[id] == nil {
		g[id] = &Node{inMain: p.name == "main"}
	}
	return g[id]
}

// addFunc adds a function and its uses, none of which is surer than link.
func (g CallGraph) addFunc(p typedPackage, fn *ast.FuncDecl, link Linkage) {
	node := g.node(p, source.FuncName(fn))
	if fn.Body == nil {
		return
	}
	w := newUseWalker(node, p.info, link)
	w.marks = render.Inert(fn)
	ast.Walk(w, fn.Body)

	for _, param := range fn.Type.Params.List {
		t := p.info.TypeOf(param.Type)
		if t == nil {
			continue
		}
		if _, isFunc := t.Underlying().(*types.Signature); isFunc || types.IsInterface(t) {
			node.takesFuncOrInterface = true
		}
	}
}

// connect works out each function's callers and heat.
func (g CallGraph) connect() {
	visits := map[FuncID]visitState{}
	for _, id := range slices.SortedFunc(maps.Keys(g), FuncID.compare) {
		g.heatRecursions(id, visits)
		for _, use := range g[id].Uses {
			if callee := g[use.Callee]; callee != nil {
				callee.callers = append(callee.callers, id)
			}
			if use.repeated {
				g.spreadHeat(use.Callee, g[id].heatOfLoops())
			}
		}
	}
}

// heatOfLoops returns the heat that a loop in n gives to what it calls.
func (n *Node) heatOfLoops() Heat {
	if n.inMain {
		return HotInProgram
	}
	return HotInLibrary
}

// spreadHeat makes a function, and all that it leads to, at least so hot.
func (g CallGraph) spreadHeat(id FuncID, heat Heat) {
	node := g[id]
	if node == nil || node.heat >= heat {
		return
	}
	node.heat = heat
	for _, use := range node.Uses {
		g.spreadHeat(use.Callee, heat)
	}
}

// A visitState says how far a depth-first search has come with a function.
type visitState int

const (
	unvisited visitState = iota
	visiting             // it is on the path to the current function
	visited
)

// heatRecursions searches depth first from id, and heats each function that turns
// out to call itself, directly or not.
func (g CallGraph) heatRecursions(id FuncID, visits map[FuncID]visitState) {
	node := g[id]
	if node == nil {
		return
	}
	switch visits[id] {
	case visiting:
		g.spreadHeat(id, node.heatOfLoops())
	case unvisited:
		visits[id] = visiting
		for _, use := range node.Uses {
			g.heatRecursions(use.Callee, visits)
		}
		visits[id] = visited
	}
}

// doubtConditionalUses lowers to ProbablyLinked each use that a test could skip.
// It is for a function that is inlined: in its callers, a constant argument may
// decide the test, and the compiler then drops the use.
func (n *Node) doubtConditionalUses() {
	for i, use := range n.Uses {
		if use.inBranch || use.afterReturn {
			n.Uses[i].Link = min(use.Link, ProbablyLinked)
		}
	}
}

// Reach returns how surely each function is linked if the entries are. A chain of
// uses is as sure as its weakest use, and a function as its surest chain.
func (g CallGraph) Reach(entries ...FuncID) map[FuncID]Linkage {
	links := map[FuncID]Linkage{}
	var visit func(FuncID, Linkage)
	visit = func(id FuncID, link Linkage) {
		if g[id] == nil || links[id] >= link {
			return
		}
		links[id] = link
		for _, use := range g[id].Uses {
			visit(use.Callee, min(link, use.Link))
		}
	}
	for _, id := range entries {
		visit(id, Linked)
	}
	return links
}

// work estimates what one call does before it can first return, down to the given
// depth of calls. What comes later does not count, because a quick way out, such as
// that of a disabled logger, may be the usual one.
func (g CallGraph) work(id FuncID, depth int) int {
	const unknownWork = 30 // of a callee that is not the user's, or is too deep
	node := g[id]
	if node == nil || depth == 0 {
		return unknownWork
	}
	work := node.size
	for _, use := range node.Uses {
		if !use.afterReturn {
			work += g.work(use.Callee, depth-1)
		}
	}
	return work
}
