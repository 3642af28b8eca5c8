package program

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A loader turns what the go command lists into a [Program].
type loader struct {
	goCmd     *gocmd.Go
	listing   *gocmd.Listing
	allBuilds bool // the facts must hold in every build configuration
}

// LoadSource loads the packages that the patterns name. It also looks at the
// other programs of their modules, which tell what gets linked.
func LoadSource(ctx context.Context, g *gocmd.Go, patterns []string) (*Program, error) {
	listing, err := g.List(ctx, patterns)
	if err != nil {
		return nil, err
	}
	named, skipped := ownPackages(listing.Named)
	skipped = append(skipped, nestedModules(g, listing)...)
	if len(named) == 0 {
		return &Program{Skipped: skipped}, nil
	}

	l := loader{goCmd: g, listing: listing, allBuilds: true}
	wide := l.withWholeModules(ctx, named)
	prog, err := l.analyseSource(ctx, named, wide)
	if err != nil {
		return nil, err
	}
	prog.Unbuilt, err = l.readUnbuilt(ctx)
	if err != nil {
		return nil, err
	}
	for _, p := range prog.Unbuilt {
		skipped = append(skipped, Skip{Package: p.Path, Reason: "this build has none of its files"})
	}
	prog.Skipped = skipped
	prog.neighbours = func() ([]*Package, error) { return wide.readNeighbours(named) }
	prog.assembly = func(ctx context.Context, p *Package) ([]byte, error) {
		listed := named[slices.Index(prog.Named, p)]
		return g.Compile(ctx, g.Overlay, []string{"-pgo=off", "-gcflags=-S"}, l.argument(listed))
	}
	return prog, nil
}

// analyseSource analyses named together with the programs in wide that import
// some of them. The user did not ask about those programs, so if one of them is
// broken, all are left out.
func (l loader) analyseSource(ctx context.Context, named []*gocmd.Package, wide loader) (*Program, error) {
	mains := mainsAmong(named)
	if importers := wide.importingPrograms(named); len(importers) > 0 {
		scope := wide.listing.OwnDeps(slices.Concat(named, importers)...)
		prog, err := wide.analyse(ctx, scope, named, slices.Concat(mains, importers))
		if err == nil {
			return prog, nil
		}
	}
	return l.analyse(ctx, l.listing.OwnDeps(named...), named, mains)
}

// ownPackages parts the listed packages into those that may be marked and the rest.
func ownPackages(listed []*gocmd.Package) (own []*gocmd.Package, skipped []Skip) {
	for _, p := range listed {
		switch {
		case !p.Own:
			skipped = append(skipped, Skip{Package: p.ImportPath, Reason: notOwn})
		case !p.HasCode():
			skipped = append(skipped, Skip{Package: p.ImportPath, Reason: onlyTests})
		default:
			own = append(own, p)
		}
	}
	return own, skipped
}

// Reasons for a [Skip].
const (
	notOwn    = "it is a dependency, not part of the main module"
	onlyTests = "it has only tests"
)

// mainsAmong returns those of pkgs that are programs.
func mainsAmong(pkgs []*gocmd.Package) []*gocmd.Package {
	return slices.DeleteFunc(slices.Clone(pkgs), func(p *gocmd.Package) bool { return p.Name != "main" })
}

// withWholeModules returns a loader whose listing also has every package in the
// modules of the named libraries, since any of those may import them. If there
// is no library, or the modules cannot be listed, it returns l.
func (l loader) withWholeModules(ctx context.Context, named []*gocmd.Package) loader {
	var modules []string
	for _, p := range named {
		canBeImported := p.Name != "main" && p.ImportPath != gocmd.AdHoc
		if !canBeImported || p.Module == nil {
			continue
		}
		if pattern := p.Module.Path + "/..."; !slices.Contains(modules, pattern) {
			modules = append(modules, pattern)
		}
	}
	if len(modules) == 0 {
		return l
	}
	wider, err := l.goCmd.ListLoosely(ctx, slices.Concat(l.listing.Patterns, modules))
	if err == nil {
		l.listing = wider
	}
	return l
}

// importingPrograms returns the user's programs in l's listing that are not among
// named, and link some package that is.
func (l loader) importingPrograms(named []*gocmd.Package) []*gocmd.Package {
	isNamed := among(named)
	var programs []*gocmd.Package
	for _, p := range mainsAmong(l.listing.Named) {
		if p.Own && !isNamed(p) && slices.ContainsFunc(l.listing.OwnDeps(p), isNamed) {
			programs = append(programs, p)
		}
	}
	return programs
}

// among returns a test for being one of pkgs, which may be from another listing.
func among(pkgs []*gocmd.Package) func(*gocmd.Package) bool {
	paths := map[string]bool{}
	for _, p := range pkgs {
		paths[p.ImportPath] = true
	}
	return func(p *gocmd.Package) bool { return paths[p.ImportPath] }
}

// LoadBuild loads one of a build's programs: at most size of the user's packages
// in it, from main downwards.
//
// A package is loaded only if all its importers are. So whatever calls a loaded
// function is known, and so is all the code that a mark in it could harm.
func LoadBuild(ctx context.Context, b *gocmd.Build, main *gocmd.Package, size int) (*Program, error) {
	pkgs := nearestToMain(b.OwnDeps(main), size)
	l := loader{goCmd: b.Go, listing: b.Listing}
	return l.analyse(ctx, pkgs, pkgs, []*gocmd.Package{main})
}

