package embed

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/advice"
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
		return advice.Errorf("there is no function %s in this build; %s takes F or T.M", r.Func, advice.Func)
	}
	if len(placed) == 0 {
		return noHostError(skipped...)
	}
	return nil
}

// noHostError says why none of these packages could be marked.
func noHostError(skipped ...program.Skip) error {
	if len(skipped) == 1 {
		return fmt.Errorf("cannot mark %w", skipError(skipped[0]))
	}
	err := errors.New("no package could be marked")
	for _, s := range skipped {
		err = fmt.Errorf("%w\n\t%w", err, skipError(s))
	}
	return err
}

// skipError says why one package gets no mark, and how it could get one.
func skipError(s program.Skip) error {
	if s.Func == "" {
		return fmt.Errorf("%s: %s", s.Package, s.Reason)
	}
	return advice.Errorf("%s: %s; %s %s marks one all the same", s.Package, s.Reason, advice.Func, s.Func)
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
