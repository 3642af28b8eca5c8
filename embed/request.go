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
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// A mode is the way in which a value gets into a program.
type mode int

const (
	// compiled writes the value's own graphs into the source. It works for any mark
	// and any target, and takes a compilation and a link for each value.
	compiled mode = iota

	// stamped writes a blank for each piece of a keyed value. One link then serves
	// every value with that many pieces, which is stamped into a copy of the binary.
	stamped

	// master writes enough blanks for any keyed value, and leaves them for package
	// stamp to fill. It has no value and no key.
	master
)

// A request is what the caller of [Prepare] or [Build] asked for. Every stage is
// given it, and none changes it.
type request struct {
	Options
	mode     mode        // always compiled for Prepare
	mark     scheme.Mark // zero for a master
	patterns []string
	goCmd    *gocmd.Go
}

// newRequest returns a request that has no value yet, since a [Builder] has many.
func newRequest(ctx context.Context, patterns []string, opts Options) (request, error) {
	if len(patterns) == 0 {
		patterns = []string{"."}
	}
	goCmd, err := gocmd.New(ctx, opts.Dir, opts.Flags)
	if err != nil {
		return request{}, err
	}
	return request{Options: opts, patterns: patterns, goCmd: goCmd}, nil
}

// withValue returns r with the mark of v.
func (r request) withValue(v mark.Value) (request, error) {
	m, err := scheme.New(v, r.Key)
	if err != nil {
		return request{}, err
	}
	r.mark = m
	return r, nil
}

// in returns r in another mode.
func (r request) in(m mode) request {
	r.mode = m
	return r
}

// graphCount returns how many graphs, or blanks, a program gets.
func (r request) graphCount() int {
	if r.mode == master {
		return stamp.MasterBlanks
	}
	return len(r.mark.Graphs)
}

// checkPlaced fails if nothing was placed, or if the host that the user named does not exist.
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
		if r.mode == master {
			// Each blank has the room of one piece.
			h.Piece = at.Index + 1
			h.Branches = stamp.Nodes
		} else {
			h.Piece = r.mark.Piece(at.Index)
			h.Branches = len(r.mark.Graphs[at.Index])
		}
		h.Existing = at.Existing
		h.Added = at.Host.New
		h.Cold = at.Branch != nil
		h.Cost = at.Cost
		h.Warnings = at.Warnings
		all = append(all, h)
	}
	return all
}
