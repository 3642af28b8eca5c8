package program

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A typedPackage is a package's syntax and types, from which the call graph is built.
type typedPackage struct {
	path, name string
	fset       *token.FileSet
	files      []*ast.File
	info       *types.Info
}

// typeCheck checks one package of a listing from [gocmd.Go.Explain], and takes its
// imports from what the compiler left of them. go/packages would do the same, but
// only after one more run of the go command over the whole program.
//
// The compiler has accepted the package, so an error here is a limit of go/types.
// It is ignored, and can only hide some calls.
func (l loader) typeCheck(listing *gocmd.Listing, p *gocmd.Package) typedPackage {
	t := typedPackage{path: p.ImportPath, name: p.Name, fset: token.NewFileSet(), info: newTypesInfo()}
	for _, name := range p.CompiledGoFiles {
		path := gocmd.Absolute(p.Dir, name)
		src, _ := l.goCmd.Overlay.ReadFile(path)
		if f, err := parser.ParseFile(t.fset, path, src, parser.ParseComments|parser.SkipObjectResolution); err == nil {
			t.files = append(t.files, f)
		}
	}
	known := map[string]*types.Package{"unsafe": types.Unsafe}
	config := types.Config{
		Importer: importer{listing: listing, of: p, fset: t.fset, known: known},
		Sizes:    types.SizesFor("gc", l.goCmd.Env.GOARCH),
		Error:    func(error) {},
	}
	config.Check(p.ImportPath, t.fset, t.files, t.info)
	return t
}

// newTypesInfo asks the type checker for just what a [useWalker] needs.
func newTypesInfo() *types.Info {
	return &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
}

// An importer reads the imports of one package.
type importer struct {
	listing *gocmd.Listing
	of      *gocmd.Package
	fset    *token.FileSet
	known   map[string]*types.Package // those read so far, some only in part
}

// Import reads the types of the package that path stands for from its compiled file.
func (im importer) Import(path string) (*types.Package, error) {
	imported := im.listing.Import(im.of, path)
	if imported == nil {
		return nil, os.ErrNotExist
	}
	if p := im.known[imported.ImportPath]; p != nil && p.Complete() {
		return p, nil
	}
	f, err := os.Open(imported.Export)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	//lint:ignore SA1019 Up to Go 1.27 the file is an archive, which Read alone refuses.
	data, err := gcexportdata.NewReader(f)
	if err != nil {
		return nil, err
	}
	return gcexportdata.Read(data, im.fset, im.known, imported.ImportPath)
}
