package program

import (
	"go/ast"
	"slices"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/read/source"
)

// findEntries fills in p.Entries. Those of a library include the methods of its
// unexported types, which an interface or a variable may hand out, and functions
// that are in assembly or in other builds.
func (l loader) findEntries(p *Package) {
	// With no main function, a program can only be a plugin.
	hasMain := slices.ContainsFunc(p.Funcs, func(f *Func) bool { return f.ID.Name == "main" })
	plugin := !hasMain || l.Flags.Value("buildmode") == "plugin"
	for _, file := range p.Files {
		for _, decl := range file.AST.Decls {
			fn, ok := decl.(*ast.FuncDecl)
			if ok && (isExportedToC(fn) || fn.Name.IsExported() && (p.Name != "main" || plugin && fn.Recv == nil)) {
				p.Entries = append(p.Entries, FuncID{p.Path, source.FuncName(fn)})
			}
		}
	}
	slices.SortFunc(p.Entries, FuncID.compare)
	p.Entries = slices.Compact(p.Entries)
}

// isExportedToC reports whether cgo, or the linker of WebAssembly, exports fn.
func isExportedToC(fn *ast.FuncDecl) bool {
	return fn.Doc != nil && slices.ContainsFunc(fn.Doc.List, func(c *ast.Comment) bool {
		return strings.HasPrefix(c.Text, "//export ") || strings.HasPrefix(c.Text, "//go:wasmexport ")
	})
}

// importPaths returns the paths that f imports.
func (f *File) importPaths() (paths []string) {
	for _, spec := range f.AST.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		paths = append(paths, path)
	}
	return paths
}