// nearestToMain returns at most size of a program's packages: those with the
// shortest chains of imports from main. Both in pkgs and in the result, a package
// comes after those that it imports.
func nearestToMain(pkgs []*gocmd.Package, size int) []*gocmd.Package {
	// A package's depth is its longest chain, so it is deeper than all its importers.
	depth := map[string]int{}
	for _, p := range slices.Backward(pkgs) {
		for _, path := range p.Imports {
			depth[path] = max(depth[path], depth[p.ImportPath]+1)
		}
	}
	byDepth := slices.Clone(pkgs)
	slices.SortStableFunc(byDepth, func(p, q *gocmd.Package) int {
		shallowerFirst := cmp.Compare(depth[p.ImportPath], depth[q.ImportPath])
		moreFilesFirst := cmp.Compare(len(q.GoFiles), len(p.GoFiles)) // it is the likelier to have hosts
		return cmp.Or(shallowerFirst, moreFilesFirst)
	})
	isNear := among(byDepth[:min(size, len(pkgs))])
	return slices.DeleteFunc(slices.Clone(pkgs), func(p *gocmd.Package) bool { return !isNear(p) })
}

// FuncsWithGoto returns the functions of those files of a program that have the
// word goto. Every mark that gowm wrote has it, so this finds the functions that
// may hold one, and compiles nothing. Only their syntax is known.
func FuncsWithGoto(b *gocmd.Build, main *gocmd.Package) ([]*Func, error) {
	var funcs []*Func
	for _, p := range b.OwnDeps(main) {
		for _, path := range builtFiles(p) {
			src, err := b.Overlay.ReadFile(path)
			if err != nil {
				return nil, err
			}
			if !bytes.Contains(src, []byte("goto")) {
				continue
			}
			if f, err := ParseFile(path, src); err == nil {
				funcs = append(funcs, f.Funcs()...)
			}
		}
	}
	return funcs, nil
}

// analyse makes a program of named and mains. Its call graph and the compiler's
// notes cover the packages of scope, which must include named.
func (l loader) analyse(ctx context.Context, scope, named, mains []*gocmd.Package) (*Program, error) {
	prog := &Program{Calls: CallGraph{}, compiler: l.newCompiler(scope, mains)}

	// The listing of a build may have the compiler's notes on these packages already.
	listings := []*gocmd.Listing{l.listing}
	hasNotes := l.listing.Notes != nil && slices.Equal(scope, l.listing.Named)
	if !hasNotes {
		var err error
		listings, err = prog.compiler.explain(ctx, l.goCmd.Overlay)
		if err != nil {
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

	barred := l.barredFiles(named, mains)
	for _, listed := range named {
		p, err := l.readPackage(listed, barred)
		if err != nil {
			return nil, err
		}
		prog.Named = append(prog.Named, p)
	}
	for _, listed := range mains {
		prog.Mains = append(prog.Mains, l.newPackage(listed))
	}
	prog.addCompilerFacts()
	return prog, nil
}

// newPackage returns a package with what the listing tells of it, and no files.
func (l loader) newPackage(listed *gocmd.Package) *Package {
	p := &Package{Path: listed.ImportPath, Name: listed.Name, Dir: listed.Dir, Declared: map[string]bool{}}
	for _, imported := range l.listing.OwnDeps(listed) {
		p.Imports = append(p.Imports, imported.ImportPath)
	}

	// The runtime has work to do at start-up, and every program links it.
	isRuntime := func(dep *gocmd.Package) bool { return dep.ImportPath == "runtime" }
	p.RunsAtStartup = p.Name == "main" || slices.ContainsFunc(l.listing.Deps(listed), isRuntime)
	return p
}

// readPackage returns a package with its files, and with all that their syntax
// tells. barred is from [loader.barredFiles].
func (l loader) readPackage(listed *gocmd.Package, barred map[string]string) (*Package, error) {
	p := l.newPackage(listed)
	if err := l.readFiles(p, listed, barred); err != nil {
		return nil, err
	}
	l.addFuncs(p)
	l.addEntries(p)
	return p, nil
}

// Neighbours reads the user's packages that were not named, but go into one
// program with some that were. Only their syntax is known.
func (p *Program) Neighbours() ([]*Package, error) {
	if p.neighbours == nil {
		return nil, nil
	}
	return p.neighbours()
}

// readNeighbours reads the packages of l's listing that link one of named, and
// all the user's packages that those link, but for named itself.
func (l loader) readNeighbours(named []*gocmd.Package) ([]*Package, error) {
	isNamed := among(named)
	var users []*gocmd.Package
	for _, p := range l.listing.Named {
		if slices.ContainsFunc(l.listing.OwnDeps(p), isNamed) {
			users = append(users, p)
		}
	}

	var neighbours []*Package
	for _, listed := range l.listing.OwnDeps(users...) {
		if isNamed(listed) {
			continue
		}
		p, err := l.readPackage(listed, nil)
		if err != nil {
			return nil, err
		}
		neighbours = append(neighbours, p)
	}
	return neighbours, nil
}
