package machine

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/gowm/gowm/cfg"
)

// maxWorkers bounds memory on large machines; reading the file is serial, and
// keeps no more than this many busy.
const maxWorkers = 8

// Graphs calls visit with the graph of each function that has loops enough to
// matter to [cfg.Locate]. If a function seems to be flattened, it is visited
// again without its dispatcher, with unflattened set.
//
// Visit may be called from several goroutines at once, in any order, and g is
// valid only during the call. A block's position is the address of its last
// instruction.
//
// An error means that some of the code was not read; the rest was visited.
func (p *Program) Graphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error {
	return p.scan(ctx, visit, false)
}

// ReferenceGraphs is [Program.Graphs] without its shortcuts, for tests to
// compare with: it decodes with golang.org/x/arch, visits every function, and
// resolves each that has a loop as if it had a dispatcher. It is many times slower.
func (p *Program) ReferenceGraphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error {
	return p.scan(ctx, visit, true)
}

func (p *Program) scan(ctx context.Context, visit func(*cfg.Graph, bool), reference bool) error {
	if len(p.file.Code) == 0 {
		return p.file.Fault
	}
	if p.arch == nil {
		return fmt.Errorf("unknown architecture (%s); scan a build for 386, amd64, arm, arm64 or riscv64", p.Arch)
	}
	chunks := &chunker{file: p.file, arch: p.arch, ranges: p.file.Code}
	scanners := make([]*scanner, min(runtime.GOMAXPROCS(0), maxWorkers))
	var (
		wg sync.WaitGroup

		// A large chunk can need 50 times its size, so they take turns with
		// one scanner's memory.
		largeMu sync.Mutex
		large   = newScanner(p, visit, reference)
	)
	for i := range scanners {
		s := newScanner(p, visit, reference)
		scanners[i] = s
		wg.Go(func() {
			var c chunk
			for ctx.Err() == nil && chunks.next(&c) {
				if len(c.code) <= largeChunk {
					s.scan(ctx, c)
					continue
				}
				largeMu.Lock()
				large.scan(ctx, c)
				largeMu.Unlock()
			}
		})
	}
	wg.Wait()
	fault := large.fault
	for i := range scanners {
		fault = fault.first(scanners[i].fault)
	}
	return cmp.Or(ctx.Err(), p.file.Fault, chunks.err, fault.err)
}

// A fault is an error at an address. Of several, the one at the lowest address
// is reported, so that the message does not depend on timing.
type fault struct {
	addr uint64
	err  error
}

func (f fault) first(g fault) fault {
	if f.err == nil || g.err != nil && g.addr < f.addr {
		return g
	}
	return f
}
