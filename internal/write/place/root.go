package place

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/program"
)

// A root is a program, or a library, that must carry a mark. What a host is
// worth depends on the root that it serves.
type root struct {
	pkg   *program.Package
	pkgs  []*program.Package // the named packages that it links
	links map[program.FuncID]program.Linkage

	// The rest is for a library.
	library   bool
	principal bool // the others are its subpackages, or smaller
	reach     reach
	weight    map[*program.File]int // how much of its core each of its files has
}

func newRoot(prog *program.Program, p *program.Package) *root {
	if i := slices.IndexFunc(prog.Named, func(n *program.Package) bool { return n.Path == p.Path }); i >= 0 {
		p = prog.Named[i] // which has its functions
	}
	r := &root{pkg: p, library: p.Name != "main"}
	entries := append([]program.FuncID{{Pkg: p.Path, Name: "main"}}, p.Entries...)
	var inits []program.FuncID
	for _, in := range linkedBy(prog, p, r.library) {
		r.pkgs, inits = append(r.pkgs, in), append(inits, program.FuncID{Pkg: in.Path, Name: "init"})
	}
	if r.library {
		r.reach = newReach(prog.Calls, p.Entries, inits)
		r.weight = r.reach.weighFiles(p)
	} else {
		for _, path := range p.Imports {
			inits = append(inits, program.FuncID{Pkg: path, Name: "init"})
		}
	}
	r.links = prog.Calls.Reach(slices.Concat(entries, inits)...)
	return r
}

// linkedBy returns the named packages that p links: in this build, or in every one.
func linkedBy(prog *program.Program, p *program.Package, always bool) (pkgs []*program.Package) {
	sure := []string{p.Path}
	for _, path := range slices.Backward(p.Imports) {
		i := slices.IndexFunc(prog.Named, func(n *program.Package) bool { return n.Path == path })
		if i >= 0 && (!always || slices.Contains(sure, path)) {
			pkgs, sure = append(pkgs, prog.Named[i]), append(sure, prog.Named[i].AlwaysImports...)
		}
	}
	slices.Reverse(pkgs)
	return pkgs
}

// sourceRoots returns the libraries, each after those that it imports, and then
// the programs. Internal packages and examples are left out if there is anything
// else to mark, unless all are wanted.
func sourceRoots(prog *program.Program, all bool) (roots []*root) {
	libraries := slices.DeleteFunc(slices.Clone(prog.Named), func(p *program.Package) bool { return p.Name == "main" || len(p.Funcs) == 0 })
	public := slices.DeleteFunc(slices.Clone(libraries), isInternal)
	if len(public) > 0 || len(prog.Mains) > 0 {
		libraries = public
	}
	var principal *program.Package
	if len(libraries) > 0 {
		principal = slices.MinFunc(libraries, func(a, b *program.Package) int {
			return cmp.Or(strings.Count(a.Path, "/")-strings.Count(b.Path, "/"), size(b)-size(a))
		})
	}
	slices.SortStableFunc(libraries, func(a, b *program.Package) int { return len(a.Imports) - len(b.Imports) })
	for _, p := range libraries {
		roots = append(roots, newRoot(prog, p))
		roots[len(roots)-1].principal = p == principal
	}
	for _, p := range prog.Mains {
		if all || principal == nil || !isAside(p, principal) {
			roots = append(roots, newRoot(prog, p))
		}
	}
	for _, p := range prog.Named {
		if all && !slices.ContainsFunc(roots, func(r *root) bool { return slices.Contains(r.pkgs, p) }) {
			roots = append(roots, newRoot(prog, p))
		}
	}
	return roots
}

func isInternal(p *program.Package) bool {
	return slices.Contains(strings.Split(p.Path, "/"), "internal")
}

// isAside reports whether a program is an example or a developer's tool: it is in
// a folder for those, and the library is not.
func isAside(main, library *program.Package) bool {
	return slices.ContainsFunc([]string{"example", "examples", "_example", "_examples", "internal"}, func(name string) bool {
		return slices.Contains(strings.Split(main.Path, "/"), name) && !slices.Contains(strings.Split(library.Path, "/"), name)
	})
}

func size(p *program.Package) (total int) {
	for _, f := range p.Funcs {
		total += f.Size
	}
	return total
}

// link returns how surely f is linked wherever r is.
func (r *root) link(f *program.Func) program.Linkage {
	link := r.links[f.ID]
	switch {
	case f.Startup:
		return program.Linked
	case f.Generic:
		return min(link, program.MaybeLinked)
	}
	return link
}

// greatestRisk is that of a conditional function that is not linked.
const greatestRisk = 2*int(program.ProbablyLinked) + 1

// risk ranks what could keep a mark in f out of a build, least first.
func (r *root) risk(f *program.Func) int {
	return 2*int(program.ProbablyLinked-min(r.link(f), program.ProbablyLinked)) + rank(f.Conditional)
}
