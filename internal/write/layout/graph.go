package layout

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ListFields are the fields that [New] needs from go list.
const ListFields = "ImportPath,Name,Dir,Standard,DepOnly,GoFiles,CgoFiles,EmbedFiles,Imports,Module," +
	"SFiles,SysoFiles,SwigFiles,SwigCXXFiles,Shlib"

// A listedPackage is a package as go list prints it.
type listedPackage struct {
	ImportPath, Name, Dir         string
	Standard, DepOnly             bool
	GoFiles, CgoFiles, EmbedFiles []string
	Imports                       []string
	Module                        *struct{ Path string }

	SFiles, SysoFiles, SwigFiles, SwigCXXFiles []string
	Shlib                                      string // the shared library that holds it, with -linkshared
}

// A graph is a program's packages.
type graph struct {
	main     *listedPackage
	packages map[string]*listedPackage
}

// parseGraph reads the output of go list.
func parseGraph(listing []byte) (*graph, error) {
	g := &graph{packages: map[string]*listedPackage{}}
	for d := json.NewDecoder(bytes.NewReader(listing)); d.More(); {
		p := new(listedPackage)
		if err := d.Decode(p); err != nil {
			return nil, fmt.Errorf("cannot read the output of go list: %w", err)
		}
		g.packages[p.ImportPath] = p
		if p.Name == "main" && !p.DepOnly {
			g.main = p
		}
	}
	if g.main == nil {
		return nil, errors.New("go list shows no main package")
	}
	return g, nil
}

// firstFile returns the first file that the compiler reads, since a package
// takes its place at the first import of it. It passes over files that are
// embedded, as the program would see the change in them.
func (g *graph) firstFile() string {
	embedded := map[string]bool{}
	for _, p := range g.packages {
		for _, name := range p.EmbedFiles {
			embedded[filepath.Join(p.Dir, name)] = true
		}
	}
	for _, name := range slices.Concat(g.main.GoFiles, g.main.CgoFiles) {
		if path := filepath.Join(g.main.Dir, name); !embedded[path] {
			return path
		}
	}
	return ""
}

// imports returns the packages that p imports, other than "C".
func (g *graph) imports(p *listedPackage) (deps []*listedPackage) {
	for _, path := range p.Imports {
		if dep := g.packages[path]; dep != nil {
			deps = append(deps, dep)
		}
	}
	return deps
}

// sorted returns main and the packages that it depends on, each after its imports.
// It starts from main, since go list also shows packages that only the linker adds.
func (g *graph) sorted() (list []*listedPackage) {
	seen := map[*listedPackage]bool{}
	var visit func(*listedPackage)
	visit = func(p *listedPackage) {
		if seen[p] {
			return
		}
		seen[p] = true
		for _, dep := range g.imports(p) {
			visit(dep)
		}
		list = append(list, p)
	}
	visit(g.main)
	return list
}

// heights returns the packages that main is to import, each with its height as
// [Plan.heights] defines it. They are those that main already depends on, may
// import, and need not leave in their order. The rest follow their importers.
func (g *graph) heights() map[string]int {
	list := g.sorted()
	importable := map[*listedPackage]bool{}
	for _, importer := range list {
		for _, p := range g.imports(importer) {
			importable[p] = importable[p] || g.mayImport(p, importer)
		}
	}
	pinned := g.pinned()

	heights := map[string]int{}
	longestChain := map[*listedPackage]int{} // for every package, though it may not count itself
	for _, p := range list {
		for _, dep := range g.imports(p) {
			longestChain[p] = max(longestChain[p], longestChain[dep])
		}
		if importable[p] && !pinned[p] {
			longestChain[p]++
			heights[p.ImportPath] = longestChain[p]
		}
	}
	return heights
}

// mayImport reports whether main may import p, given that importer does.
func (g *graph) mayImport(p, importer *listedPackage) bool {
	path := "/" + p.ImportPath + "/"
	switch {
	case p.ImportPath == "unsafe":
		return false // it has no code, and importing it permits //go:linkname
	case strings.Contains(path, "/vendor/"), strings.HasPrefix(path, "/_/"):
		return false // source code names it by another path
	case importer == g.main:
		return true
	case g.main.Module == nil && g.hiddenByVendor(p):
		return false
	case !p.Standard && p.Module != nil && !sameModule(importer, g.main):
		// To import from a module that only other modules use can need a change
		// to go.mod, which the go command would refuse, or make.
		return false
	}

	// An internal package is open only to the tree that its folder "internal" is in.
	i := strings.LastIndex(path, "/internal/")
	if i < 0 {
		return true
	}
	tree := path[:i+1]
	return !p.Standard && tree != "/" && strings.HasPrefix("/"+g.main.ImportPath+"/", tree)
}

func sameModule(p, q *listedPackage) bool {
	return p.Module != nil && q.Module != nil && p.Module.Path == q.Module.Path
}

// hiddenByVendor reports whether, in GOPATH mode, p's path could mean a vendored
// package to main.
func (g *graph) hiddenByVendor(p *listedPackage) bool {
	for dir := g.main.Dir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "vendor", p.ImportPath)); err == nil {
			return true
		}
	}
	return false
}
