package program

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A loader turns what the go command lists into a [Program].
type loader struct {
	*gocmd.Go
	listing   *gocmd.Listing
	allBuilds bool // the facts must hold in every build configuration
}

// LoadSource loads the packages that the patterns name, and the programs of
// their modules, which tell what gets linked.
func LoadSource(ctx context.Context, g *gocmd.Go, patterns []string) (*Program, error) {
	listing, err := g.List(ctx, patterns)
	if err != nil {
		return nil, err
	}
	named, mains, skipped := ownPackages(listing.Named)
	_, nested := leftOut(g, listing)
	skipped = append(skipped, nested...)
	if len(named) == 0 {
		return &Program{Skipped: skipped}, nil
	}
	var prog *Program
	wider, others := importers(ctx, g, patterns, named)
	if len(others) > 0 {
		// The user did not ask about those programs, so if one is broken they are left out.
		prog, err = loader{g, wider, true}.analyseAll(ctx, named, slices.Concat(mains, others))
	}
	if prog == nil || err != nil {
		if prog, err = (loader{g, listing, true}).analyseAll(ctx, named, mains); err != nil {
			return nil, err
		}
	}
	prog.Skipped = skipped
	prog.neighbours = func() ([]*Package, error) { return loader{g, cmp.Or(wider, listing), true}.readNeighbours(named) }
	prog.assembly = func(ctx context.Context, p *Package) ([]byte, error) {
		listed := named[slices.Index(prog.Named, p)]
		return g.Compile(ctx, g.Overlay, []string{"-pgo=off", "-gcflags=-S"}, loader{g, listing, true}.argument(listed))
	}
	return prog, nil
}

// ownPackages returns the listed packages that may be marked, and the programs
// among those.
func ownPackages(listed []*gocmd.Package) (named, mains []*gocmd.Package, skipped []Skip) {
	for _, p := range listed {
		switch {
		case !p.Own:
			skipped = append(skipped, Skip{Package: p.ImportPath, Reason: "it is a dependency, not part of the main module"})
		case !p.HasCode():
			skipped = append(skipped, Skip{Package: p.ImportPath, Reason: "it has only tests"})
		case p.Name == "main":
			named, mains = append(named, p), append(mains, p)
		default:
			named = append(named, p)
		}
	}
	return named, mains, skipped
}

// importers returns the main packages that were not named, but are in the module
// of a named library and import something that was named; and a listing with them.
func importers(ctx context.Context, g *gocmd.Go, patterns []string, named []*gocmd.Package) (*gocmd.Listing, []*gocmd.Package) {
	var modules []string
	for _, p := range named {
		if p.Name != "main" && p.Module != nil && p.ImportPath != gocmd.AdHoc && !slices.Contains(modules, p.Module.Path+"/...") {
			modules = append(modules, p.Module.Path+"/...")
		}
	}
	if len(modules) == 0 {
		return nil, nil
	}
	wider, err := g.ListLoosely(ctx, slices.Concat(patterns, modules))
	if err != nil {
		return nil, nil
	}
	isNamed := among(named)
	return wider, slices.DeleteFunc(slices.Clone(wider.Named), func(p *gocmd.Package) bool {
		return p.Name != "main" || !p.Own || isNamed(p) || !slices.ContainsFunc(wider.OwnDeps(p), isNamed)
	})
}

// analyseAll is analyse for named, mains and all the user's code that they import.
func (l loader) analyseAll(ctx context.Context, named, mains []*gocmd.Package) (*Program, error) {
	return l.analyse(ctx, l.listing.OwnDeps(slices.Concat(named, mains)...), named, mains)
}

// analyse has the compiler explain the packages of scope, builds their call graph,
// and reads the files of named.
func (l loader) analyse(ctx context.Context, scope, named, mains []*gocmd.Package) (*Program, error) {
	groups, profile := l.arguments(scope), l.profileFlag(mains)
	prog := &Program{BuildMode: l.Flags.Value("buildmode"), Calls: CallGraph{}}
	prog.explain = func(ctx context.Context, o gocmd.Overlay) (listings []*gocmd.Listing, err error) {
		for _, patterns := range groups {
			listing, err := l.Under(o).Explain(ctx, patterns, profile)
			if err == nil && listing.Broken() {
				_, err = l.Compile(ctx, o, []string{profile}, patterns) // the errors without the notes
			}
			if err != nil {
				return nil, err
			}
			listings = append(listings, listing)
		}
		return listings, nil
	}
	listings := []*gocmd.Listing{l.listing}
	if l.listing.Notes == nil || !slices.Equal(scope, l.listing.Named) {
		var err error
		if listings, err = prog.explain(ctx, l.Overlay); err != nil {
			return nil, fmt.Errorf("the code does not compile; fix that first:\n%w", err)
		}
	}
	prog.notes = readCompilerNotes(listings)
	for _, listing := range listings {
		for _, p := range listing.Named {
			prog.Calls.add(l.typeCheck(listing, p), l.allBuilds)
		}
	}
	prog.Calls.connect()
	return prog, l.read(prog, named, mains)
}

// read adds the packages to prog, with the files and functions of named.
func (l loader) read(prog *Program, named, mains []*gocmd.Package) error {
	barred := l.barredFiles(named, mains)
	for _, listed := range named {
		p := l.newPackage(listed)
		if err := l.readFiles(p, listed, barred); err != nil {
			return err
		}
		prog.Named = append(prog.Named, p)
	}
	l.findFuncs(prog)
	for _, listed := range mains {
		prog.Mains = append(prog.Mains, l.newPackage(listed))
	}
	return nil
}

// arguments returns the go command's arguments for pkgs. Files cannot be named
// together with packages, so they make a group of their own.
func (l loader) arguments(pkgs []*gocmd.Package) (groups [][]string) {
	var paths []string
	for _, p := range pkgs {
		if p.ImportPath == gocmd.AdHoc {
			groups = append(groups, l.argument(p))
		} else {
			paths = append(paths, l.argument(p)...)
		}
	}
	if len(paths) > 0 {
		groups = append(groups, paths)
	}
	return groups
}

// argument returns what names p to the go command.
func (l loader) argument(p *gocmd.Package) []string {
	switch {
	case p.ImportPath == gocmd.AdHoc:
		return l.listing.Patterns
	case p.Module == nil && strings.HasPrefix(p.ImportPath, "_/"): // outside any module and GOPATH
		rel, _ := filepath.Rel(l.Dir, p.Dir)
		return []string{"." + string(filepath.Separator) + rel}
	}
	return []string{p.ImportPath}
}

// profileFlag spells out what -pgo=auto means. Left to itself, the go command
// would compile the packages again for each program that has a profile.
func (l loader) profileFlag(mains []*gocmd.Package) string {
	if given := l.Flags.Value("pgo"); given != "" && given != "auto" {
		return "-pgo=" + given
	}
	if len(mains) == 1 && !l.allBuilds {
		profile := filepath.Join(mains[0].Dir, "default.pgo")
		if _, err := os.Stat(profile); err == nil {
			return "-pgo=" + profile
		}
	}
	return "-pgo=off"
}

func (l loader) newPackage(listed *gocmd.Package) *Package {
	p := &Package{Path: listed.ImportPath, Name: listed.Name, Dir: listed.Dir, Declared: map[string]bool{}}
	p.Initialised = p.Name == "main" || slices.ContainsFunc(l.listing.Deps(listed), func(d *gocmd.Package) bool { return d.ImportPath == "runtime" })
	for _, imported := range l.listing.OwnDeps(listed) {
		p.Imports = append(p.Imports, imported.ImportPath)
	}
	return p
}
