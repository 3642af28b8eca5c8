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
	pkg      *program.Package
	pkgs     []*program.Package                 // the named packages that it links, itself included
	linkages map[program.FuncID]program.Linkage // how surely it links each function

	// The rest is for a library.
	library    bool
	principal  bool // the other libraries are its subpackages, or smaller
	reach      reachTable
	fileWeight map[*program.File]int // how much of its core each of its files has
}

// sourceRoots returns the roots of a mark in source, in the order in which they
// are served: the libraries, each after those that it imports, and then the programs.
//
// With everyPackage, each named package is linked by some root, even one that would
// need no mark. That is for a host that the user named, which may be anywhere.
func sourceRoots(prog *program.Program, everyPackage bool) []*root {
	libraries := librariesToMark(prog)
	principal := principalOf(libraries)

	// Imports is transitive, so a package has more of them than any that it imports.
	slices.SortStableFunc(libraries, func(a, b *program.Package) int { return cmp.Compare(len(a.Imports), len(b.Imports)) })
	var roots []*root
	for _, pkg := range libraries {
		r := newRoot(prog, pkg)
		r.principal = pkg == principal
		roots = append(roots, r)
	}

	for _, main := range prog.Mains {
		if everyPackage || !isExampleOrTool(main, principal) {
			roots = append(roots, newRoot(prog, main))
		}
	}

	if everyPackage {
		for _, pkg := range prog.Named {
			isLinked := slices.ContainsFunc(roots, func(r *root) bool { return r.linksPackage(pkg) })
			if !isLinked {
				roots = append(roots, newRoot(prog, pkg))
			}
		}
	}
	return roots
}

// librariesToMark returns the named libraries that have functions and that others
// can import. If there is no such library and no program, it returns the internal ones.
func librariesToMark(prog *program.Program) []*program.Package {
	var public, internal []*program.Package
	for _, pkg := range prog.Named {
		if pkg.Name == "main" || len(pkg.Funcs) == 0 {
			continue
		}
		if isInFolder(pkg, "internal") {
			internal = append(internal, pkg)
		} else {
			public = append(public, pkg)
		}
	}
	if len(public) == 0 && len(prog.Mains) == 0 {
		return internal
	}
	return public
}

// principalOf returns the library that is nearest to the module's root, or the
// largest of several such. It returns nil if there are no libraries.
func principalOf(libraries []*program.Package) *program.Package {
	if len(libraries) == 0 {
		return nil
	}
	return slices.MinFunc(libraries, func(a, b *program.Package) int {
		shallowerFirst := cmp.Compare(strings.Count(a.Path, "/"), strings.Count(b.Path, "/"))
		largerFirst := cmp.Compare(codeSize(b), codeSize(a))
		return cmp.Or(shallowerFirst, largerFirst)
	})
}

// codeSize returns the sum of the sizes of pkg's functions.
func codeSize(pkg *program.Package) int {
	total := 0
	for _, f := range pkg.Funcs {
		total += f.Size
	}
	return total
}

// isExampleOrTool reports whether a program only accompanies the principal
// library: it is in a folder for examples or developers' tools, and the library
// is not. With no library, no program is.
func isExampleOrTool(main, principal *program.Package) bool {
	if principal == nil {
		return false
	}
	for _, folder := range []string{"example", "examples", "_example", "_examples", "internal"} {
		if isInFolder(main, folder) && !isInFolder(principal, folder) {
			return true
		}
	}
	return false
}

// isInFolder reports whether some element of pkg's path is name.
func isInFolder(pkg *program.Package, name string) bool {
	return slices.Contains(strings.Split(pkg.Path, "/"), name)
}

// isRoot reports whether pkg is the package of one of the roots.
func isRoot(roots []*root, pkg *program.Package) bool {
	return slices.ContainsFunc(roots, func(r *root) bool { return r.pkg == pkg })
}

// newRoot makes a root of pkg, and works out which packages and functions it links.
func newRoot(prog *program.Program, pkg *program.Package) *root {
	// A program is in prog.Mains without its functions.
	if named := findNamed(prog, pkg.Path); named != nil {
		pkg = named
	}
	r := &root{pkg: pkg, library: pkg.Name != "main"}
	r.pkgs = r.linkedPackages(prog)

	// The linker keeps the init of every package that is imported.
	var inits []program.FuncID
	if r.library {
		for _, linked := range r.pkgs {
			inits = append(inits, program.FuncID{Pkg: linked.Path, Name: "init"})
		}
		r.reach = newReachTable(prog.Calls, pkg.Entries, inits)
		r.fileWeight = r.reach.weighFiles(pkg)
	} else {
		for _, path := range pkg.Imports {
			inits = append(inits, program.FuncID{Pkg: path, Name: "init"})
		}
	}

	starts := []program.FuncID{{Pkg: pkg.Path, Name: "main"}}
	starts = append(starts, pkg.Entries...)
	starts = append(starts, inits...)
	r.linkages = prog.Calls.Reach(starts...)
	return r
}

// findNamed returns the named package with this path, or nil.
func findNamed(prog *program.Program, path string) *program.Package {
	for _, pkg := range prog.Named {
		if pkg.Path == path {
			return pkg
		}
	}
	return nil
}

// linkedPackages returns the named packages that r links, each after those that
// it imports. For a program, they are those of the current build. A library may be
// built in any way, so for that they are only those that every build has.
func (r *root) linkedPackages(prog *program.Program) []*program.Package {
	var linked []*program.Package
	inEveryBuild := []string{r.pkg.Path}

	// Going backwards, a package comes after all its importers.
	for _, path := range slices.Backward(r.pkg.Imports) {
		pkg := findNamed(prog, path)
		if pkg == nil {
			continue
		}
		if r.library && !slices.Contains(inEveryBuild, path) {
			continue
		}
		linked = append(linked, pkg)
		inEveryBuild = append(inEveryBuild, pkg.AlwaysImports...)
	}
	slices.Reverse(linked)
	return linked
}

// linksPackage reports whether pkg is among the named packages that r links.
func (r *root) linksPackage(pkg *program.Package) bool { return slices.Contains(r.pkgs, pkg) }

// linkage returns how surely f is linked wherever r is.
func (r *root) linkage(f *program.Func) program.Linkage {
	switch {
	case f.Startup:
		return program.Linked
	case f.Generic:
		// It has no code of its own, but only where it is instantiated.
		return min(r.linkages[f.ID], program.MaybeLinked)
	}
	return r.linkages[f.ID]
}

// The parts of a risk. A doubt about linking outweighs a file that some builds lack.
const (
	riskOfConditional = 1
	riskOfMaybeLinked = 2
	riskOfUnlinked    = 4

	greatestRisk = riskOfUnlinked + riskOfConditional
)

// risk ranks how likely a build of r is to lack f, and so a mark in f. It is 0 for
// a function that is probably linked, from a file that every build has.
func (r *root) risk(f *program.Func) int {
	risk := 0
	switch r.linkage(f) {
	case program.Unlinked:
		risk = riskOfUnlinked
	case program.MaybeLinked:
		risk = riskOfMaybeLinked
	}
	if f.Conditional {
		risk += riskOfConditional
	}
	return risk
}

// leastRisk returns the risk of the safest of hosts, or the greatest risk if there are none.
func (r *root) leastRisk(hosts []*program.Func) int {
	least := greatestRisk
	for _, f := range hosts {
		least = min(least, r.risk(f))
	}
	return least
}
