package embed

import (
	"context"
	"debug/buildinfo"
	"errors"
	"fmt"
	"strings"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/series"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/layout"
	"github.com/gowm/gowm/mark"
)

// layouts are the ways in which one template can be linked.
type layouts struct {
	series *series.Series
	plan   *layout.Plan // nil if the layout cannot vary
}

// record makes the copy of v in a layout of its own, and adds its line to the
// ledger. Only then may the copy be put in place.
func (b *Builder) record(ctx context.Context, r request, v mark.Value, at target, t *template) (product, error) {
	all, err := t.layouts.get(struct{}{}, func() (layouts, error) { return b.newLayouts(ctx, r, at, t) })
	if err != nil {
		return product{}, err
	}
	// A copy that has nowhere to go should get no line.
	if err := deliver.MakeFolder(at.out.Path(t.linked)); err != nil {
		return product{}, err
	}
	link := func(seed []byte) (string, error) {
		moved, err := b.relink(ctx, r, at, t, all.plan, seed)
		if err != nil {
			return "", err
		}
		if moved != t {
			defer moved.close()
		}
		content, err := moved.content(r, v)
		if err != nil {
			return "", err
		}
		path := at.dir + "-copy"
		return path, atomicfile.Create(path, content, 0o600)
	}
	made, err := all.series.Record(v, link)
	if err != nil {
		return product{}, err
	}

	p := product{content: fileContent(made.Path), sum: made.Entry.SHA256, warnings: b.ledger.Warnings()}
	if made.NoLayout != "" {
		p.warnings = append(p.warnings, at.main.ImportPath+" is recorded by its hash alone, without a layout: "+made.NoLayout)
	}
	if made.NoPlace != "" {
		p.warnings = append(p.warnings, at.main.ImportPath+" cannot be traced once its calls and addresses are rewritten: "+made.NoPlace)
	}
	return p, nil
}

// newLayouts works out how a program's packages can be put in order, and begins its series.
func (b *Builder) newLayouts(ctx context.Context, r request, at target, t *template) (layouts, error) {
	patterns := []string{at.main.ImportPath}
	if len(b.build.Named) == 1 {
		patterns = b.build.Patterns // they may be files
	}
	listing, _, err := b.build.RunList(ctx, b.build.Overlay, []string{"-deps", "-json=" + layout.ListFields}, patterns)
	if err != nil {
		return layouts{}, err
	}

	program := series.Program{Program: ledger.Program{
		Name:    at.main.ImportPath,
		Target:  b.build.Env.GOOS + "/" + b.build.Env.GOARCH,
		Release: b.releaseOf(t),
	}}
	plan, err := layout.New(listing, b.build.Env.GOVERSION)
	switch {
	case err != nil:
		program.CannotVary = err
	case strings.Contains(b.build.Flags.Value("ldflags"), "-randlayout"):
		program.CannotVary = errors.New("the linker's -randlayout scatters the functions of each package; leave that flag out")
	default:
		program.Packages = plan.Len()
	}
	s, err := series.New(b.ledger, r.Key, program, t.linked.Program)
	return layouts{s, plan}, err
}

// releaseOf returns the release that the caller named, or else the one that the go
// command recorded in t. An obfuscated program has none.
func (b *Builder) releaseOf(t *template) string {
	if b.release != "" {
		return b.release
	}
	info, err := buildinfo.ReadFile(t.linked.Program)
	if err != nil {
		return ""
	}
	return ledger.ProgramOf(info).Release
}

// relink returns t in the layout that seed gives. With no seed, that is t itself.
func (b *Builder) relink(ctx context.Context, r request, at target, t *template, plan *layout.Plan, seed []byte) (*template, error) {
	if seed == nil {
		return t, nil
	}
	src, err := b.build.Overlay.With(t.Files).ReadFile(plan.File)
	if err == nil {
		src, err = plan.Apply(src, seed)
	}
	if err != nil {
		return nil, err
	}
	moved, missing, err := b.try(ctx, r.in(t.mode), at, choice{Files: t.Files.With(gocmd.Overlay{plan.File: src})}, at.dir+"-layout")
	if err == nil && len(missing) > 0 {
		err = fmt.Errorf("%s loses its mark when its packages are linked in another order, so nothing was written; please report it", at.main.ImportPath)
	}
	return moved, err
}
