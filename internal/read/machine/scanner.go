package machine

import (
	"context"
	"fmt"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/lift"
	"github.com/gowm/gowm/internal/read/machine/region"
)

// A scanner turns chunks into graphs, one after another, in the same memory.
type scanner struct {
	program   *Program
	visit     func(g *cfg.Graph, unflattened bool)
	reference bool

	lifter *lift.Lifter // nil if the architecture has none
	region region.Region
	cycles region.Cycles
	graph  cfg.Graph
	fault  fault
}

func newScanner(p *Program, visit func(*cfg.Graph, bool), reference bool) *scanner {
	return &scanner{program: p, visit: visit, reference: reference, lifter: lift.New(p.Arch)}
}

// scan cuts a chunk into regions at Go's stack checks. A function has one only at
// its entry, so no loop is cut, however its blocks are laid out. Decoding starts
// afresh there, so data in the code cannot throw it off for long. A function
// without a check shares the region of the one before it.
func (s *scanner) scan(ctx context.Context, c chunk) {
	arch := *s.program.arch
	if s.reference {
		arch.Decode, arch.Skim = arch.Reference, nil
	}
	for start := 0; start < len(c.code) && ctx.Err() == nil; {
		end := arch.NextPrologue(c.code, c.addr, start+1)
		s.region.Sweep(c.code[start:end], c.addr+uint64(start), &arch, arch.Prologue(c.code[start:]))
		s.scanRegion(ctx, c.torn && end == len(c.code))
		start = end
	}
}

// scanRegion visits the functions of the swept region. Each step is dearer than the
// one before, so a cheap test comes first and rules out what cannot hold a mark.
// Torn says that the region was cut off where no function is known to end.
func (s *scanner) scanRegion(ctx context.Context, torn bool) {
	r := &s.region
	if s.lifter != nil {
		r.Tables = s.lifter.Tables(r, s.program.file)
	}
	if !r.Loops() && !torn && !s.reference {
		return
	}
	r.Split()
	for f := range r.Functions() {
		entry := r.Addr + uint64(f.Block(0).Start)
		switch {
		case len(f.Blocks) >= cfg.MaxBlocks:
			s.fail(entry, fmt.Errorf("the function at %#x has more than the limit of %d blocks; inspect it by hand", entry, cfg.MaxBlocks))
			continue
		case torn && f.Size() > maxChunk/2 && int(f.Block(len(f.Blocks)-1).End) > len(r.Code)-cutWindow:
			s.fail(entry, fmt.Errorf("the function at %#x is longer than the limit of %d MiB; inspect it by hand", entry, (maxChunk-cutWindow)>>20))
		}
		if ctx.Err() != nil {
			return
		}
		if len(f.Blocks) < cfg.MinBranches && !s.reference {
			continue
		}
		s.cycles.Find(f)
		if s.cycles.Nodes >= cfg.MinBranches || s.reference {
			f.Graph(&s.graph)
			s.visit(&s.graph, false)
		}
		if s.lifter != nil && s.mayBeFlattened(f) {
			s.unflatten(f, entry)
		}
	}
}

func (s *scanner) mayBeFlattened(f region.Function) bool {
	if s.reference {
		return s.cycles.Nodes > 0
	}
	return len(s.cycles.Large) > 0 && s.lifter.MayHaveDispatcher(f, s.cycles.Large)
}

func (s *scanner) unflatten(f region.Function, entry uint64) {
	flow := s.lifter.Flow(f)
	if flow == nil {
		s.fail(entry, fmt.Errorf("the function at %#x is too large to search for a dispatcher; inspect it by hand", entry))
		return
	}
	g, err := flow.Resolve()
	if err != nil {
		s.fail(entry, fmt.Errorf("%w; inspect the function at %#x by hand", err, entry))
		return
	}
	s.visit(g, true)
}

func (s *scanner) fail(addr uint64, err error) { s.fault = s.fault.or(fault{addr, err}) }
