package embed

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
)

const (
	// maxBuilds is how often a program is built, with other hosts each time.
	maxBuilds = 4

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

// link chooses hosts and builds the program into dir, until it holds every graph.
func (b *Builder) link(ctx context.Context, r request, at target, dir string) (*template, error) {
	if r.File != "" {
		return nil, errors.New("a build changes no source, so it writes no mark file; leave embed.Options.File empty, or call embed.Prepare")
	}
	s, err := b.firstScope(r, at.main)
	if err != nil {
		return nil, err
	}
	var lost []*program.Func // hosts whose graphs were not in the binary
	for builds := 0; builds < maxBuilds; {
		prog, err := b.programs.get(s, func() (*program.Program, error) { return program.LoadBuild(ctx, b.build, s.main, s.size) })
		if err != nil {
			return nil, err
		}
		d, err := b.draft(ctx, r, at, prog, lost)
		if err == nil && len(d.placed) == 0 {
			if s.size < len(b.build.OwnDeps(s.main)) {
				s.size *= widening
				continue
			}
			if len(lost) > 0 {
				break
			}
		}
		if err = cmp.Or(err, r.checkPlaced(prog, d.placed, d.skipped)); err != nil {
			return nil, err
		}
		builds++
		t, missing, err := b.try(ctx, r, at, r.newChoice(d), dir)
		if err != nil || len(missing) == 0 {
			return t, err
		}
		for _, p := range d.placed {
			if slices.Contains(missing, p.Index) && !slices.Contains(lost, p.Host) {
				lost = append(lost, p.Host)
			}
		}
		if r.blank && r.Key != nil && len(missing) == len(r.mark.Graphs) || b.build.UsesCoverage() || b.usesGccgo() {
			break // other hosts would fare no better
		}
	}
	return nil, b.whyUnmarked(r, at, lost)
}

// firstScope returns where the search for hosts starts. A host that the user
// named may be anywhere, and so may marks that must be kept or replaced.
func (b *Builder) firstScope(r request, main *gocmd.Package) (scope, error) {
	whole := scope{main, len(b.build.OwnDeps(main))}
	if r.Func != "" || b.sparesMain(main) {
		return whole, nil
	}
	jumping, err := program.Jumping(b.build, main)
	if slices.ContainsFunc(jumping, func(f *program.Func) bool { return len(r.graphsIn(f)) > 0 }) {
		return whole, err
	}
	return scope{main, 1}, err
}

// sparesMain reports whether hosts outside package main are worth looking for. With a
// ledger, main is compiled for each copy, and its graphs can take as long as a small
// program's link. Beside a large one's they hardly show, and the search would cost more.
func (b *Builder) sparesMain(main *gocmd.Package) bool {
	return b.ledger != nil && len(b.build.OwnDeps(main)) <= smallProgram
}

// draft places the mark in prog, but in none of the hosts that lost it before.
func (b *Builder) draft(ctx context.Context, r request, at target, prog *program.Program, lost []*program.Func) (draft, error) {
	kept, removals, err := r.survey(prog.Named)
	if r.blank && (err != nil || len(kept)+len(removals) > 0) {
		return draft{}, errNoBlanks // what becomes of the pieces in the source depends on the value
	}
	if err != nil {
		return draft{}, err
	}
	shared := b.sharedWithPlugins(at.main, prog.Named)
	want := place.Request{Graphs: len(r.mark.Graphs), Func: r.Func, SpareMain: b.sparesMain(at.main), Existing: kept, Avoid: map[*program.Func]bool{}}
	for _, p := range prog.Named {
		for _, f := range p.Funcs {
			// Those in lost may have been loaded with a smaller scope.
			same := func(g *program.Func) bool {
				return g.ID == f.ID && g.File.Path == f.File.Path && g.Decl.Pos() == f.Decl.Pos()
			}
			want.Avoid[f] = shared[f] && r.Func == "" || slices.ContainsFunc(lost, same)
		}
	}
	d, err := r.draft(ctx, prog, want, removals, place.InBuild)
	d.warn(shared, "plugins that share its package will not load into this program")
	return d, err
}

func (b *Builder) whyUnmarked(r request, at target, lost []*program.Func) error {
	var tried []string
	for _, f := range lost {
		tried = append(tried, f.Pkg.Name+"."+f.ID.Name)
	}
	switch {
	case b.build.UsesCoverage():
		return errors.New("go build ignores overlays under -cover, so the mark was lost and nothing was written; drop -cover, or run gowm embed on a copy and build that")
	case b.usesGccgo() && (!r.blank || r.Key == nil):
		return errors.New("gccgo removed the mark when it optimised the program, so nothing was written; drop -compiler=gccgo, or add -gccgoflags=-O0")
	case r.blank:
		return advice.Errorf("%s: %w after trying %s, so nothing was written; the builder must honour -overlay and leave control flow alone; %s can name another host, and %s compiles each value in",
			at.main.ImportPath, errNoBlanks, strings.Join(tried, ", "), advice.Func, advice.Key)
	}
	return advice.Errorf("%s: the mark is not in the binary after trying %s, so nothing was written; the builder must honour -overlay and keep branches, and %s can name another host",
		at.main.ImportPath, strings.Join(tried, ", "), advice.Func)
}

func (b *Builder) usesGccgo() bool { return b.build.Flags.Value("compiler") == "gccgo" }

// sharedWithPlugins returns the functions of pkgs that a plugin and the program
// that loads it could both have. The runtime refuses a plugin unless such
// packages are the same in both. Only package main is never shared.
func (b *Builder) sharedWithPlugins(main *gocmd.Package, pkgs []*program.Package) map[*program.Func]bool {
	shared := map[*program.Func]bool{}
	if b.build.Flags.Value("buildmode") == "plugin" || slices.ContainsFunc(b.build.Deps(main), func(p *gocmd.Package) bool { return p.ImportPath == "plugin" }) {
		for _, p := range pkgs {
			for _, f := range p.Funcs {
				shared[f] = p.Name != "main"
			}
		}
	}
	return shared
}

// try links a choice into dir, and returns the indexes of the graphs that are
// not in the binary. The template is good only if there are none.
func (b *Builder) try(ctx context.Context, r request, at target, c choice, dir string) (t *template, missing []int, err error) {
	t = &template{choice: c}
	overlay := r.goCmd.Overlay.With(c.Files)
	if t.linked, err = b.build.Link(ctx, at.main, overlay, dir, at.out.LinkName); err != nil {
		return nil, nil, err
	}
	if r.blank {
		t.blanks, missing, err = verifyBlanks(t.linked.Program, len(r.mark.Graphs))
		return t, missing, err
	}
	missing, t.unverified, err = r.verifyBinary(ctx, t.linked.Program)
	if err != nil || t.unverified == "" {
		return t, missing, err
	}
	// Of a binary that cannot be read, at least this much can be known.
	if b.build.Honours(ctx, at.main, overlay, dir+"-canary", at.out.LinkName) {
		missing = nil
	}
	return t, missing, ctx.Err()
}
