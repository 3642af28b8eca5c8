package place

import (
	"cmp"
	"go/token"
	"math/bits"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/program"
)

// A root is a program, or a library, that must carry a whole mark. What a host
// is worth depends on the root that it serves.
type root struct {
	pkg     *program.Package
	library bool
	pkgs    []*program.Package // the named packages that it links
	links   map[program.FuncID]program.Linkage

	// popularity is, in a library, the summed weight of the exported functions
	// that reach each function.
	popularity map[program.FuncID]int

	// rebuilds is, in a single build, how many files must be compiled again if
	// a package changes.
	rebuilds map[string]int
}

const (
	// maxEntries bounds the exported functions that are followed one by one.
	maxEntries = 200

	// lightWork is the estimate below which a guard could be 1% of a call.
	lightWork = 400
)

func newRoot(prog *program.Program, p *program.Package) *root {
	r := &root{pkg: p, library: p.Name != "main", popularity: map[program.FuncID]int{}, rebuilds: map[string]int{}}
	var entries []program.FuncID
	if !r.library {
		entries = append(entries, program.FuncID{Pkg: p.Path, Name: "main"})
	}
	for _, f := range p.Funcs {
		if !r.library || entryWeight(f) == 0 || f.Barred == program.NotBuilt {
			continue
		}
		entries = append(entries, f.ID)
		if len(entries) <= maxEntries {
			for id := range prog.Calls.Reach(f.ID) {
				r.popularity[id] += entryWeight(f)
			}
		}
	}
	for _, path := range p.Imports {
		entries = append(entries, program.FuncID{Pkg: path, Name: "init"})
		if i := slices.IndexFunc(prog.Named, func(n *program.Package) bool { return n.Path == path }); i >= 0 {
			r.pkgs = append(r.pkgs, prog.Named[i])
		}
	}
	r.links = prog.Calls.Reach(entries...)
	return r
}

// roots returns the programs, and then the named libraries, importers first.
func roots(prog *program.Program) (all []*root) {
	for _, p := range prog.Mains {
		all = append(all, newRoot(prog, p))
	}
	var libraries []*program.Package
	for _, p := range prog.Named {
		for _, path := range p.Imports {
			i := slices.IndexFunc(prog.Named, func(n *program.Package) bool { return n.Path == path && n.Name != "main" })
			if i >= 0 && !slices.Contains(libraries, prog.Named[i]) {
				libraries = append(libraries, prog.Named[i])
			}
		}
	}
	for _, p := range slices.Backward(libraries) {
		all = append(all, newRoot(prog, p))
	}
	return all
}

// entryWeight guesses how likely a library's users are to call f: not at all if
// it is not exported, and sooner a function than one method of many.
func entryWeight(f *program.Func) int {
	receiver, method, isMethod := strings.Cut(f.ID.Name, ".")
	switch {
	case !token.IsExported(receiver) || isMethod && !token.IsExported(method):
		return 0
	case isMethod:
		return 1
	}
	return 4
}

// link returns how surely f is linked wherever r is.
func (r *root) link(f *program.Func) program.Linkage {
	link := r.links[f.ID]
	if link == program.Unlinked && strings.Contains(f.ID.Name, ".") && r.library {
		return program.MaybeLinked // a method may be called through an interface
	}
	if f.Generic {
		return min(link, program.MaybeLinked)
	}
	return link
}

// risk ranks what could keep a mark in f out of a build, least first.
func (r *root) risk(f *program.Func) int {
	return 2*int(program.ProbablyLinked-min(r.link(f), program.ProbablyLinked)) + rank(f.Conditional)
}

// price ranks what a mark in f would cost the program, least first.
func (r *root) price(f *program.Func) int {
	switch {
	case f.Startup:
		return 0
	case f.Inlinable:
		return 3
	case r.library && f.Work < lightWork:
		return 2 // its importers may call it in a loop
	}
	return rank(f.Hot)
}

// prefer orders hosts of equal risk and price.
func (r *root) prefer(a, b *program.Func) int {
	return cmp.Or(
		rank(a.OneLine)-rank(b.OneLine),
		r.rebuilds[a.ID.Pkg]-r.rebuilds[b.ID.Pkg],
		rank(b.Startup)-rank(a.Startup),
		int(r.link(b)-r.link(a)),
		bits.Len(uint(r.popularity[b.ID]))-bits.Len(uint(r.popularity[a.ID])),
		b.Work-a.Work,
	)
}

func rank(worse bool) int {
	if worse {
		return 1
	}
	return 0
}
