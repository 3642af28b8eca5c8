package embed

import (
	"context"
	"slices"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
)

const (
	// The search for hosts starts in package main. Each time that it finds too few,
	// it takes this many times as many packages.
	widening = 4

	// A program with at most this many of the user's packages is quick to load and to link.
	smallProgram = 16
)

// A scope is a program, and how many of the user's packages in it are loaded.
type scope struct {
	main *gocmd.Package
	size int
}

// A hostSearch finds hosts in one program of a build. Loading a package is slow,
// so it loads no more of them than it needs.
type hostSearch struct {
	builder *Builder
	req     request
	scope   scope

	sourceMarked bool            // the source already holds graphs of the request's kind
	lost         []*program.Func // hosts whose graphs were not in the binary
}

// newHostSearch begins a search in package main, or in the whole program if there
// is a reason to.
func (b *Builder) newHostSearch(r request, main *gocmd.Package) (*hostSearch, error) {
	marked, err := b.sourceMarked(r, main)
	if err != nil {
		return nil, err
	}
	s := &hostSearch{builder: b, req: r, scope: scope{main, 1}, sourceMarked: marked}
	// A host that the user named may be anywhere, and so may marks that must be
	// kept or replaced.
	if r.Func != "" || marked || b.sparesMain(main) {
		s.scope.size = len(b.build.OwnDeps(main))
	}
	return s, nil
}

// sourceMarked reports whether a program's source holds graphs of r's kind: plain
// ones, or pieces under its key. It reads syntax only.
func (b *Builder) sourceMarked(r request, main *gocmd.Package) (bool, error) {
	if r.mode == master {
		return false, nil // a master has no mark, and so no kind
	}
	funcs, err := program.FuncsWithGoto(b.build, main)
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(funcs, func(f *program.Func) bool { return len(r.graphsIn(f)) > 0 }), nil
}

// sparesMain reports whether to prefer hosts outside package main. That is so for
// a small program with a ledger.
//
// With a ledger, main is compiled for each copy, and its graphs can take as long as a
// small program's link. Beside a large one's they hardly show, and the search would
// cost more.
func (b *Builder) sparesMain(main *gocmd.Package) bool {
	return b.ledger != nil && len(b.build.OwnDeps(main)) <= smallProgram
}

// next picks hosts for all the graphs, and loads more packages until it has enough.
// It fails if the program has none. If it had some, but too many of those have been
// excluded, found is false.
func (s *hostSearch) next(ctx context.Context) (d draft, found bool, err error) {
	build := s.builder.build
	for {
		prog, err := s.builder.programs.get(s.scope, func() (*program.Program, error) {
			return program.LoadBuild(ctx, build, s.scope.main, s.scope.size)
		})
		if err != nil {
			return draft{}, false, err
		}
		d, err := s.pick(ctx, prog)
		if err != nil {
			return draft{}, false, err
		}
		if len(d.placed) == 0 && s.scope.size < len(build.OwnDeps(s.scope.main)) {
			s.scope.size *= widening
			continue
		}
		if len(d.placed) == 0 && len(s.lost) > 0 {
			return draft{}, false, nil
		}
		if err := s.req.checkPlaced(prog, d.placed, d.skipped); err != nil {
			return draft{}, false, err
		}
		return d, true, nil
	}
}

// pick picks hosts among the packages that are loaded. If those have too few, the
// draft places nothing.
func (s *hostSearch) pick(ctx context.Context, prog *program.Program) (draft, error) {
	r := s.req
	want := place.Request{
		Graphs:    r.graphCount(),
		Func:      r.Func,
		SpareMain: s.builder.sparesMain(s.scope.main),
		Avoid:     map[*program.Func]bool{},
	}
	var removals []removal
	if r.mode != master {
		var err error
		if want.Existing, removals, err = r.survey(prog.Named); err != nil {
			return draft{}, err
		}
	}

	shared := s.sharedWithPlugins(prog.Named)
	for _, p := range prog.Named {
		for _, f := range p.Funcs {
			// A host that the user named may be shared, with a warning.
			breaksPlugins := shared[f] && r.Func == ""
			want.Avoid[f] = breaksPlugins || s.isLost(f)
		}
	}
	d, err := r.draft(ctx, prog, want, removals, place.InBuild)
	if err != nil {
		return draft{}, err
	}
	d.warn(shared, "plugins that share its package will not load into this program")
	return d, nil
}

// exclude keeps later picks away from the hosts in which d put the missing graphs.
func (s *hostSearch) exclude(d draft, missing []int) {
	for _, at := range d.placed {
		if slices.Contains(missing, at.Index) && !s.isLost(at.Host) {
			s.lost = append(s.lost, at.Host)
		}
	}
}

// isLost reports whether f has been excluded. It cannot compare pointers, since a
// wider scope loads each function anew.
func (s *hostSearch) isLost(f *program.Func) bool {
	return slices.ContainsFunc(s.lost, func(lost *program.Func) bool {
		return lost.ID == f.ID && lost.File.Path == f.File.Path && lost.Decl.Pos() == f.Decl.Pos()
	})
}

// sharedWithPlugins returns the functions of pkgs that a plugin and the program
// that loads it could both have. The runtime refuses a plugin unless such
// packages are the same in both. Only package main is never shared.
func (s *hostSearch) sharedWithPlugins(pkgs []*program.Package) map[*program.Func]bool {
	build := s.builder.build
	isPlugin := build.Flags.Value("buildmode") == "plugin"
	loadsPlugins := slices.ContainsFunc(build.Deps(s.scope.main), func(p *gocmd.Package) bool { return p.ImportPath == "plugin" })
	if !isPlugin && !loadsPlugins {
		return nil
	}
	shared := map[*program.Func]bool{}
	for _, p := range pkgs {
		for _, f := range p.Funcs {
			shared[f] = p.Name != "main"
		}
	}
	return shared
}
