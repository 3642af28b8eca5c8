package gocmd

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

const (
	// ListMode asks for files and imports, and no types.
	ListMode = packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | packages.NeedEmbedFiles

	// AdHoc is the path of the package made of files that were named.
	AdHoc = "command-line-arguments"
)

// Load is [packages.Load] with the user's flags and overlay, and more flags.
func (g *Go) Load(ctx context.Context, mode packages.LoadMode, flags, patterns []string) ([]*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx, Mode: mode, Dir: g.Dir, Env: g.environ(), Overlay: g.Overlay.forPackages(),
		BuildFlags: slices.Concat(g.flags, flags),
	}, patterns...)
	if err != nil && ctx.Err() == nil {
		err = explain(err.Error())
	}
	return pkgs, err
}

// List returns the packages that the user named.
func (g *Go) List(ctx context.Context, patterns []string) ([]*packages.Package, error) {
	pkgs, err := g.Load(ctx, ListMode, nil, patterns)
	if err == nil && (len(pkgs) == 0 || slices.ContainsFunc(pkgs, func(p *packages.Package) bool { return len(p.Errors) > 0 })) {
		// The go command says best what is wrong.
		if _, err = g.Compile(ctx, g.Overlay, nil, patterns); err == nil && len(pkgs) == 0 {
			err = fmt.Errorf("%s matches no packages; name a folder that holds Go files", strings.Join(patterns, " "))
		}
	}
	own, _, _ := strings.Cut(runtime.Version(), " ")
	for _, p := range pkgs {
		if err == nil && g.IsOwn(p) && p.Module != nil && version.IsValid(own) &&
			version.Compare(version.Lang("go"+p.Module.GoVersion), version.Lang(own)) > 0 {
			err = fmt.Errorf("%s needs go %s, and gowm was built with %s; rebuild gowm with the newer Go", p.PkgPath, p.Module.GoVersion, version.Lang(own))
		}
	}
	return pkgs, err
}

// IsOwn reports whether p is the user's code, and not a dependency.
func (g *Go) IsOwn(p *packages.Package) bool {
	if p.Module != nil {
		return p.Module.Main
	}
	return p.Dir != "" && ShortPath(g.Env.GOROOT, p.Dir) == p.Dir &&
		!strings.Contains(filepath.ToSlash(p.Dir)+"/", "/vendor/") && !strings.Contains(p.Dir, "@v")
}
