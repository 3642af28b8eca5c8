package program

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/render"
)

// LoadSyntax reads the packages that the patterns name, and compiles nothing. It
// is for a mark file of the given name, which may be there already, and damaged.
//
// The same source must get the same files on every machine. So LoadSyntax also
// takes the libraries that only other platforms build.
func LoadSyntax(ctx context.Context, g *gocmd.Go, patterns []string, markFile string) (*Program, error) {
	listing, err := g.List(ctx, patterns)
	if err != nil {
		g = withoutMarkFiles(ctx, g, patterns, markFile)
		if listing, err = g.List(ctx, patterns); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(listing.Named, func(p *gocmd.Package) bool { return p.ImportPath == gocmd.AdHoc }) {
		return nil, errors.New("a mark file belongs to a whole package; name the package's folder, and not its files")
	}
	l := loader{g, listing, true}
	named, skipped := ownPackages(listing.Named)
	unbuilt, nested := leftOut(g, listing)
	others, err := l.unbuiltLibraries(ctx, unbuilt)
	if err != nil {
		return nil, err
	}
	named = append(named, others...)
	skipped = slices.DeleteFunc(skipped, func(s Skip) bool { return among(others)(&gocmd.Package{ImportPath: s.Package}) })

	prog := &Program{Skipped: append(skipped, nested...)}
	prog.neighbours = func() ([]*Package, error) { return l.withWholeModules(ctx, named).readNeighbours(named) }
	for _, listed := range named {
		p, err := l.readPackage(listed, nil)
		if err != nil {
			return nil, err
		}
		prog.Named = append(prog.Named, p)
		if p.Name == "main" {
			prog.Mains = append(prog.Mains, p)
		}
	}
	for _, p := range prog.Named {
		p.AlwaysImports = append(p.AlwaysImports, p.commonImports()...)
	}
	return prog, nil
}

// withoutMarkFiles returns g with an overlay that hides the packages' mark files
// of one name, since the go command may not get past a damaged one.
func withoutMarkFiles(ctx context.Context, g *gocmd.Go, patterns []string, name string) *gocmd.Go {
	listing, err := g.ListLoosely(ctx, patterns)
	if err != nil {
		return g
	}
	hidden := gocmd.Overlay{}
	for _, p := range listing.Named {
		path := filepath.Join(p.Dir, name)
		if src, err := g.Overlay.ReadFile(path); err == nil && p.Own && render.IsMarkFile(src) {
			hidden[path] = nil
		}
	}
	return g.Under(hidden)
}

// unbuiltLibraries lists the libraries in dirs, of which this build takes no file.
func (l loader) unbuiltLibraries(ctx context.Context, dirs []string) (libraries []*gocmd.Package, err error) {
	if len(dirs) == 0 {
		return nil, nil
	}
	listing, err := l.goCmd.ListLoosely(ctx, dirs)
	if err != nil {
		return nil, err
	}
	for _, p := range listing.Named {
		// The go command takes a package's name only from the files that it builds.
		i := slices.IndexFunc(p.IgnoredGoFiles, func(name string) bool {
			p.Name = l.packageName(filepath.Join(p.Dir, name))
			return p.Name != "" && p.Name != "main"
		})
		if i >= 0 && p.Own && !p.HasCode() {
			libraries = append(libraries, p)
		}
	}
	return libraries, nil
}

// packageName returns the package of a file, or "" for a test or a broken file.
func (l loader) packageName(path string) string {
	src, _ := l.goCmd.Overlay.ReadFile(path)
	f, err := ParseFile(path, src)
	if err != nil || isTest(path) {
		return ""
	}
	return f.AST.Name.Name
}

// commonImports returns the paths that each of p's files imports. Every build of
// p has them, even if each file is for some builds only.
func (p *Package) commonImports() []string {
	files, importers := 0, map[string]int{}
	for _, f := range p.Files {
		if !f.IsMarkFile() {
			files++
			for _, path := range slices.Compact(slices.Sorted(slices.Values(f.importPaths()))) {
				importers[path]++
			}
		}
	}
	maps.DeleteFunc(importers, func(_ string, n int) bool { return n < files })
	return slices.Sorted(maps.Keys(importers))
}

// Conditional reports whether some builds leave out every file of p.
func (p *Package) Conditional() bool {
	return !slices.ContainsFunc(p.Files, func(f *File) bool { return !isConditional(f.Path, f.AST) })
}
