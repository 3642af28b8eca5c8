package embed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
)

// maxBuilds is how often a program is built, with other hosts each time.
const maxBuilds = 4

// link chooses hosts and builds the program into dir, until it holds every graph.
func (b *Builder) link(ctx context.Context, r request, at target, dir string) (*template, error) {
	if r.File != "" {
		return nil, errors.New("a build changes no source, so it writes no mark file; leave embed.Options.File empty, or call embed.Prepare")
	}
	prog, err := b.programs.get(struct{}{}, func() (*program.Program, error) { return program.LoadBuild(ctx, b.build) })
	if err != nil {
		return nil, err
	}
	main := prog.Mains[slices.Index(b.build.Mains, at.main)]
	pkgs := slices.DeleteFunc(slices.Clone(prog.Named), func(p *program.Package) bool { return !slices.Contains(main.Imports, p.Path) })
	kept, removals, err := r.survey(pkgs)
	if r.blank && (err != nil || len(kept)+len(removals) > 0) {
		return nil, errNoBlanks // what becomes of the pieces in the source depends on the value
	}
	if err != nil {
		return nil, err
	}
	shared := b.sharedWithPlugins(at.main, pkgs)
	want := place.Request{Graphs: len(r.mark.Graphs), Func: r.Func, Existing: kept, Avoid: map[*program.Func]bool{}}
	if r.Func == "" {
		maps.Copy(want.Avoid, shared)
	}
	var tried []string
	for range maxBuilds {
		d, err := r.draft(ctx, prog, want, removals, func(want place.Request) ([]place.Placement, []program.Skip) { return place.InBuild(prog, main, want) })
		if err == nil && len(d.placed) == 0 && len(tried) > 0 {
			break
		}
		if err = cmp.Or(err, r.checkPlaced(prog, d.placed, d.skipped)); err != nil {
			return nil, err
		}
		d.warn(shared, "plugins that share its package will not load into this program")
		t, missing, err := b.try(ctx, r, at, r.newChoice(d), dir)
		if err != nil || len(missing) == 0 {
			return t, err
		}
		for _, p := range d.placed {
			if slices.Contains(missing, p.Index) && !want.Avoid[p.Host] {
				want.Avoid[p.Host], tried = true, append(tried, p.Host.Pkg.Name+"."+p.Host.ID.Name)
			}
		}
		if r.blank && r.Key != nil && len(missing) == want.Graphs || b.build.UsesCoverage() || b.usesGccgo() {
			break // other hosts would fare no better
		}
	}
	return nil, b.whyUnmarked(r, at, tried)
}

func (b *Builder) whyUnmarked(r request, at target, tried []string) error {
	switch {
	case b.build.UsesCoverage():
		return errors.New("go build ignores overlays under -cover, so the mark was lost and nothing was written; drop -cover, or run gowm embed on a copy and build that")
	case b.usesGccgo() && (!r.blank || r.Key == nil):
		return errors.New("gccgo removed the mark when it optimised the program, so nothing was written; drop -compiler=gccgo, or add -gccgoflags=-O0")
	case r.blank:
		return fmt.Errorf("%s: %w after trying %s, so nothing was written; the builder must honour -overlay and leave control flow alone; embed.Options.Func can name another host, and embed.Options.Key compiles each value in",
			at.main.ImportPath, errNoBlanks, strings.Join(tried, ", "))
	}
	return fmt.Errorf("%s: the mark is not in the binary after trying %s, so nothing was written; the builder must honour -overlay and keep branches, and embed.Options.Func can name another host",
		at.main.ImportPath, strings.Join(tried, ", "))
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
