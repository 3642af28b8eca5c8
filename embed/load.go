package embed

import (
	"context"
	"fmt"
	"go/version"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A pkg is one of the user's packages.
type pkg struct {
	*packages.Package // its files and imports, with no types

	files []*file
	tests []*file // read when first needed
	hosts []*host
	marks []existing
}

const (
	listMode  = packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | packages.NeedEmbedFiles
	typesMode = packages.NeedName | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo

	adHoc = "command-line-arguments" // the package made of files that were named
)

func (j *job) load(ctx context.Context, mode packages.LoadMode, flags, patterns []string) ([]*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx, Mode: mode, Dir: j.dir, Env: j.environ(), Overlay: j.overlay.forPackages(),
		BuildFlags: slices.Concat(j.flags, flags),
	}, patterns...)
	for p := range packages.Postorder(pkgs) {
		for _, path := range p.EmbedFiles {
			j.embedded[path] = true
		}
	}
	if err != nil && ctx.Err() == nil {
		err = explain(err.Error())
	}
	return pkgs, err
}

// list returns the packages that the user named.
func (j *job) list(ctx context.Context, patterns []string) ([]*packages.Package, error) {
	if j.patterns = patterns; len(patterns) == 0 {
		j.patterns = []string{"."}
	}
	pkgs, err := j.load(ctx, listMode, nil, j.patterns)
	if err == nil && (len(pkgs) == 0 || slices.ContainsFunc(pkgs, func(p *packages.Package) bool { return len(p.Errors) > 0 })) {
		// The go command says best what is wrong.
		if _, err = j.compile(ctx, j.overlay, nil, j.patterns); err == nil && len(pkgs) == 0 {
			err = fmt.Errorf("%s matches no packages; name a folder that holds Go files", strings.Join(j.patterns, " "))
		}
	}
	for _, p := range pkgs {
		if own := goVersion(); err == nil && j.isOwn(p) && p.Module != nil && version.IsValid(own) &&
			version.Compare(version.Lang("go"+p.Module.GoVersion), own) > 0 {
			err = fmt.Errorf("%s needs go %s, and gowm was built with %s; rebuild gowm with the newer Go", p.PkgPath, p.Module.GoVersion, own)
		}
	}
	return pkgs, err
}

func goVersion() string {
	v, _, _ := strings.Cut(runtime.Version(), " ")
	return version.Lang(v)
}

// isOwn reports whether p is the user's code, and not a dependency.
func (j *job) isOwn(p *packages.Package) bool {
	if p.Module != nil {
		return p.Module.Main
	}
	return p.Dir != "" && shortPath(j.env.GOROOT, p.Dir) == p.Dir &&
		!strings.Contains(filepath.ToSlash(p.Dir)+"/", "/vendor/") && !strings.Contains(p.Dir, "@v")
}

// ownImports returns the user's packages among roots and all that they import.
func (j *job) ownImports(roots ...*packages.Package) (own []*packages.Package) {
	for p := range packages.Postorder(roots) {
		if j.isOwn(p) {
			own = append(own, p)
		}
	}
	return own
}

// loadNamed loads packages to be marked in their source, and the programs of
// their modules, which tell what gets linked.
func (j *job) loadNamed(ctx context.Context, patterns []string) error {
	listed, err := j.list(ctx, patterns)
	if err != nil {
		return err
	}
	var named, mains []*packages.Package
	var modules []string
	for _, p := range listed {
		if !j.isOwn(p) {
			j.skipped = append(j.skipped, Skip{p.PkgPath, "it is a dependency, not part of the main module"})
		} else if len(p.GoFiles) == 0 {
			j.skipped = append(j.skipped, Skip{p.PkgPath, "it has only tests"})
		} else if named = append(named, p); p.Name == "main" {
			mains = append(mains, p)
		} else if p.Module != nil && p.ID != adHoc && !slices.Contains(modules, p.Module.Path+"/...") {
			modules = append(modules, p.Module.Path+"/...")
		}
	}
	if len(named) == 0 {
		return nil
	}
	if others := j.importers(ctx, modules, named); len(others) > 0 {
		// A program that is broken tells nothing, and is not the user's question.
		if j.analyse(ctx, named, slices.Concat(mains, others)) == nil {
			return nil
		}
	}
	return j.analyse(ctx, named, mains)
}

// importers returns the other main packages that import some of named.
func (j *job) importers(ctx context.Context, modules []string, named []*packages.Package) (mains []*packages.Package) {
	if len(modules) == 0 {
		return nil
	}
	isNamed := func(p *packages.Package) bool {
		return slices.ContainsFunc(named, func(n *packages.Package) bool { return n.ID == p.ID })
	}
	all, _ := j.load(ctx, listMode, nil, modules)
	for _, p := range all {
		if p.Name == "main" && j.isOwn(p) && !isNamed(p) && slices.ContainsFunc(j.ownImports(p), isNamed) {
			mains = append(mains, p)
		}
	}
	return mains
}

// analyse compiles and type-checks named and mains, and finds the hosts and the
// marks in named.
func (j *job) analyse(ctx context.Context, named, mains []*packages.Package) error {
	var paths []string
	for _, p := range j.ownImports(slices.Concat(named, mains)...) {
		paths = append(paths, p.ID)
	}
	slices.Sort(paths)
	if paths = slices.Compact(paths); slices.Contains(paths, adHoc) {
		paths = j.patterns // files cannot be listed with packages
	}

	// Both steps use the same flags, so the second compiles nothing.
	explained := []string{"-gcflags=-m"}
	log, err := j.compile(ctx, j.overlay, explained, paths)
	if err != nil {
		if _, plain := j.compile(ctx, j.overlay, nil, paths); plain != nil {
			err = plain
		}
		return fmt.Errorf("the code does not compile; fix that first:\n%w", err)
	}
	typed, err := j.load(ctx, typesMode, explained, paths)
	if err != nil {
		return err
	}
	j.calls = newCallGraph(typed, j.oneBuild)
	notes := readCompilerNotes(log)

	j.named, j.programs = nil, nil
	for _, p := range named {
		loaded := &pkg{Package: p}
		if err := j.readFiles(loaded); err != nil {
			return err
		}
		j.findHosts(loaded, notes)
		j.named = append(j.named, loaded)
	}
	for _, p := range mains {
		j.programs = append(j.programs, &pkg{Package: p})
	}
	return nil
}
