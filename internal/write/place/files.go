package place

import (
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// A FilePlacement gives a package a mark file, which holds the whole mark.
type FilePlacement struct {
	Pkg  *program.Package
	Cost string
}

// InFiles chooses the packages that get a mark file: those for which has is
// true, and each root that does not always import a marked package. An import
// links a package's init functions, so that is all that a library's reach needs.
//
// The choice rests only on facts that are the same on every platform.
func InFiles(prog *program.Program, has func(*program.Package) bool) (placed []FilePlacement, reaches []Reach, skipped []program.Skip) {
	roots := sourceRoots(prog, false)
	// A file that every build takes would leave the other builds with a program
	// that has no main function.
	breaks := func(p *program.Package) bool { return p.Name == "main" && p.Conditional() }
	wants := func(p *program.Package) bool {
		isRoot := slices.ContainsFunc(roots, func(r *root) bool { return r.pkg == p })
		return has(p) || (isRoot || len(roots) == 0) && !breaks(p)
	}
	// Whatever wants a mark has one in the end, of its own or through an import.
	covered := map[*program.Package]bool{}
	var importsMark func(*program.Package) bool
	importsMark = func(p *program.Package) bool {
		if _, known := covered[p]; !known {
			covered[p] = false // an import cycle is the compiler's to report
			covered[p] = slices.ContainsFunc(prog.Named, func(q *program.Package) bool {
				return slices.Contains(p.AlwaysImports, q.Path) && (wants(q) || importsMark(q))
			})
		}
		return covered[p]
	}
	for _, p := range prog.Named {
		switch {
		case has(p) || wants(p) && !importsMark(p):
			placed = append(placed, FilePlacement{p, fileCost(p)})
		case importsMark(p):
		case breaks(p):
			skipped = append(skipped, program.Skip{Package: p.Path, Reason: "it is a program for some builds only, and a mark file would break the others; mark it in place"})
		case len(p.Funcs) == 0:
			skipped = append(skipped, program.Skip{Package: p.Path, Reason: "it has no function with a body; name it alone to give it a mark"})
		default:
			skipped = append(skipped, program.Skip{Package: p.Path, Reason: NotNeeded})
		}
	}
	for _, r := range roots {
		if r.library && len(r.pkg.Entries) > 0 {
			reaches = append(reaches, Reach{Package: r.pkg.Path, Exported: len(r.pkg.Entries)})
		}
	}
	return placed, reaches, skipped
}

func fileCost(p *program.Package) string {
	const cost = "microseconds at start-up, in a new init function"
	if !p.Initialised {
		return cost + importersWait
	}
	return cost
}
