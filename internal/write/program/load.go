package program

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/tools/go/packages"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A loader turns what the go command lists into a [Program].
type loader struct {
	*gocmd.Go
	patterns  []string
	allBuilds bool // the facts must hold in every build configuration
}

// LoadSource loads the packages that the patterns name, and the programs of
// their modules, which tell what gets linked.
func LoadSource(ctx context.Context, g *gocmd.Go, patterns []string) (*Program, error) {
	listed, err := g.List(ctx, patterns)
	if err != nil {
		return nil, err
	}
	var named, mains []*packages.Package
	var skipped []Skip
	for _, p := range listed {
		switch {
		case !g.IsOwn(p):
			skipped = append(skipped, Skip{p.PkgPath, "it is a dependency, not part of the main module"})
		case len(p.GoFiles) == 0:
			skipped = append(skipped, Skip{p.PkgPath, "it has only tests"})
		case p.Name == "main":
			named, mains = append(named, p), append(mains, p)
		default:
			named = append(named, p)
		}
	}
	if len(named) == 0 {
		return &Program{Skipped: skipped}, nil
	}
	l := loader{g, patterns, true}
	others := l.importers(ctx, named)
	prog, err := l.analyse(ctx, named, slices.Concat(mains, others))
	if err != nil && len(others) > 0 {
		// The user did not ask about those programs, so one that is broken is left out.
		prog, err = l.analyse(ctx, named, mains)
	}
	if err != nil {
		return nil, err
	}
	prog.Skipped = skipped
	return prog, nil
}

// LoadBuild loads the main packages among listed, which the patterns name, and
// all of the user's code that they import.
func LoadBuild(ctx context.Context, g *gocmd.Go, patterns []string, listed []*packages.Package) (*Program, error) {
	mains := slices.DeleteFunc(slices.Clone(listed), func(p *packages.Package) bool { return p.Name != "main" || len(p.GoFiles) == 0 })
	if len(mains) == 0 {
		return nil, errors.New("there is no main package to build; name one, or mark a library with gowm embed")
	}
	l := loader{g, patterns, false}
	own := l.ownImports(mains...)
	if len(own) == 0 {
		return nil, fmt.Errorf("%s is a dependency, and only the main module's code is marked; run gowm inside its module", mains[0].PkgPath)
	}
	return l.analyse(ctx, own, mains)
}

// ownImports returns the user's packages among roots and all that they import.
func (l loader) ownImports(roots ...*packages.Package) []*packages.Package {
	return slices.DeleteFunc(slices.Collect(packages.Postorder(roots)), func(p *packages.Package) bool { return !l.IsOwn(p) })
}

// importers returns the main packages that were not named, but are in the module
// of a named library and import something that was named.
func (l loader) importers(ctx context.Context, named []*packages.Package) []*packages.Package {
	var modules []string
	for _, p := range named {
		if p.Name != "main" && p.Module != nil && p.ID != gocmd.AdHoc && !slices.Contains(modules, p.Module.Path+"/...") {
			modules = append(modules, p.Module.Path+"/...")
		}
	}
	if len(modules) == 0 {
		return nil
	}
	isNamed := func(p *packages.Package) bool {
		return slices.ContainsFunc(named, func(n *packages.Package) bool { return n.ID == p.ID })
	}
	all, _ := l.Load(ctx, gocmd.ListMode, nil, modules)
	return slices.DeleteFunc(all, func(p *packages.Package) bool {
		return p.Name != "main" || !l.IsOwn(p) || isNamed(p) || !slices.ContainsFunc(l.ownImports(p), isNamed)
	})
}

// analyse compiles and type-checks named and mains, and reads the files of named.
func (l loader) analyse(ctx context.Context, named, mains []*packages.Package) (*Program, error) {
	var paths []string
	embedded := map[string]bool{}
	for p := range packages.Postorder(slices.Concat(named, mains)) {
		for _, path := range p.EmbedFiles {
			embedded[path] = true
		}
		if l.IsOwn(p) {
			paths = append(paths, p.ID)
		}
	}
	slices.Sort(paths)
	paths = slices.Compact(paths)
	if slices.Contains(paths, gocmd.AdHoc) {
		paths = l.patterns // files cannot be listed with packages
	}

	// Both steps use the same flags, so the second compiles nothing.
	explained := []string{"-gcflags=-m"}
	log, err := l.Compile(ctx, l.Overlay, explained, paths)
	if err != nil {
		if _, plain := l.Compile(ctx, l.Overlay, nil, paths); plain != nil {
			err = plain
		}
		return nil, fmt.Errorf("the code does not compile; fix that first:\n%w", err)
	}
	typed, err := l.Load(ctx, packages.NeedName|packages.NeedSyntax|packages.NeedTypes|packages.NeedTypesInfo, explained, paths)
	if err != nil {
		return nil, err
	}

	prog, notes := &Program{Calls: newCallGraph(typed, l.allBuilds)}, readCompilerNotes(log)
	for _, listed := range named {
		p := l.newPackage(listed)
		if err := l.readFiles(p, listed, embedded); err != nil {
			return nil, err
		}
		l.findFuncs(p, prog.Calls, notes)
		prog.Named = append(prog.Named, p)
	}
	for _, listed := range mains {
		prog.Mains = append(prog.Mains, l.newPackage(listed))
	}
	return prog, nil
}

func (l loader) newPackage(listed *packages.Package) *Package {
	p := &Package{Path: listed.PkgPath, Name: listed.Name, Declared: map[string]bool{}}
	for _, imported := range l.ownImports(listed) {
		p.Imports = append(p.Imports, imported.PkgPath)
	}
	return p
}
