package wasm

import (
	"cmp"
	"context"

	"github.com/gowm/gowm/cfg"
)

// Graphs calls visit with the graph of each function that has branches enough
// to matter to [cfg.Locate], in file order and on the caller's goroutine. A
// br_table that stands for goto is already resolved. If a function seems to be
// flattened besides, it is visited again without that dispatcher, with
// unflattened set.
//
// The graph is valid only during the call. A block's position is the file
// offset of its last instruction.
//
// An error means that some of the code was not read; the rest was visited.
func (p *Program) Graphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error {
	err := p.damage
	for _, m := range p.modules {
		err = cmp.Or(err, p.moduleGraphs(ctx, m, visit))
	}
	return cmp.Or(ctx.Err(), err)
}

func (p *Program) moduleGraphs(ctx context.Context, m module, visit func(*cfg.Graph, bool)) (err error) {
	f := function{noReturn: p.noReturn(ctx, m)}
	r := p.reader(span{})
	for _, body := range p.functions[m.first:][:m.count] {
		if ctx.Err() != nil {
			break
		}
		if body.end-body.start > MaxFunctionSize {
			err = cmp.Or(err, overLimit(MaxFunctionSize, "bytes in a function"))
			continue
		}
		r.reset(body)
		err = cmp.Or(err, f.read(r))
		if f.forks >= cfg.MinBranches && len(f.blocks) <= MaxBlocks {
			err = cmp.Or(err, f.visit(visit))
		}
	}
	return err
}

func (f *function) visit(visit func(g *cfg.Graph, unflattened bool)) error {
	indexes, compared := f.stateLocals()
	t := make(tracked)
	for _, local := range indexes {
		t.add(local)
	}
	if len(t) == 0 {
		visit(f.graph(), false)
	} else if g, err := f.resolve(t, false); err != nil {
		visit(f.graph(), false)
		return err
	} else {
		visit(g, false)
	}
	if len(compared) == 0 {
		return nil
	}

	for _, local := range compared {
		t.add(local)
	}
	f.addSources(t)
	g, err := f.resolve(t, true)
	if err == nil {
		visit(g, true)
	}
	return err
}
