package transform

import (
	"cmp"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"
)

// A file is a syntax tree and the changes to be made to its text.
type file struct {
	*ast.File
	src     string
	splices []splice
}

type splice struct {
	from, to token.Pos
	text     string
}

// replace overrides any earlier change within n.
func (f *file) replace(n ast.Node, text string) {
	f.splices = append(f.splices, splice{n.Pos(), n.End(), text})
}

func (f *file) insert(at token.Pos, text string) { f.splices = append(f.splices, splice{at, at, text}) }

// text returns n as it was written.
func (f *file) text(n ast.Node) string { return f.between(n.Pos(), n.End()) }

func (f *file) between(from, to token.Pos) string { return f.src[from-f.FileStart : to-f.FileStart] }

// spliced returns a stretch of the file with changes made. Of changes that
// overlap, the outer one counts.
func (f *file) spliced(from, to token.Pos, splices []splice) string {
	slices.SortStableFunc(splices, func(a, b splice) int { return cmp.Compare(a.from, b.from) })
	var b strings.Builder
	for _, s := range splices {
		if s.from >= from && s.to <= to {
			b.WriteString(f.between(from, s.from) + s.text)
			from = s.to
		}
	}
	return b.String() + f.between(from, to)
}

// body returns what follows the imports, with the changes made.
func (f *file) body() string {
	start := f.Name.End()
	for _, decl := range f.Decls {
		if isImport(decl) {
			start = decl.End()
		}
	}
	return f.spliced(start, f.FileEnd, f.splices)
}

func isImport(decl ast.Decl) bool {
	d, ok := decl.(*ast.GenDecl)
	return ok && d.Tok == token.IMPORT
}

// A function is a declaration in its file.
type function struct {
	*ast.FuncDecl
	file *file
}

// A view is a program that has been parsed for one round of changes.
type view struct {
	files     []*file
	functions []function
	fset      *token.FileSet
	pkg       *types.Package // this and info are set by check
	info      *types.Info
}

// edit parses p, lets change record its changes, and makes them.
func (p *Program) edit(change func(*view) error) error {
	v := &view{fset: token.NewFileSet()}
	for _, src := range p.Files("p") {
		tree, err := parser.ParseFile(v.fset, "", src, parser.SkipObjectResolution|parser.ParseComments)
		if err != nil {
			return err
		}
		f := &file{File: tree, src: src}
		v.files = append(v.files, f)
		for _, decl := range tree.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				v.functions = append(v.functions, function{fn, f})
			}
		}
	}
	if err := change(v); err != nil {
		return err
	}
	for i, f := range v.files {
		p.files[i] = f.body()
	}
	return nil
}

// editTyped is edit for a change that needs types.
func (p *Program) editTyped(change func(*view) error) error {
	return p.edit(func(v *view) error {
		if err := v.check(); err != nil {
			return err
		}
		return change(v)
	})
}

// The importer is shared because it runs the go command for each new package.
var (
	stdMu sync.Mutex
	std   = importer.Default()
)

func (v *view) check() (err error) {
	var trees []*ast.File
	for _, f := range v.files {
		trees = append(trees, f.File)
	}
	v.info = &types.Info{Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}}
	stdMu.Lock()
	defer stdMu.Unlock()
	v.pkg, err = (&types.Config{Importer: std}).Check("p", v.fset, trees, v.info)
	return err
}

// typeText returns t as the program would write it.
func (v *view) typeText(t types.Type) string {
	return types.TypeString(t, func(pkg *types.Package) string {
		if pkg == v.pkg {
			return ""
		}
		return pkg.Name()
	})
}
