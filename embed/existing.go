package embed

import (
	"cmp"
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

// An existing graph is one that the source holds already, and that is of the
// request's own kind: plain, or a piece under its key. Others are never touched.
type existing struct {
	host     *program.Func
	pos      token.Pos
	number   *big.Int
	branches int
	damaged  bool // it was read only with a repair
}

// A removal is a statement that holds one or more existing graphs.
type removal struct {
	existing // the first of them
	stmt     ast.Stmt
}

// sightings reads a function as extract would.
func (r request) sightings(f *program.Func) []recognize.Sighting {
	c := recognize.Collector{Keys: scheme.Keys(r.Key)}
	// A function past the reader's limits is not one that gowm wrote.
	_ = source.FuncGraphs(f.Decl, c.Visit)
	sightings, _ := c.Finish()
	return sightings
}

// graphsIn returns the existing graphs in a function.
func (r request) graphsIn(f *program.Func) (all []existing) {
	for _, s := range r.sightings(f) {
		if r.mark.SameKind(s.Kind) && s.Doubt == "" {
			all = append(all, existing{f, token.Pos(s.Pos()), s.Numbers[0].Value, 2*s.Numbers[0].Width + 1, s.Half || len(s.Numbers[0].Edits) > 0})
		}
	}
	return all
}

// graphsOf returns the graphs in pkgs, and their numbers.
func (r request) graphsOf(pkgs []*program.Package) (all []existing, numbers []*big.Int) {
	for _, p := range pkgs {
		for _, f := range p.Funcs {
			for _, e := range r.graphsIn(f) {
				all, numbers = append(all, e), append(numbers, e.number)
			}
		}
	}
	return all, numbers
}

// survey sorts the graphs in pkgs into those that stay and those that must go:
// another value's, and those that the options want elsewhere.
func (r request) survey(pkgs []*program.Package) (kept []place.Placement, removals []removal, err error) {
	all, numbers := r.graphsOf(pkgs)
	for _, e := range all {
		index := r.mark.Index(e.number)
		if index >= 0 && !r.misplaced(e.host) {
			kept = append(kept, place.Placement{Host: e.host, Index: index, Existing: true})
			continue
		}
		at, stmt := r.describe(e.host, e.pos), render.Enclosing(e.host.Decl, e.pos)
		if e.host.File.IsMarkFile() {
			stmt = e.host.Decl.Body
		}
		if r.isTarget(e.host.File) && e.damaged {
			continue // what it seems to say may never have been anyone's value
		}
		switch {
		case !r.Replace:
			return nil, nil, &ConflictError{r.mark.Describe(e.number, numbers), at.Function, at.Path, at.Line}
		case stmt == nil || e.host.File.HasComment(stmt) && !e.host.File.IsMarkFile():
			return nil, nil, fmt.Errorf("%s:%d: %s is mixed with other code or comments in %s, so it cannot be removed safely; delete it by hand",
				at.Path, at.Line, r.mark.Describe(e.number, numbers), at.Function)
		case !slices.ContainsFunc(removals, func(other removal) bool { return other.stmt == stmt }):
			removals = append(removals, removal{e, stmt})
		}
	}
	return kept, removals, nil
}

// misplaced reports whether the options want the graphs in f somewhere else.
func (r request) misplaced(f *program.Func) bool {
	if r.File != "" {
		return r.Replace && !r.isTarget(f.File)
	}
	// Each package has its own copy of a mark of one graph, so that is moved only
	// in a package that has the named function.
	return r.Func != "" && !f.Matches(r.Func) && (len(r.mark.Graphs) > 1 || r.hasFunc(f.Pkg))
}

// checkNeighbours refuses to leave a program with two customers' marks, by way
// of packages that were not named. Plain marks may be those of different authors,
// so one of them is in the way only if it is being replaced here.
func (r request) checkNeighbours(prog *program.Program, removals []removal) error {
	// A mark that only moves is not being replaced.
	removals = slices.DeleteFunc(slices.Clone(removals), func(gone removal) bool { return r.mark.Index(gone.number) >= 0 })
	if r.Key == nil && len(removals) == 0 {
		return nil
	}
	neighbours, err := prog.Neighbours()
	if err != nil {
		return err
	}
	all, numbers := r.graphsOf(neighbours)
	for _, gone := range removals {
		numbers = append(numbers, gone.number)
	}
	var first *big.Int
	var others []string
	for _, e := range all {
		replaced := slices.ContainsFunc(removals, func(gone removal) bool { return gone.number.Cmp(e.number) == 0 })
		if r.mark.Index(e.number) < 0 && (r.Key != nil || replaced) {
			first, others = cmp.Or(first, e.number), append(others, e.host.ID.Pkg)
		}
	}
	if first == nil {
		return nil
	}
	return advice.Errorf("a program would have two marks, so nothing was written: %s would stay in %s; name those packages too, or ./..., with %s",
		r.mark.Describe(first, numbers), strings.Join(slices.Compact(others), ", "), advice.Replace)
}

func (r request) hasFunc(p *program.Package) bool {
	return slices.ContainsFunc(p.Funcs, func(f *program.Func) bool { return f.Matches(r.Func) })
}

// describe returns the place of pos, which is in f, as users are told it.
func (r request) describe(f *program.Func, pos token.Pos) Host {
	return Host{
		Package: f.ID.Pkg, Function: f.ID.Name, Generated: f.File.IsMarkFile(),
		Path: gocmd.ShortPath(r.goCmd.Dir, f.File.Path), Line: f.File.Line(pos),
	}
}
