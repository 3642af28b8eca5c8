package layout

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// pinned returns the packages that must get no new import, because the order in
// which the linker loads them can change what the program does.
//
// The linker loads main, then its imports, then theirs, and so on. So when it comes
// to a package depends only on the packages that import it, directly or not. If
// none of those gets a new import either, the sensitive packages are loaded in the
// order that go build gives them, wherever the others go.
func (g *graph) pinned() map[*listedPackage]bool {
	pinned := map[*listedPackage]bool{}
	sensitive := 0
	for _, p := range g.sorted() {
		if p.sensitiveToOrder() {
			pinned[p] = true
			sensitive++
		}
		for _, dep := range g.imports(p) {
			pinned[p] = pinned[p] || pinned[dep]
		}
	}
	if sensitive < 2 {
		// One package has no order to keep. It is often net, which most of a server imports.
		return nil
	}
	return pinned
}

// orderedSource matches source from which the linker takes something in the order
// of loading: the name of a dynamic library, or a symbol that several packages may
// define, of which it keeps the first.
var orderedSource = []*regexp.Regexp{
	regexp.MustCompile(`//go:cgo_`),
	regexp.MustCompile(`//go:linkname .*\s+var\s`),
	regexp.MustCompile(`DUPOK`),
}

// sensitiveToOrder reports whether p gives the linker something whose order counts.
// C objects and #cgo LDFLAGS go to the C linker in the order of loading, and that
// decides which constructor runs first, and which library defines a name.
func (p *listedPackage) sensitiveToOrder() bool {
	if len(slices.Concat(p.CgoFiles, p.SysoFiles, p.SwigFiles, p.SwigCXXFiles)) > 0 || p.Shlib != "" {
		return true
	}
	// The standard library's Go code names only the system's own libraries, and
	// works in whatever order programs import it.
	if p.Standard {
		return false
	}
	return slices.ContainsFunc(slices.Concat(p.GoFiles, p.SFiles), func(name string) bool {
		src, err := os.ReadFile(filepath.Join(p.Dir, name))
		if err != nil {
			return true // to keep an order does no harm
		}
		return slices.ContainsFunc(orderedSource, func(re *regexp.Regexp) bool { return re.Match(src) })
	})
}
