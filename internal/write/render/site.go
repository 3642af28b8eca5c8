package render

import (
	"go/ast"
	"slices"
	"strings"

	"github.com/gowm/gowm/codec"
)

var integerTypes = strings.Fields("int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 uintptr byte rune")

// bigFunction is the size, in nodes of the compiler's tree, from which it
// inlines next to nothing into a function, less a margin.
const bigFunction = 5000 - 500

// nodeSize is about how many of those one node of a graph takes.
const nodeSize = 18

// NewSite looks at the function that a statement is to go into, as it will be
// without the removed statements. shadowed has the names that may not mean there
// what the language predeclares.
//
// Only a statement at the top reads a parameter. Further down, another goroutine
// may be writing it, or the compiler may know its value and decide the guard.
func NewSite(salt string, fn *ast.FuncDecl, atTop bool, shadowed map[string]bool, removed []ast.Stmt) Site {
	site := Site{Salt: salt, Taken: map[string]bool{}}
	ast.Inspect(fn, func(n ast.Node) bool {
		if s, ok := n.(ast.Stmt); n == nil || ok && slices.Contains(removed, s) {
			return false
		}
		if id, ok := n.(*ast.Ident); ok {
			site.Taken[id.Name] = true
		}
		site.size += 2 // the compiler adds declarations and conversions
		return true
	})

	// Wider arithmetic takes several branches on a 32-bit machine.
	site.Types = slices.DeleteFunc([]string{"uint32", "int32"}, func(t string) bool { return shadowed[t] })
	if atTop {
		site.chooseParam(fn.Type.Params, shadowed)
	}
	return site
}

// chooseParam sets s.Param to the first parameter that can give the statement a
// number: an integer, or the length of a string or a slice.
//
// Only the spelling of a type is the same in every build configuration, so it goes
// by that. The length of a map or a channel could race with other goroutines.
func (s *Site) chooseParam(params *ast.FieldList, shadowed map[string]bool) {
	for _, field := range params.List {
		integerType := ""
		hasLen := false
		switch t := field.Type.(type) {
		case *ast.Ident:
			if shadowed[t.Name] {
				continue
			}
			canConvert := len(s.Types) > 0
			if slices.Contains(integerTypes, t.Name) && !isNarrow(t.Name) && canConvert {
				integerType = t.Name
			}
			hasLen = t.Name == "string"
		case *ast.ArrayType:
			hasLen = t.Len == nil
		case *ast.Ellipsis:
			hasLen = true
		}
		givesNumber := integerType != "" || hasLen && !shadowed["len"]
		for _, name := range field.Names {
			if givesNumber && name.Name != "_" {
				s.Param = name.Name
				s.ParamType = integerType
				s.Len = hasLen
				return
			}
		}
	}
}

// isNarrow reports whether a type's range could let the compiler decide a test.
func isNarrow(typ string) bool {
	return typ == "byte" || strings.HasSuffix(typ, "8") || strings.HasSuffix(typ, "16")
}

// hasRoom reports whether the function can take a graph of so many nodes in its
// own body.
func (s Site) hasRoom(nodes int) bool { return s.size+nodeSize*nodes <= bigFunction }

// Text returns the lines of one statement that holds all the graphs.
func Text(site Site, graphs ...codec.RPG) (string, error) {
	site.Closure = !site.hasRoom(len(graphs[0]))
	return Lines(Statement(graphs[0], site, graphs[1:]...))
}
