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

// InFiles chooses the packages that get a mark file, and says why the others get
// none. A package gets one if it has one already, if the user named it outright, or
// if it is a root that does not always import a marked package. An import links a
// package's init functions, so that is all that a library's reach needs.
//
// The choice rests only on facts that are the same on every platform.
func InFiles(prog *program.Program) (placed []FilePlacement, skipped []program.Skip) {
	c := fileChooser{prog: prog, roots: sourceRoots(prog, false), markedImports: map[*program.Package]string{}}
	for _, pkg := range prog.Named {
		if reason := c.whyNoFile(pkg); reason != "" {
			skipped = append(skipped, program.Skip{Package: pkg.Path, Reason: reason})
		} else {
			placed = append(placed, FilePlacement{Pkg: pkg, Cost: fileCost(pkg)})
		}
	}
	return placed, skipped
}

// A fileChooser decides which packages get a mark file.
type fileChooser struct {
	prog          *program.Program
	roots         []*root
	markedImports map[*program.Package]string // what markedImport has found so far
}

// whyNoFile says why pkg gets no mark file, or returns "" if it gets one.
func (c fileChooser) whyNoFile(pkg *program.Package) string {
	switch {
	case insistsOnFile(pkg):
		return ""
	case c.markedImport(pkg) != "":
		return "it has the mark through its import of " + c.markedImport(pkg) + "; name it to give it a file of its own"
	case c.needsMark(pkg):
		return ""
	case pkg.MarkFile.EmbeddedBy != "":
		return "a mark file would change the data of " + pkg.MarkFile.EmbeddedBy
	case len(pkg.Funcs) == 0:
		return "it has no function with a body; name it to give it a mark"
	}
	return NotNeeded
}

// insistsOnFile reports whether pkg gets a file whatever it imports: it has one
// already, or the user named it.
func insistsOnFile(pkg *program.Package) bool {
	return pkg.MarkFile.Exists || pkg.MarkFile.NamedOutright
}

// needsMark reports whether pkg will have the mark in the end, in a file of its own
// or through an import. If there is no root at all, every package stands in for one.
func (c fileChooser) needsMark(pkg *program.Package) bool {
	if insistsOnFile(pkg) {
		return true
	}
	if pkg.MarkFile.EmbeddedBy != "" {
		return false
	}
	return isRoot(c.roots, pkg) || len(c.roots) == 0
}

// markedImport returns the path of a package that pkg imports in every build and
// that will have the mark, or "" if there is none.
func (c fileChooser) markedImport(pkg *program.Package) string {
	if path, ok := c.markedImports[pkg]; ok {
		return path
	}
	c.markedImports[pkg] = "" // this ends an import cycle, which is the compiler's to report
	for _, imported := range c.prog.Named {
		if !slices.Contains(pkg.AlwaysImports, imported.Path) {
			continue
		}
		if c.needsMark(imported) || c.markedImport(imported) != "" {
			c.markedImports[pkg] = imported.Path
			break
		}
	}
	return c.markedImports[pkg]
}

// fileCost says in words what a program pays for a mark file in pkg.
func fileCost(pkg *program.Package) string {
	const cost = "microseconds at start-up, in a new init function"
	if !pkg.RunsAtStartup {
		return cost + importersWait
	}
	return cost
}
