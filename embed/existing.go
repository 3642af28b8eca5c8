package embed

// This file deals with the marks that the source holds already. Those of the
// request's own kind, plain or under its key, are kept, removed or refused. Those of
// another kind may be someone else's, and so are left alone.

import (
	"fmt"
	"go/ast"
	"go/token"
	"math/big"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
)

// An existing graph is one that the source holds already.
type existing struct {
	host     *program.Func
	pos      token.Pos
	kind     scheme.Kind
	number   *big.Int
	branches int
	damaged  bool // it was read only with a repair
}

// A removal is a statement that holds one or more existing graphs.
type removal struct {
	existing // the first of them
	stmt     ast.Stmt
}

// readGraphs returns the marks and pieces in a function, of every kind, as extract
// would read them.
func (r request) readGraphs(f *program.Func) []existing {
	c := recognize.Collector{Keys: scheme.Keys(r.Key)}
	// A function past the reader's limits is not one that gowm wrote.
	_ = source.FuncGraphs(f.Decl, c.Visit)
	sightings, _ := c.Finish()

	var graphs []existing
	for _, s := range sightings {
		// A doubtful plain number may be a loop of the program's own.
		if s.Kind == scheme.Plain && s.Doubt != "" {
			continue
		}
		reading := s.Numbers[0]
		graphs = append(graphs, existing{
			host:     f,
			pos:      token.Pos(s.Pos()),
			kind:     s.Kind,
			number:   reading.Value,
			branches: 2*reading.Width + 1,
			damaged:  s.Half || len(reading.Edits) > 0,
		})
	}
	return graphs
}

// graphsIn returns the graphs of the request's own kind in some functions.
func (r request) graphsIn(funcs ...*program.Func) []existing {
	var own []existing
	for _, f := range funcs {
		own = append(own, slices.DeleteFunc(r.readGraphs(f), r.isOtherKind)...)
	}
	return own
}

// otherGraphsIn returns the graphs in some functions that the request could not have made
// for any value: those that are plain while it has a key, or are keyed under another.
func (r request) otherGraphsIn(funcs []*program.Func) []existing {
	var others []existing
	for _, f := range funcs {
		for _, e := range r.readGraphs(f) {
			if r.isOtherKind(e) {
				others = append(others, e)
			}
		}
	}
	return others
}

// isOtherKind reports whether e is plain where the request has a key, or is keyed and
// not under the request's key.
func (r request) isOtherKind(e existing) bool { return !r.mark.SameKind(e.kind) }

// isOfValue reports whether e is one of the graphs of the value that is being embedded.
func (r request) isOfValue(e existing) bool { return r.mark.Index(e.number) >= 0 }

// funcsOf returns the functions of all the packages.
func funcsOf(pkgs []*program.Package) []*program.Func {
	var funcs []*program.Func
	for _, p := range pkgs {
		funcs = append(funcs, p.Funcs...)
	}
	return funcs
}

// nameMark says which mark e belongs to. A piece tells that only together with the
// other pieces, so it takes all the graphs that were read.
func (r request) nameMark(e existing, all []existing) string {
	var numbers []*big.Int
	for _, other := range all {
		numbers = append(numbers, other.number)
	}
	return r.mark.Describe(e.number, numbers)
}

// survey sorts the graphs of the request's kind in pkgs into those that stay and
// those that must go: another value's, and those that the options want elsewhere.
// It fails if one must go and Replace is not set, or it cannot be removed safely.
func (r request) survey(pkgs []*program.Package) (kept []place.Placement, removals []removal, err error) {
	all := r.graphsIn(funcsOf(pkgs)...)
	for _, e := range all {
		if r.isOfValue(e) && !r.wantsElsewhere(e.host) {
			kept = append(kept, place.Placement{Host: e.host, Index: r.mark.Index(e.number), Existing: true})
			continue
		}
		// A damaged mark file is simply written again. What it seems to say may
		// never have been anyone's value.
		if r.isTarget(e.host.File) && e.damaged {
			continue
		}

		at := r.describe(e.host, e.pos)
		if !r.Replace {
			return nil, nil, &ConflictError{Mark: r.nameMark(e, all), Function: at.Function, Path: at.Path, Line: at.Line}
		}
		stmt := removableStatement(e)
		if stmt == nil {
			return nil, nil, fmt.Errorf("%s:%d: %s is mixed with other code or comments in %s, so it cannot be removed safely; delete it by hand",
				at.Path, at.Line, r.nameMark(e, all), at.Function)
		}
		// Several graphs may share a guard, and so a statement.
		if !slices.ContainsFunc(removals, func(other removal) bool { return other.stmt == stmt }) {
			removals = append(removals, removal{existing: e, stmt: stmt})
		}
	}
	return kept, removals, nil
}

// removableStatement returns the statement that holds e and nothing of the user's,
// or nil if there is none.
func removableStatement(e existing) ast.Stmt {
	if e.host.File.IsMarkFile() {
		return e.host.Decl.Body
	}
	stmt := render.Enclosing(e.host.Decl, e.pos)
	if stmt == nil || e.host.File.HasComment(stmt) {
		return nil
	}
	return stmt
}

