package embed

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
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
		return fmt.Errorf("there is no function %s in this build; embed.Options.Func takes F or T.M", r.Func)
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
		h.Added, h.Cold = at.Host.New, at.Branch != nil
		all = append(all, h)
	}
	return all
}
