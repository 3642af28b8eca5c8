package place

import (
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// importersWait ends the cost of an init that can change the order of initialisation.
const importersWait = ", for which the package's importers must wait"

// newPlacement also says what the user should know of a mark in f.
func (p *placer) newPlacement(r *root, f *program.Func, index int) Placement {
	at := Placement{Host: f, Index: index, Branch: p.branch(f), Cost: "one guard a call"}
	if at.Branch != nil {
		at.Cost = "one guard, only in a call that fails"
	}
	switch {
	case f.New:
		at.Cost = "one guard, once at start-up, in a new init function"
	case f.Startup:
		at.Cost = "one guard, once at start-up"
	case f.Inlinable:
		at.Cost += ", and the function is no longer inlined"
	case f.Heat > program.Cool && at.Branch == nil:
		at.Cost += ", and it may be called in a loop"
	}
	if p.reorders(f) {
		at.Cost += importersWait
	}
	warn := func(applies bool, warning string) {
		if applies {
			at.Warnings = append(at.Warnings, warning)
		}
	}
	warn(f.Conditional, "not every build configuration has its file, and no host was found in one that all have")
	warn(f.MayAllocate, "it is no longer inlined, which may move its callers' values to the heap")
	// A build is read back, and a library has its reach.
	warn(!p.build && !r.library && r.link(f) < program.ProbablyLinked, "the linker drops it from programs that do not use it")
	return at
}

// NotNeeded is the reason for which a package that is no root is skipped.
const NotNeeded = "it is an example or an internal package, and needs no mark of its own; name it alone to give it one"

// skips returns those of pkgs that hold nothing. With a mark of several graphs,
// a package is not among them if a root that links it is marked.
func (p *placer) skips(pkgs []*program.Package, roots []*root) (skipped []program.Skip) {
	isRoot, covered := map[string]bool{}, map[*program.Package]bool{}
	for _, r := range roots {
		isRoot[r.pkg.Path] = true
		marked := p.Graphs > 1 && len(p.counted(r, nil)) > 0
		for _, in := range r.pkgs {
			covered[in] = covered[in] || marked
		}
	}
	for _, in := range pkgs {
		if p.inPkg[in] > 0 || covered[in] {
			continue
		}
		skip := whyNoHost(in, p.Func)
		if !isRoot[in.Path] && len(in.Funcs) > 0 && len(p.placed) > 0 && p.Func == "" {
			skip = program.Skip{Reason: NotNeeded}
		}
		skip.Package = in.Path
		skipped = append(skipped, skip)
	}
	return skipped
}

// whyNoHost says why a package got nothing. named is the user's -func.
func whyNoHost(in *program.Package, named string) program.Skip {
	if named != "" {
		for _, f := range in.Funcs {
			if f.Matches(named) && f.Barred != "" {
				return program.Skip{Reason: fmt.Sprintf("%s cannot be a host: %s", f.ID.Name, f.Barred)}
			}
		}
		return program.Skip{Reason: "it has no function " + named + " in this build"}
	}
	funcs := slices.DeleteFunc(slices.Clone(in.Funcs), func(f *program.Func) bool { return f.Barred == program.NotBuilt || f.New })
	if len(funcs) == 0 {
		return program.Skip{Reason: "it has no function with a body"}
	}
	if i := slices.IndexFunc(funcs, func(f *program.Func) bool { return f.Barred == "" }); i >= 0 {
		return program.Skip{Reason: "its functions are unused, or might allocate once they are too large to inline", Func: funcs[i].ID.Name}
	}
	return program.Skip{Reason: fmt.Sprintf("no function can be a host (%s: %s)", funcs[0].ID.Name, funcs[0].Barred)}
}
