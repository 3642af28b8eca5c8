package source

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"runtime"
	"time"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// Type-checking and go/ssa are not linear on every input, so they get limits
// of their own. Past one, the syntax graph stands, and nothing is lost.
const (
	maxTypedFile    = 512 << 10 // in the package itself
	maxTypedImports = 64 << 20  // all that it imports
	maxTypedTime    = 20 * time.Second
)

// The go command must only list files: no download, no other toolchain, no C
// compiler, no version control, no driver, and no update of go.mod or go.work.
// It has no use for the key.
var listOnly = []string{
	"GOFLAGS=-buildvcs=false", "GOPROXY=off", "GONOPROXY=none", "GOVCS=*:off", "GOSUMDB=off",
	"GOTOOLCHAIN=local", "GOWORK=off", "GO111MODULE=on", "CGO_ENABLED=0", "GOPACKAGESDRIVER=off",
	"GOWM_KEY=",
}

var errUntyped = errors.New("the package or its imports do not type-check offline, with no workspace")

// A Checker builds packages with go/ssa. It is not safe for concurrent use.
type Checker struct {
	fset    *token.FileSet
	imports map[string]*types.Package // by folder
	vetted  map[string]error          // by the root of a module
	stuck   error
}

// Graphs visits the functions of the package in dir, an absolute path, through
// the Visitor for each one's file. The error says why it could not; after one,
// what was visited must be ignored, and visit may still be called.
func (c *Checker) Graphs(ctx context.Context, dir string, visit func(file string) Visitor) error {
	if c.stuck != nil {
		return c.stuck
	}
	if _, err := exec.LookPath("go"); err != nil {
		return errors.New("there is no go command on the PATH")
	}
	if c.fset == nil {
		c.fset, c.imports, c.vetted = token.NewFileSet(), map[string]*types.Package{}, map[string]error{}
	}
	ctx, cancel := context.WithTimeout(ctx, maxTypedTime)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- c.graphs(ctx, dir, visit) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		// The type checker cannot be stopped, so it keeps the Checker's state.
		c.stuck = fmt.Errorf("type-checking passed its limit of %v", maxTypedTime)
		return c.stuck
	}
}

func (c *Checker) graphs(ctx context.Context, dir string, visit func(string) Visitor) (err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("go/ssa cannot build the package")
		}
	}()
	if err := c.vet(dir); err != nil {
		return err
	}
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx, Dir: dir, Env: append(os.Environ(), listOnly...),
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps,
	}, ".")
	if err != nil || len(pkgs) != 1 || len(pkgs[0].GoFiles) == 0 {
		return errNoModule
	}
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
	budget := int64(maxTypedImports)
	pkg, files, err := c.check(pkgs[0], info, &budget)
	if err != nil {
		return err
	}

	// Package.Build, unlike Program.Build, panics where it can be recovered.
	prog := ssa.NewProgram(c.fset, 0)
	for _, imp := range pkg.Imports() {
		prog.CreatePackage(imp, nil, nil, true)
	}
	built := prog.CreatePackage(pkg, files, info, false)
	built.Build()
	err = ssaGraphs(built.Func("init"), visit)
	for _, file := range files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && err == nil {
				if fn := prog.FuncValue(info.Defs[decl.Name].(*types.Func)); fn != nil {
					err = ssaGraphs(fn, visit)
				}
			}
		}
	}
	return err
}

// check type-checks p, or only its declarations if info is nil.
func (c *Checker) check(p *packages.Package, info *types.Info, budget *int64) (*types.Package, []*ast.File, error) {
	var files []*ast.File
	for _, name := range p.GoFiles {
		stat, err := os.Stat(name)
		if err != nil || !stat.Mode().IsRegular() {
			return nil, nil, errUntyped
		}
		*budget -= stat.Size()
		if *budget < 0 || stat.Size() > 8*maxTypedFile || info != nil && stat.Size() > maxTypedFile {
			return nil, nil, errors.New("the package is too large to be worth type-checking")
		}
		file, err := parser.ParseFile(c.fset, name, nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, nil, errUntyped
		}
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && info == nil && fn.Body != nil {
				fn.Body.List = nil // free it
			}
		}
		files = append(files, file)
	}
	conf := types.Config{
		IgnoreFuncBodies: info == nil,
		Sizes:            types.SizesFor("gc", runtime.GOARCH),
		Importer:         importer{c, p, budget},
	}
	pkg, err := conf.Check(p.PkgPath, c.fset, files, info)
	if err != nil || len(files) == 0 {
		return nil, nil, errUntyped
	}
	return pkg, files, nil
}

type importer struct {
	*Checker
	from   *packages.Package
	budget *int64
}

func (i importer) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	p := i.from.Imports[path]
	if p == nil {
		return nil, errUntyped
	}
	pkg, ok := i.imports[p.Dir]
	if !ok {
		pkg, _, _ = i.check(p, nil, i.budget)
		i.imports[p.Dir] = pkg
	}
	if pkg == nil {
		return nil, errUntyped
	}
	return pkg, nil
}
