package program

import (
	"context"
	"slices"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// Harmful compiles the program under an overlay that has marks in the hosts, and
// in which no line has moved. It returns the hosts whose marks could make the
// program allocate more than it did.
//
// That can come about in two ways. A value escapes that did not before: say an
// argument, now that the call is not inlined. Or a function that allocates is no
// longer inlined, so that its callers cannot keep the value on their own stacks.
func (p *Program) Harmful(ctx context.Context, marked gocmd.Overlay, hosts []*Func) (map[*Func]bool, error) {
	listings, err := p.explain(ctx, marked)
	if err != nil {
		return nil, err
	}
	after, guilty := readCompilerNotes(listings), map[*Func]bool{}
	for at, n := range after.heap {
		if n > p.notes.heap[at] {
			p.blame(guilty, p.funcAt(at), hosts)
		}
	}
	for _, pkg := range p.Named {
		for _, f := range pkg.Funcs {
			if !f.Startup && p.notes.inlines(f) && !after.inlines(f) && after.allocates(f) {
				p.blame(guilty, f, hosts)
			}
		}
	}
	return guilty, nil
}

// funcAt returns the function around a position, or nil if it was not loaded.
func (p *Program) funcAt(at position) *Func {
	for _, pkg := range p.Named {
		for i := 0; pkg.Path == at.pkg && i < len(pkg.Funcs); i++ {
			if first, last := pkg.Funcs[i].span(); first.file == at.file && first.line <= at.line && at.line <= last.line {
				return pkg.Funcs[i]
			}
		}
	}
	return nil
}

// blame finds the hosts that could have changed how victim is compiled: those
// that were inlined into it or, failing that, itself or any that was inlined.
func (p *Program) blame(guilty map[*Func]bool, victim *Func, hosts []*Func) {
	var reached map[FuncID]Linkage
	if victim != nil {
		reached = p.Calls.Reach(victim.ID)
	}
	for _, isCause := range []func(*Func) bool{
		func(f *Func) bool { return f.Inlinable && reached[f.ID] > Unlinked },
		func(f *Func) bool { return f == victim },
		func(f *Func) bool { return f.Inlinable || f.Generic },
	} {
		for _, f := range hosts {
			if isCause(f) {
				guilty[f] = true
			}
		}
		if slices.ContainsFunc(hosts, isCause) {
			return
		}
	}
}
