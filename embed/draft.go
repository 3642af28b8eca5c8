package embed

import (
	"context"
	"maps"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/splice"
)

// patience is how often hosts that do harm are dropped one by one, before all
// that could are dropped at once.
const patience = 2

// A draft is a placement of the mark that has been rendered and compiled.
type draft struct {
	placed  []place.Placement
	skipped []program.Skip
	edits   []*splice.Edit
}

// draft has choose place the mark until it finds hosts that make the program
// allocate no more than it did. It adds the others to want.Avoid. A host that the
// user named stays, with a warning.
func (r request) draft(ctx context.Context, prog *program.Program, want place.Request, removals []removal,
	choose func(*program.Program, place.Request) ([]place.Placement, []program.Skip)) (d draft, err error) {
	for round := 1; ; round++ {
		for again := true; again; {
			d.placed, d.skipped = choose(prog, want)
			if again, err = confirmBranches(ctx, prog, d.placed); err != nil {
				return d, err
			}
		}
		if d.edits, err = r.renderEdits(d.placed, removals); err != nil || len(d.edits) == 0 {
			return d, err
		}
		var hosts []*program.Func
		for _, at := range d.placed {
			if !at.Existing {
				hosts = append(hosts, at.Host)
			}
		}
		harmful, err := prog.Harmful(ctx, r.goCmd.Overlay.With(changedFiles(d.edits)), hosts)
		if err != nil {
			return d, advice.Errorf("the marked code would not compile, so nothing was written; choose another host with %s: %w", advice.Func, err)
		}
		if len(harmful) == 0 || r.Func != "" {
			d.warn(harmful, "with the mark, the compiler moves some values to the heap that it did not before")
			return d, nil
		}
		maps.Copy(want.Avoid, harmful)
		for i := 0; round == patience && i < len(prog.Named); i++ {
			for _, f := range prog.Named[i].Funcs {
				want.Avoid[f] = want.Avoid[f] || f.Inlinable
			}
		}
	}
}

// confirmBranches has the compiler check the cold branches of the packages in
// which one was chosen, and reports whether the choice must be made again.
func confirmBranches(ctx context.Context, prog *program.Program, placed []place.Placement) (again bool, err error) {
	for _, at := range placed {
		if at.Branch != nil {
			learnt, err := prog.ConfirmCold(ctx, at.Host.Pkg)
			if err != nil {
				return false, err
			}
			again = again || learnt
		}
	}
	return again, nil
}

// warn adds a warning to the new graphs in some hosts.
func (d draft) warn(hosts map[*program.Func]bool, warning string) {
	for i, at := range d.placed {
		if hosts[at.Host] && !at.Existing {
			d.placed[i].Warnings = append(at.Warnings, warning)
		}
	}
}

// changedFiles returns the files that the edits change. No line moves in them.
func changedFiles(edits []*splice.Edit) gocmd.Overlay {
	files := gocmd.Overlay{}
	for _, e := range edits {
		files[e.File.Path] = e.KeepingLines()
	}
	return files
}
