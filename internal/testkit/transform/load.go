package transform

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// Load reads the module in dir as one package, since a compiler takes far less
// time over many programs in one package than over many packages. The module
// may import only itself and the standard library, and its packages must not
// declare the same names.
func Load(dir string) (*Program, error) {
	p := &Program{imports: map[string]string{}}
	module := os.DirFS(dir)
	err := fs.WalkDir(module, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		src, err := fs.ReadFile(module, name)
		if err != nil {
			return err
		}
		return p.merge(name, string(src))
	})
	return p, err
}

func (p *Program) merge(name, src string) error {
	tree, err := parser.ParseFile(token.NewFileSet(), name, src, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	own := map[string]bool{}
	for _, spec := range tree.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		if host, _, _ := strings.Cut(imported, "/"); strings.Contains(host, ".") {
			own[path.Base(imported)] = true
		} else {
			p.imports[path.Base(imported)] = imported
		}
	}
	f := &file{File: tree, src: src}
	ast.Inspect(tree, func(n ast.Node) bool {
		if s, ok := n.(*ast.SelectorExpr); ok && own[f.text(s.X)] {
			f.replace(s, s.Sel.Name)
		}
		return true
	})
	p.files = append(p.files, f.body())
	return nil
}

// Append adds declarations to the program's last file.
func (p *Program) Append(decls string) { p.files[len(p.files)-1] += "\n" + decls + "\n" }
