package embed

import (
	"context"
	"fmt"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/layout"
	"github.com/gowm/gowm/mark"
)

// A series links one template in many layouts.
type series struct {
	*ledger.Series
	plan *layout.Plan // nil if the layout cannot vary
}

// record makes the copy of v in a layout of its own, and adds its line to the
// ledger. Only then may the copy be put in place.
func (b *Builder) record(ctx context.Context, r request, v mark.Value, at target, t *template) (product, error) {
	s, err := t.series.get(struct{}{}, func() (series, error) { return b.newSeries(ctx, r, at, t) })
	if err != nil {
		return product{}, err
	}
	// A copy that has nowhere to go should get no line.
	if err := deliver.MakeFolder(at.out.Path(t.linked)); err != nil {
		return product{}, err
	}
	path := at.dir + "-copy"
	made, err := s.Record(v, func(seed []byte) (string, error) {
		moved, err := b.relink(ctx, r, at, t, s.plan, seed)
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
		return path, atomicfile.Create(path, content, 0o600)
	})
	p := product{content: fileContent(path), sum: made.SHA256, warnings: b.ledger.Damaged()}
	if made.NoLayout != "" {
		p.warnings = append(p.warnings, at.main.ImportPath+" is recorded by its hash alone, without a layout: "+made.NoLayout)
	}
	if made.NoPlaces != "" {
		p.warnings = append(p.warnings, at.main.ImportPath+" cannot be traced once its calls and addresses are rewritten: "+made.NoPlaces)
	}
	return p, err
}

func (b *Builder) newSeries(ctx context.Context, r request, at target, t *template) (s series, err error) {
	patterns := []string{at.main.ImportPath}
	if len(b.build.Named) == 1 {
		patterns = b.build.Patterns // they may be files
	}
	listing, _, err := b.build.RunList(ctx, b.build.Overlay, []string{"-deps", "-json=" + layout.ListFields}, patterns)
	if err != nil {
		return series{}, err
	}
	program := ledger.Program{Name: at.main.ImportPath, Target: b.build.Env.GOOS + "/" + b.build.Env.GOARCH}
	s.plan, program.CannotVary = layout.New(listing, b.build.Env.GOVERSION)
	s.Series, err = b.ledger.NewSeries(r.Key, program, func(seed []byte) (string, error) {
		moved, err := b.relink(ctx, r, at, t, s.plan, seed)
		if err != nil {
			return "", err
		}
		if moved != t {
			moved.close()
		}
		return moved.linked.Program, nil
	})
	if err == nil && s.plan != nil {
		s.Packages = s.plan.Len()
	}
	return s, err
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
