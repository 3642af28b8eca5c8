package place

import (
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// newPlacement also says what the user should know of a mark in f.
func newPlacement(f *program.Func, index int, mayBeDropped bool) Placement {
	at := Placement{Host: f, Index: index, Cost: "one guard a call"}
	switch {
	case f.Startup:
		at.Cost = "one guard, once at start-up"
	case f.Inlinable:
		at.Cost += ", and the function is no longer inlined"
	case f.Hot:
		at.Cost += ", and it may be called in a loop"
	}
	warn := func(applies bool, warning string) {
		if applies {
			at.Warnings = append(at.Warnings, warning)
		}
	}
	warn(f.Conditional, "not every build configuration has its file, and no host was found in one that all have")
	warn(f.MayAllocate, "it is no longer inlined, which may move its callers' values to the heap")
	warn(mayBeDropped, "the linker drops it from programs that do not use it")
	return at
}

// mayDrop reports whether a host that was chosen for r may be missing from a
// program: r may not link it, or the programs that import its package did not.
func (r *root) mayDrop(f *program.Func, all []*root) bool {
	return r.link(f) < program.ProbablyLinked ||
		r.library && slices.ContainsFunc(all, func(other *root) bool { return !other.library && slices.Contains(other.pkgs, f.Pkg) })
}

// whyNoHost says why a package got nothing. named is the user's -func.
func whyNoHost(in *program.Package, named string) string {
	if named != "" {
		for _, f := range in.Funcs {
			if f.Matches(named) && f.Barred != "" {
				return fmt.Sprintf("%s cannot be a host: %s", f.ID.Name, f.Barred)
			}
		}
		return "it has no function " + named + " in this build; -func takes F or T.M"
	}
	funcs := slices.DeleteFunc(slices.Clone(in.Funcs), func(f *program.Func) bool { return f.Barred == program.NotBuilt })
	if len(funcs) == 0 {
		return "it has no function with a body"
	}
	if i := slices.IndexFunc(funcs, func(f *program.Func) bool { return f.Barred == "" }); i >= 0 {
		return "its functions are unused, or might allocate once they are too large to inline; -func " + funcs[i].ID.Name + " marks one all the same"
	}
	return fmt.Sprintf("no function can be a host (%s: %s)", funcs[0].ID.Name, funcs[0].Barred)
}
