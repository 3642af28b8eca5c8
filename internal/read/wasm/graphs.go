package wasm

import (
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
	firstErr := p.damage
	for _, m := range p.modules {
		if err := p.moduleGraphs(ctx, m, visit); firstErr == nil {
			firstErr = err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return firstErr
}

// moduleGraphs visits the graphs of one module. It goes on after a function that
// cannot be read, and returns the first such error.
func (p *Program) moduleGraphs(ctx context.Context, m module, visit func(*cfg.Graph, bool)) error {
	f := function{noReturn: p.noReturn(ctx, m)}
	r := p.reader(span{})
	var firstErr error
	for _, body := range p.functions[m.first:][:m.count] {
		if ctx.Err() != nil {
			break
		}
		if err := f.readAndVisit(r, body, visit); firstErr == nil {
			firstErr = err
		}
	}
	return firstErr
}

// readAndVisit reads a body into f, and visits its graphs if it has branches enough.
// Of a damaged body, it visits the part before the damage.
func (f *function) readAndVisit(r *reader, body span, visit func(*cfg.Graph, bool)) error {
	if body.end-body.start > MaxFunctionSize {
		return overLimit(MaxFunctionSize, "bytes in a function")
	}
	r.reset(body)
	readErr := f.read(r)
	if f.forks < cfg.MinBranches || len(f.blocks) > MaxBlocks {
		return readErr
	}
	visitErr := f.visit(visit)
	if readErr != nil {
		return readErr
	}
	return visitErr
}

// visit calls visit with f's graph and, if f looks flattened, again with the graph
// that is left without its dispatcher.
func (f *function) visit(visit func(g *cfg.Graph, unflattened bool)) error {
	// Resolve the br_tables that stand for goto.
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

	// Resolve the comparisons of a state too.
	for _, local := range compared {
		t.add(local)
	}
	f.addHoisted(t)
	f.addSources(t)
	g, err := f.resolve(t, true)
	if err != nil {
		return err
	}
	visit(g, true)
	return nil
}
