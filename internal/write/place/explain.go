package place

import (
	"fmt"

	"github.com/gowm/gowm/internal/write/program"
)

// newPlacement returns a placement of a graph in f, with what the user should
// know of it.
func (p *placer) newPlacement(r *root, f *program.Func, index int) Placement {
	branch := p.coldestBranch(f)
	return Placement{
		Host:     f,
		Index:    index,
		Branch:   branch,
		Cost:     p.cost(f, branch),
		Warnings: p.warnings(r, f),
	}
}

// importersWait ends the cost of an init that can change the order of initialisation.
const importersWait = ", for which the package's importers must wait"

// cost says in words what a program pays for a mark in a branch of f or, if
// branch is nil, at its top.
func (p *placer) cost(f *program.Func, branch *program.ColdBranch) string {
	cost := "one guard a call"
	if branch != nil {
		cost = "one guard, only in a call that fails"
	}
	switch {
	case f.New:
		cost = "one guard, once at start-up, in a new init function"
	case f.Startup:
		cost = "one guard, once at start-up"
	case f.Inlinable:
		cost += ", and the function is no longer inlined"
	case f.Heat > program.Cool && branch == nil:
		cost += ", and it may be called in a loop"
	}
	if p.changesInitOrder(f) {
		cost += importersWait
	}
	return cost
}

// warnings says what may go wrong with a mark in f.
func (p *placer) warnings(r *root, f *program.Func) []string {
	var warnings []string
	if f.Conditional {
		warnings = append(warnings, "not every build configuration has its file, and no host was found in one that all have")
	}
	if f.MayAllocate {
		warnings = append(warnings, "it is no longer inlined, which may move its callers' values to the heap")
	}
	// No warning is needed where a mark that is not linked shows anyway: a build is
	// read back, and a library's reach is reported.
	isCheckedLater := p.forBuild || r.library
	if !isCheckedLater && r.linkage(f) < program.ProbablyLinked {
		warnings = append(warnings, "the linker drops it from programs that do not use it")
	}
	return warnings
}

// NotNeeded is the reason for which a package that is no root is skipped.
const NotNeeded = "it is an example or an internal package, and needs no mark of its own; name it alone to give it one"

// skips returns those of pkgs that are left without a mark, and why.
func (p *placer) skips(pkgs []*program.Package, roots []*root) []program.Skip {
	// The pieces of a keyed mark stand for all the packages of their root. A plain
	// mark is wanted in each package.
	covered := map[*program.Package]bool{}
	for _, r := range roots {
		if p.Graphs > 1 && len(p.placedIn(r)) > 0 {
			for _, pkg := range r.pkgs {
				covered[pkg] = true
			}
		}
	}

	var skipped []program.Skip
	for _, pkg := range pkgs {
		switch {
		case p.inPkg[pkg] > 0 || covered[pkg]:
			// It has the mark.
		case p.Func != "":
			skipped = append(skipped, whyNotNamedHost(pkg, p.Func))
		case !isRoot(roots, pkg) && len(pkg.Funcs) > 0 && len(p.placed) > 0:
			skipped = append(skipped, program.Skip{Package: pkg.Path, Reason: NotNeeded})
		default:
			skipped = append(skipped, whyNoHost(pkg))
		}
	}
	return skipped
}

// whyNotNamedHost says why the function that the user named took no mark in pkg.
func whyNotNamedHost(pkg *program.Package, name string) program.Skip {
	for _, f := range pkg.Funcs {
		if f.Matches(name) && f.Barred != "" {
			return program.Skip{Package: pkg.Path, Reason: fmt.Sprintf("%s cannot be a host: %s", f.ID.Name, f.Barred)}
		}
	}
	return program.Skip{Package: pkg.Path, Reason: "it has no function " + name + " in this build"}
}

// whyNoHost says why none of pkg's functions was chosen. If the user could have
// one of them marked by naming it, the result says which.
func whyNoHost(pkg *program.Package) program.Skip {
	var firstBarred *program.Func
	for _, f := range pkg.Funcs {
		if f.New || f.Barred == program.NotBuilt {
			continue
		}
		if f.Barred == "" {
			const reason = "its functions are unused, or might allocate once they are too large to inline"
			return program.Skip{Package: pkg.Path, Reason: reason, Func: f.ID.Name}
		}
		if firstBarred == nil {
			firstBarred = f
		}
	}
	if firstBarred == nil {
		return program.Skip{Package: pkg.Path, Reason: "it has no function with a body"}
	}
	return program.Skip{Package: pkg.Path, Reason: fmt.Sprintf("no function can be a host (%s: %s)", firstBarred.ID.Name, firstBarred.Barred)}
}
