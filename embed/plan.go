package embed

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"slices"
	"strings"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
	"github.com/gowm/gowm/internal/write/splice"
)

// A request is what the caller of [Prepare] or [Build] asked for. Every stage is
// given it, and none changes it.
type request struct {
	Options
	mark     scheme.Mark
	blank    bool // blanks stand in for the mark's graphs
	patterns []string
	goCmd    *gocmd.Go
}

// newRequest leaves the mark to its caller, who may have many values.
func newRequest(ctx context.Context, patterns []string, opts Options) (r request, err error) {
	r = request{Options: opts, patterns: patterns}
	if len(patterns) == 0 {
		r.patterns = []string{"."}
	}
	r.goCmd, err = gocmd.New(ctx, opts.Dir, opts.Flags)
	return r, err
}

// checkPlaced says why nothing was placed, if that is so.
func (r request) checkPlaced(prog *program.Program, placed []place.Placement, skipped []program.Skip) error {
	if r.Func != "" && !slices.ContainsFunc(prog.Named, r.hasFunc) {
		return fmt.Errorf("there is no function %s in this build; -func takes F or T.M", r.Func)
	}
	if len(placed) == 0 {
		return noHostError(skipped...)
	}
	return nil
}

func noHostError(skipped ...program.Skip) error {
	lines := []string{"no package could be marked"}
	for _, s := range skipped {
		lines = append(lines, s.Package+": "+s.Reason)
	}
	if len(lines) == 2 {
		return errors.New("cannot mark " + lines[1])
	}
	return errors.New(strings.Join(lines, "\n\t"))
}

// hosts returns the placements as users are told them.
func (r request) hosts(placed []place.Placement) (all []Host) {
	for _, at := range placed {
		h := r.describe(at.Host, at.Host.Decl.Pos())
		h.Piece, h.Branches = r.mark.Piece(at.Index), len(r.mark.Graphs[at.Index])
		h.Existing, h.Cost, h.Warnings = at.Existing, at.Cost, at.Warnings
		all = append(all, h)
	}
	return all
}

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
	var removed []ast.Stmt
	for _, gone := range removals {
		e := editOf(gone.host.File)
		e.Removals, removed = append(e.Removals, gone.stmt), append(removed, gone.stmt)
	}
	held := map[*program.Func][]int{}
	placed = slices.DeleteFunc(slices.Clone(placed), func(at place.Placement) bool { return at.Existing })
	for _, at := range placed {
		held[at.Host] = append(held[at.Host], at.Index)
	}
	for _, at := range placed {
		f := at.Host
		if held[f] == nil {
			continue
		}
		lines, err := r.statement(render.NewSite(f.ID.Pkg+"."+f.ID.Name, f.Decl, f.Shadowed(), removed), held[f])
		if err != nil {
			return nil, err
		}
		e := editOf(f.File)
		e.Insertions, held[f] = append(e.Insertions, splice.Insertion{Body: f.Decl.Body, Lines: lines}), nil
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
