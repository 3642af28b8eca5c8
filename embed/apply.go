package embed

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"slices"

	"github.com/gowm/gowm/internal/read/source"
)

// apply returns e's text for the source tree, having read its marks back.
func (j *job) apply(e *edit) ([]byte, error) {
	src := e.splice(false)
	// A body that shared a line with its brace no longer does. In a file that
	// gofmt left alone, that space is all that it can change.
	if slices.ContainsFunc(e.insertions, func(in *insertion) bool { return e.sharesLine(in.decl.Body) }) {
		if old, err := format.Source(e.file.src); err == nil && bytes.Equal(old, e.file.src) {
			if clean, err := format.Source(src); err == nil {
				src = clean
			}
		}
	}
	f, err := parseFile(e.file.path, src)
	if err != nil {
		return nil, fmt.Errorf("the marked text does not parse, so nothing was written; choose another host with -func: %w", err)
	}
	marks := j.marksIn(f)
	for _, in := range e.insertions {
		for _, index := range in.graphs {
			if !slices.ContainsFunc(marks, func(m existing) bool {
				return j.isCurrent(m) && m.index() == index && source.FuncName(m.decl) == source.FuncName(in.decl)
			}) {
				return nil, fmt.Errorf("%s: the mark cannot be read back from %s, so nothing was written; choose another host with -func",
					e.file.path, source.FuncName(in.decl))
			}
		}
	}
	return src, nil
}

func (e *edit) sharesLine(body *ast.BlockStmt) bool {
	next := body.Rbrace
	if len(body.List) > 0 {
		next = body.List[0].Pos()
	}
	return e.file.line(next) == e.file.line(body.Lbrace)
}
