package embed

import (
	"context"
	"go/ast"
	"maps"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
	"github.com/gowm/gowm/internal/write/splice"
)

// patience is how many rounds exclude only the hosts that did harm. After that,
// all that are likely to are excluded at once, since each round is a compilation.
const patience = 2

// A draft is a placement of the mark that has been rendered and compiled.
type draft struct {
	placed  []place.Placement
	skipped []program.Skip
	edits   []*splice.Edit
}

// A placer chooses hosts: [place.InSource] or [place.InBuild].
type placer func(*program.Program, place.Request) ([]place.Placement, []program.Skip)

// draft picks hosts and compiles them. If a host makes the program allocate more,
// it is added to want.Avoid and another is picked. A host that the user named
// stays, with a warning.
func (r request) draft(ctx context.Context, prog *program.Program, want place.Request, removals []removal, choose placer) (draft, error) {
	for round := 1; ; round++ {
		d, err := placeConfirmed(ctx, prog, want, choose)
		if err != nil {
			return draft{}, err
		}
		if d.edits, err = r.renderEdits(d.placed, removals); err != nil {
			return draft{}, err
		}
		if len(d.edits) == 0 {
			return d, nil
		}

		marked := r.goCmd.Overlay.With(changedFiles(d.edits))
		harmful, err := prog.Harmful(ctx, marked, d.newHosts())
		if err != nil {
			return draft{}, advice.Errorf("the marked code would not compile, so nothing was written; choose another host with %s: %w", advice.Func, err)
		}
		if len(harmful) == 0 || r.Func != "" {
			d.warn(harmful, "with the mark, the compiler moves some values to the heap that it did not before")
			return d, nil
		}
		maps.Copy(want.Avoid, harmful)
		if round == patience {
			avoidInlinable(prog, want)
		}
	}
}

// placeConfirmed chooses hosts. Where it chooses a cold branch, it asks the compiler
// whether that package's branches are kept, and chooses again with the answer.
func placeConfirmed(ctx context.Context, prog *program.Program, want place.Request, choose placer) (draft, error) {
	for {
		placed, skipped := choose(prog, want)
		again := false
		for _, at := range placed {
			if at.Branch == nil {
				continue
			}
			learnt, err := prog.ConfirmCold(ctx, at.Host.Pkg)
			if err != nil {
				return draft{}, err
			}
			again = again || learnt
		}
		if !again {
			return draft{placed: placed, skipped: skipped}, nil
		}
	}
}

// avoidInlinable adds to want.Avoid every function that the compiler can inline.
// A mark ends that, which is the usual way for it to make values escape.
func avoidInlinable(prog *program.Program, want place.Request) {
	for _, p := range prog.Named {
		for _, f := range p.Funcs {
			if f.Inlinable {
				want.Avoid[f] = true
			}
		}
	}
}

// newHosts returns the host of each graph that the source does not hold yet.
func (d draft) newHosts() (hosts []*program.Func) {
	for _, at := range d.placed {
		if !at.Existing {
			hosts = append(hosts, at.Host)
		}
	}
	return hosts
}

// warn adds a warning to the new graphs in some hosts.
func (d draft) warn(hosts map[*program.Func]bool, warning string) {
	for i, at := range d.placed {
		if hosts[at.Host] && !at.Existing {
			d.placed[i].Warnings = append(at.Warnings, warning)
		}
	}
}

// renderEdits returns the changes to each file: the removals, and one statement
// for each host of new graphs.
func (r request) renderEdits(placed []place.Placement, removals []removal) ([]*splice.Edit, error) {
	// Gather the new graphs by host. A host's first placement says where they all go.
	var firsts []place.Placement
	indexes := map[*program.Func][]int{}
	for _, at := range placed {
		if at.Existing {
			continue
		}
		if indexes[at.Host] == nil {
			firsts = append(firsts, at)
		}
		indexes[at.Host] = append(indexes[at.Host], at.Index)
	}

	var edits editList
	var removed []ast.Stmt
	for _, gone := range removals {
		f := gone.host
		removed = append(removed, gone.stmt)
		e := edits.of(f.File)
		e.Delete = f.File.IsMarkFile()
		e.Removals = append(e.Removals, gone.stmt)
		// An init that held nothing but marks goes with them, unless it gets new ones.
		if f.OnlyMarks && indexes[f] == nil && holdsOnly(f, removed) {
			e.Emptied = append(e.Emptied, f.Decl)
		}
	}

	for _, at := range firsts {
		f := at.Host
		block := f.Body()
		if at.Branch != nil {
			block = at.Branch.Block
		}
		site := render.NewSite(f.ID.Pkg+"."+f.ID.Name, f.Decl, at.Branch == nil, f.Shadowed(block), removed)
		lines, err := r.statement(site, indexes[f])
		if err != nil {
			return nil, err
		}
		e := edits.of(f.File)
		if f.New {
			e.Init = lines
		} else {
			e.Insertions = append(e.Insertions, splice.Insertion{Block: block, Lines: lines})
		}
	}
	return edits, nil
}

// holdsOnly reports whether every statement in f's body is among stmts.
func holdsOnly(f *program.Func, stmts []ast.Stmt) bool {
	for _, s := range f.Decl.Body.List {
		if !slices.Contains(stmts, s) {
			return false
		}
	}
	return true
}

// statement returns the text that holds the graphs with these indexes, or their blanks.
func (r request) statement(site render.Site, indexes []int) (string, error) {
	if r.mode != compiled {
		return render.Lines(render.Blanks(site, indexes...))
	}
	var graphs []codec.RPG
	for _, i := range indexes {
		graphs = append(graphs, r.mark.Graphs[i])
	}
	return render.Text(site, graphs...)
}

// An editList has one edit for each file that changes.
type editList []*splice.Edit

// of returns the edit of f, and adds an empty one if there is none yet.
func (l *editList) of(f *program.File) *splice.Edit {
	for _, e := range *l {
		if e.File == f {
			return e
		}
	}
	e := &splice.Edit{File: f}
	*l = append(*l, e)
	return e
}

// changedFiles returns the files that the edits change. No line moves in them.
func changedFiles(edits []*splice.Edit) gocmd.Overlay {
	files := gocmd.Overlay{}
	for _, e := range edits {
		files[e.File.Path] = e.KeepingLines()
	}
	return files
}