// wantsElsewhere reports whether the options ask for the graphs in f to be moved:
// into a mark file, or into the host that the user named.
func (r request) wantsElsewhere(f *program.Func) bool {
	switch {
	case r.File != "":
		return r.Replace && !r.isTarget(f.File)
	case r.Func == "" || f.Matches(r.Func):
		return false
	case len(r.mark.Graphs) == 1:
		// Each package has its own copy of a plain mark, so that is moved only in a
		// package that has the named function.
		return r.hasFunc(f.Pkg)
	}
	return true
}

// hasFunc reports whether p has the host that the user named.
func (r request) hasFunc(p *program.Package) bool {
	return slices.ContainsFunc(p.Funcs, func(f *program.Func) bool { return f.Matches(r.Func) })
}

// checkRemaining looks at the marks that will remain beside the new one, in the
// named packages and in their neighbours. It fails if one is in the way, and returns
// warnings of those that the user may have expected Replace to remove.
func (r request) checkRemaining(prog *program.Program, removals []removal) (warnings []string, err error) {
	if r.Key == nil && !r.Replace {
		return nil, nil // nothing is replaced, and plain marks may be those of different authors
	}
	neighbours, err := prog.Neighbours()
	if err != nil {
		return nil, err
	}
	if err := r.checkNeighbours(neighbours, removals); err != nil {
		return nil, err
	}
	if !r.Replace {
		return nil, nil
	}

	// The mark files that the request writes are overwritten, whatever they hold.
	funcs := slices.DeleteFunc(funcsOf(prog.Named), func(f *program.Func) bool { return r.isTarget(f.File) })
	return r.warnOfOtherKinds(slices.Concat(funcs, funcsOf(prog.Unbuilt), funcsOf(neighbours))), nil
}

// checkNeighbours refuses to leave a program with two customers' marks, by way
// of packages that were not named. Plain marks may be those of different authors,
// so one of them is in the way only if it is being replaced here.
func (r request) checkNeighbours(neighbours []*program.Package, removals []removal) error {
	var replaced []existing
	for _, gone := range removals {
		if !r.isOfValue(gone.existing) { // or else it only moves
			replaced = append(replaced, gone.existing)
		}
	}

	all := r.graphsIn(funcsOf(neighbours)...)
	var inTheWay []existing
	var pkgs []string
	for _, e := range all {
		isReplaced := slices.ContainsFunc(replaced, func(gone existing) bool { return gone.number.Cmp(e.number) == 0 })
		isOtherCustomer := r.Key != nil && !r.isOfValue(e)
		if isReplaced || isOtherCustomer {
			inTheWay = append(inTheWay, e)
			pkgs = append(pkgs, e.host.ID.Pkg)
		}
	}
	if len(inTheWay) == 0 {
		return nil
	}
	return advice.Errorf("a program would have two marks, so nothing was written: %s would stay in %s; name those packages too, or ./..., with %s",
		r.nameMark(inTheWay[0], slices.Concat(all, replaced)), strings.Join(slices.Compact(pkgs), ", "), advice.Replace)
}

// warnOfOtherKinds returns a warning for each kind of mark in funcs that is not the
// request's own, with the files that hold it.
func (r request) warnOfOtherKinds(funcs []*program.Func) []string {
	files := map[scheme.Kind][]string{}
	for _, e := range r.otherGraphsIn(funcs) {
		if path := r.describe(e.host, e.pos).Path; !slices.Contains(files[e.kind], path) {
			files[e.kind] = append(files[e.kind], path)
		}
	}

	var warnings []string
	if paths := files[scheme.Plain]; paths != nil {
		warnings = append(warnings, "a plain mark stays in "+strings.Join(paths, ", ")+"; only a run with no key replaces it")
	}
	if paths := files[scheme.Unopened]; paths != nil {
		what := "a mark under another key"
		if r.Key == nil {
			what = "a keyed mark"
		}
		warnings = append(warnings, what+" stays in "+strings.Join(paths, ", ")+"; only a run with its own key replaces it")
	}
	return warnings
}

// stayingMarks returns warnings of the marks in a program's source that Replace
// leaves in a build.
func (b *Builder) stayingMarks(r request, main *gocmd.Package) ([]string, error) {
	if !r.Replace {
		return nil, nil
	}
	return b.staying.get(main, func() ([]string, error) {
		funcs, err := program.FuncsWithGoto(b.build, main)
		if err != nil {
			return nil, err
		}
		return r.warnOfOtherKinds(funcs), nil
	})
}

// describe returns the place of pos, which is in f, as users are told it.
func (r request) describe(f *program.Func, pos token.Pos) Host {
	return Host{
		Package:   f.ID.Pkg,
		Function:  f.ID.Name,
		Path:      gocmd.ShortPath(r.goCmd.Dir, f.File.Path),
		Line:      f.File.Line(pos),
		Generated: f.File.IsMarkFile(),
	}
}
