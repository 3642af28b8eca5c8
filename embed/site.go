package embed

import (
	"go/ast"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/write/render"
)

var integerTypes = strings.Fields("int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 uintptr byte rune")

// bigFunction is the size, in nodes of the compiler's tree, from which it
// inlines next to nothing into a function, less a margin.
const bigFunction = 5000 - 500

// insert adds a placement to e.
func (j *job) insert(e *edit, at placement) {
	i := slices.IndexFunc(e.insertions, func(in *insertion) bool { return in.decl == at.host.decl })
	if i < 0 {
		i = len(e.insertions)
		e.insertions = append(e.insertions, j.newInsertion(at.host, e.removals))
	}
	e.insertions[i].graphs = append(e.insertions[i].graphs, at.index)
}

// render writes all of an insertion's graphs behind one guard.
func (j *job) render(in *insertion) (err error) {
	var graphs []codec.RPG
	for _, i := range in.graphs {
		graphs = append(graphs, j.graphs[i])
	}
	in.site.Closure = in.size+render.NodeSize*len(graphs[0]) > bigFunction
	in.lines, err = render.Lines(render.Statement(graphs[0], in.site, graphs[1:]...))
	return err
}

// newInsertion looks at what h's names mean, and at its size without removals.
func (j *job) newInsertion(h *host, removals []ast.Stmt) *insertion {
	in := &insertion{decl: h.decl, site: render.Site{Salt: h.id.pkg + "." + h.id.name, Taken: map[string]bool{}}}
	ast.Inspect(h.decl, func(n ast.Node) bool {
		if s, ok := n.(ast.Stmt); n == nil || ok && slices.Contains(removals, s) {
			return false
		}
		if id, ok := n.(*ast.Ident); ok {
			in.site.Taken[id.Name] = true
		}
		in.size += 2 // the compiler adds declarations and conversions
		return true
	})

	shadowed := j.declared(h)
	// Wider arithmetic takes several branches on a 32-bit machine.
	in.site.Types = slices.DeleteFunc([]string{"uint32", "int32"}, func(t string) bool { return shadowed[t] })
	for _, field := range h.decl.Type.Params.List {
		// Only the spelling of a type is the same in every build configuration.
		// The length of a map or a channel could race with other goroutines.
		typ, hasLen := "", false
		switch t := field.Type.(type) {
		case *ast.Ident:
			if !shadowed[t.Name] && slices.Contains(integerTypes, t.Name) && len(in.site.Types) > 0 && !isNarrow(t.Name) {
				typ = t.Name
			}
			hasLen = t.Name == "string" && !shadowed[t.Name]
		case *ast.ArrayType:
			hasLen = t.Len == nil
		case *ast.Ellipsis:
			hasLen = true
		}
		for _, name := range field.Names {
			if name.Name != "_" && (typ != "" || hasLen && !shadowed["len"]) {
				in.site.Param, in.site.ParamType, in.site.Len = name.Name, typ, hasLen
				return in
			}
		}
	}
	return in
}

// isNarrow reports whether a type's range could let the compiler decide a test.
func isNarrow(typ string) bool {
	return typ == "byte" || strings.HasSuffix(typ, "8") || strings.HasSuffix(typ, "16")
}

// declared returns the names that hide a predeclared one at the top of h, in
// any build of its package, tests included.
func (j *job) declared(h *host) map[string]bool {
	names := map[string]bool{}
	for _, list := range []*ast.FieldList{h.decl.Recv, h.decl.Type.TypeParams, h.decl.Type.Params, h.decl.Type.Results} {
		for i := 0; list != nil && i < len(list.List); i++ {
			for _, name := range list.List[i].Names {
				names[name.Name] = true
			}
		}
	}
	if h.decl.Recv != nil {
		ast.Inspect(h.decl.Recv, func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok {
				names[id.Name] = true // it may be a type parameter
			}
			return true
		})
	}
	for _, spec := range h.file.ast.Imports {
		names[path.Base(strings.Trim(spec.Path.Value, "\"`"))] = true
		if spec.Name != nil {
			names[spec.Name.Name] = true
		}
	}
	for _, f := range slices.Concat(h.pkg.files, j.testFiles(h.pkg)) {
		addDeclared(names, f.ast)
	}
	return names
}

func (j *job) testFiles(p *pkg) []*file {
	if p.tests == nil && !j.oneBuild {
		p.tests = []*file{}
		entries, _ := os.ReadDir(p.Dir)
		for _, e := range entries {
			if strings.HasSuffix(e.Name(), "_test.go") {
				path := filepath.Join(p.Dir, e.Name())
				src, _ := j.overlay.readFile(path)
				if f, err := parseFile(path, src); err == nil && f.ast.Name.Name == p.Name {
					p.tests = append(p.tests, f)
				}
			}
		}
	}
	return p.tests
}

func addDeclared(names map[string]bool, f *ast.File) {
	for _, decl := range f.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			names[decl.Name.Name] = names[decl.Name.Name] || decl.Recv == nil
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					names[spec.Name.Name] = true
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						names[name.Name] = true
					}
				}
			}
		}
	}
}
