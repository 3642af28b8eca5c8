package embed

import (
	"go/ast"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
	"github.com/gowm/gowm/internal/write/splice"
)

// renderEdits writes a statement for each host of new graphs, and gathers those
// and the removals by file.
func (r request) renderEdits(placed []place.Placement, removals []removal) (edits []*splice.Edit, err error) {
	editOf := func(f *program.File) *splice.Edit {
		i := slices.IndexFunc(edits, func(e *splice.Edit) bool { return e.File == f })
		if i < 0 {
			i, edits = len(edits), append(edits, &splice.Edit{File: f})
		}
		return edits[i]
	}
	held := map[*program.Func][]int{}
	placed = slices.DeleteFunc(slices.Clone(placed), func(at place.Placement) bool { return at.Existing })
	for _, at := range placed {
		held[at.Host] = append(held[at.Host], at.Index)
	}
	var removed []ast.Stmt
	for _, gone := range removals {
		f, e := gone.host, editOf(gone.host.File)
		e.Delete = f.File.IsMarkFile()
		e.Removals, removed = append(e.Removals, gone.stmt), append(removed, gone.stmt)
		if f.Spare && held[f] == nil && !slices.ContainsFunc(f.Decl.Body.List, func(s ast.Stmt) bool { return !slices.Contains(removed, s) }) {
			e.Emptied = append(e.Emptied, f.Decl)
		}
	}
	for _, at := range placed {
		f, block := at.Host, at.Host.Body()
		if held[f] == nil {
			continue
		}
		if at.Branch != nil {
			block = at.Branch.Block
		}
		lines, err := r.statement(render.NewSite(f.ID.Pkg+"."+f.ID.Name, f.Decl, at.Branch == nil, f.Shadowed(block), removed), held[f])
		if err != nil {
			return nil, err
		}
		if e := editOf(f.File); f.New {
			e.Init = lines
		} else {
			e.Insertions = append(e.Insertions, splice.Insertion{Block: block, Lines: lines})
		}
		delete(held, f)
	}
	return edits, nil
}

// statement returns the text that holds the graphs with these indexes.
func (r request) statement(site render.Site, indexes []int) (string, error) {
	if r.blank {
		return render.Lines(render.Blanks(site, indexes...))
	}
	var graphs []codec.RPG
	for _, i := range indexes {
		graphs = append(graphs, r.mark.Graphs[i])
	}
	return render.Text(site, graphs...)
}
