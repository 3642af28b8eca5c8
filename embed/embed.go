// Package embed puts marks into Go programs.
//
// [Prepare] chooses hosts in some packages and returns a [Plan], which can be
// written into the source, shown as a diff, or written as an overlay for the go
// command. [Build] is go build with a mark, and leaves the source alone.
//
// A mark is one statement at the top of its host function, behind a guard that
// is false for every input. The program does what it did before, and pays a few
// instructions for each call of a host.
//
// The package runs the go command on the packages, so they must be trusted.
package embed

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/mark"
)

// Options change how a mark is embedded. The zero Options makes a plain mark.
type Options struct {
	// Key makes the mark a keyed one.
	Key *mark.Key

	// Func names the host, as "F" or "T.M", with or without the package's name.
	Func string

	// Replace removes another value's mark of the same kind: plain, or under
	// the same key. Without it, such a mark is a [*ConflictError].
	Replace bool

	// Dir is the folder in which the go command runs; "" is the current one.
	Dir string

	// Flags are build flags for the go command, such as "-tags=pro".
	Flags []string
}

// A Host is a function that holds a plain mark or a piece of a keyed one.
type Host struct {
	Package  string `json:"package"`
	Function string `json:"function"`
	Path     string `json:"path"`
	Line     int    `json:"line"`            // of the function, before the change
	Piece    int    `json:"piece,omitempty"` // counted from 1
	Branches int    `json:"branches"`

	// Existing is set if the mark was there already.
	Existing bool `json:"existing"`

	// Cost says what the program pays, and Warnings what may go wrong.
	Cost     string   `json:"cost,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// A Skip is a package that gets no mark.
type Skip struct {
	Package string `json:"package"`
	Reason  string `json:"reason"`
}

// A ConflictError reports a mark of another value that is already there.
type ConflictError struct {
	Mark     string // its value, or a description if too little of it is left
	Function string
	Path     string
	Line     int
}

func (e *ConflictError) Error() string {
	return fmt.Sprintf("%s:%d: %s already holds %s; use -replace to change it", e.Path, e.Line, e.Function, e.Mark)
}

// A Plan is a set of changes that have been checked but not made.
type Plan struct {
	Hosts   []Host
	Skipped []Skip
	Removed []Host // where Replace takes marks out

	dir     string
	overlay overlay // the user's own
	hosts   []*host // of Hosts
	edits   []*edit
	changes []atomicfile.Change
}

// Prepare plans a mark of v in the packages that the patterns name, as the go
// command takes them. It has read the mark back from the new text, and compiled
// that, by the time it returns.
//
// Each package gets one copy of a plain mark. The pieces of a keyed mark are
// spread over the packages, so that each program among them has a whole set,
// and so has each library that no other of them imports.
func Prepare(ctx context.Context, v mark.Value, patterns []string, opts Options) (*Plan, error) {
	j, err := newJob(ctx, v, opts, false)
	if err != nil {
		return nil, err
	}
	if err := j.loadNamed(ctx, patterns); err != nil {
		return nil, err
	}
	plan, err := j.plan(j.roots(), nil)
	if err != nil {
		return nil, err
	}
	for _, e := range plan.edits {
		src, err := j.apply(e)
		if err != nil {
			return nil, err
		}
		plan.changes = append(plan.changes, atomicfile.Change{Path: e.file.path, Old: e.file.src, New: src})
	}
	if len(plan.changes) > 0 {
		if err := j.compileWith(ctx, plan.changes); err != nil {
			return nil, fmt.Errorf("the marked code would not compile, so nothing was written; choose another host with -func: %w", err)
		}
	}
	return plan, nil
}

// Write changes the source files: all of them, or none if any cannot be written
// or has changed since [Prepare] read it.
func (p *Plan) Write(ctx context.Context) error {
	for _, c := range p.changes {
		if _, ok := p.overlay[c.Path]; ok {
			return errors.New(c.Path + " is replaced by an overlay; drop -overlay from GOFLAGS, or use gowm build")
		}
	}
	return atomicfile.Files(ctx, p.changes)
}

// Diff returns what Write would do, as a unified diff.
func (p *Plan) Diff() string {
	var b strings.Builder
	for _, c := range p.changes {
		name := strings.ReplaceAll(shortPath(p.dir, c.Path), `\`, "/")
		b.Write(diff.Diff("a/"+name, c.Old, "b/"+name, c.New))
	}
	return b.String()
}
