// Package embed puts marks into Go programs.
//
// [Prepare] chooses hosts in some packages and returns a [Plan], which can be
// written into the source, shown as a diff, or written as an overlay for the go
// command. [Build] is go build with a mark, and leaves the source alone.
//
// A mark is one statement at the top of its host function, or of a branch that
// only a failing call takes, behind a guard that is false for every input. The
// program does what it did before, and pays a few instructions for each guard
// that it comes to.
//
// With [Options.File], the mark gets a generated file of its own instead. There
// it has no guard, and runs once at start-up, so tests cover it.
//
// The package runs the go command on the packages, so they must be trusted.
package embed

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/splice"
	"github.com/gowm/gowm/mark"
)

// Options change how a mark is embedded. The zero Options makes a plain mark.
type Options struct {
	// Key makes the mark a keyed one.
	Key *mark.Key

	// Func names the host, as "F" or "T.M", with or without the package's name.
	Func string

	// File, for [Prepare], names a file such as "watermark.go". The whole mark goes
	// into a generated file of that name in each package that needs it, and no
	// other file changes, unless Replace takes a mark out of it. A build refuses it.
	File string

	// Replace removes another value's mark of the same kind: plain, or under
	// the same key. Without it, such a mark is a [*ConflictError]. A mark of
	// another kind stays, with a warning, unless it is in File.
	Replace bool

	// Dir is the folder in which the go command runs; "" is the current one.
	Dir string

	// Flags are build flags for the go command, such as "-tags=pro".
	Flags []string
}

// A Plan is a set of changes that have been checked but not made.
type Plan struct {
	Hosts   []Host
	Skipped []Skip
	Removed []Host // where Replace takes marks out
	Reach   []Reach

	// Warnings name the marks that Replace leaves, because they are of another kind.
	Warnings []string

	req     request
	changes []atomicfile.Change
	overlay gocmd.Overlay // the same changes, with no line moved
}

// Prepare plans a mark of v in the packages that the patterns name, as the go
// command takes them. It has read the mark back from the new text by the time it
// returns, and has compiled any of the packages' own files that it changes.
//
// Unless opts.Func names the host, a program that calls any exported function or
// method of a library will hold a readable mark, and so will the library's main
// file. Each program among the packages gets every piece of a keyed mark. Marks
// that are there already stay, and only what is missing is added.
func Prepare(ctx context.Context, v mark.Value, patterns []string, opts Options) (*Plan, error) {
	r, err := newRequest(ctx, patterns, opts)
	if err != nil {
		return nil, err
	}
	r, err = r.withValue(v)
	if err != nil {
		return nil, err
	}
	if r.File != "" {
		return r.planFiles(ctx)
	}
	return r.planInPlace(ctx)
}

// planInPlace plans a mark in the functions that the packages have.
func (r request) planInPlace(ctx context.Context) (*Plan, error) {
	prog, err := program.LoadSource(ctx, r.goCmd, r.patterns)
	if err != nil {
		return nil, err
	}

	// Decide which of the graphs that are there already stay, and which go.
	kept, removals, err := r.survey(slices.Concat(prog.Named, prog.Unbuilt))
	if err != nil {
		return nil, err
	}
	warnings, err := r.checkRemaining(prog, removals)
	if err != nil {
		return nil, err
	}

	// Find hosts for the graphs that are missing.
	want := place.Request{Graphs: r.graphCount(), Func: r.Func, Existing: kept, Avoid: map[*program.Func]bool{}}
	d, err := r.draft(ctx, prog, want, removals, place.InSource)
	if err != nil {
		return nil, err
	}
	skipped := slices.Concat(prog.Skipped, d.skipped)
	if err := r.checkPlaced(prog, d.placed, skipped); err != nil {
		return nil, err
	}
	if err := r.checkRemovals(removals, skipped); err != nil {
		return nil, err
	}

	plan := r.newPlan(d.placed, skipped, removals, d.edits)
	plan.Warnings = warnings
	for _, reach := range place.Reaches(prog, want, d.placed) {
		isSkipped := slices.ContainsFunc(skipped, func(s program.Skip) bool { return s.Package == reach.Package })
		if !isSkipped {
			plan.Reach = append(plan.Reach, Reach(reach))
		}
	}
	if err := r.verifySource(plan.changes, d.placed); err != nil {
		return nil, err
	}
	return plan, nil
}

// checkRemovals fails if a package would lose its plain mark and get no new one,
// because it has no host. A mark file may go all the same, as its package may never
// have had a host.
func (r request) checkRemovals(removals []removal, skipped []program.Skip) error {
	if r.graphCount() > 1 {
		return nil // the pieces of a keyed mark belong to a program, and not to one package
	}
	for _, s := range skipped {
		losesMark := slices.ContainsFunc(removals, func(gone removal) bool {
			return gone.host.ID.Pkg == s.Package && !gone.host.File.IsMarkFile()
		})
		if losesMark && s.Reason != place.NotNeeded {
			return noHostError(s)
		}
	}
	return nil
}

// newPlan returns the plan that makes the edits, and describes them for the user.
func (r request) newPlan(placed []place.Placement, skipped []program.Skip, removals []removal, edits []*splice.Edit) *Plan {
	plan := &Plan{Hosts: r.hosts(placed), req: r, overlay: changedFiles(edits)}
	for _, s := range skipped {
		plan.Skipped = append(plan.Skipped, Skip(s))
	}
	for _, gone := range removals {
		h := r.describe(gone.host, gone.pos)
		h.Branches = gone.branches
		h.Existing = true
		plan.Removed = append(plan.Removed, h)
	}
	for _, e := range edits {
		plan.changes = append(plan.changes, atomicfile.Change{Path: e.File.Path, Old: e.File.Src, New: e.Source()})
	}
	return plan
}

// Write changes the source files: all of them, or none if any cannot be written
// or has changed since [Prepare] read it.
func (p *Plan) Write(ctx context.Context) error {
	for _, c := range p.changes {
		if _, ok := p.req.goCmd.Overlay[c.Path]; ok {
			return errors.New(c.Path + " is replaced by an overlay; drop -overlay from GOFLAGS, or use gowm build")
		}
	}
	return atomicfile.Files(ctx, p.changes)
}

// WriteOverlay writes a file for the go command's -overlay flag, and the marked
// files into a folder beside it. In those, no line has moved. The source stays
// as it is. The folder also gets a file SHA256SUMS, by which to check that the
// source has not changed since: go build would not notice.
func (p *Plan) WriteOverlay(file string) error {
	return p.req.goCmd.Overlay.With(p.overlay).Write(file)
}

// Diff returns what Write would do, as a unified diff.
func (p *Plan) Diff() string {
	var b strings.Builder
	for _, c := range p.changes {
		name := strings.ReplaceAll(gocmd.ShortPath(p.req.goCmd.Dir, c.Path), `\`, "/")
		from := "a/" + name
		to := "b/" + name
		if c.Old == nil {
			from = "/dev/null"
		} else if c.New == nil {
			to = "/dev/null"
		}
		b.Write(diff.Diff(from, c.Old, to, c.New))
	}
	return b.String()
}
