package machine

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// maxWorkers bounds memory on large machines; reading the file is serial, and
// keeps no more than this many busy.
const maxWorkers = 8

// Graphs calls visit with the graph of each function whose loops could hold a
// chain for [cfg.Locate]. If a function seems to be flattened, it is visited
// again without its dispatcher, with unflattened set.
//
// Visit may be called from several goroutines at once, in any order, and g is
// valid only during the call. A block's position is the address of its last
// instruction.
//
// An error means that some of the code was not read; the rest was visited.
// A panic in visit comes out of Graphs.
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
		return fmt.Errorf("unknown architecture (%s); scan a build for one of %s", p.Arch, strings.Join(isa.Names(), ", "))
	}
	chunks := &chunker{file: p.file, arch: p.arch, ranges: p.file.Code}
	scanners := make([]*scanner, 1+min(runtime.GOMAXPROCS(0), maxWorkers))
	for i := range scanners {
		scanners[i] = newScanner(p, visit, reference)
	}

	// Scanning a chunk can take 50 times its size in memory. So the large ones are
	// scanned one at a time, all by the first scanner, which does nothing else.
	var turn sync.Mutex
	scanLarge := func(c chunk) {
		turn.Lock()
		defer turn.Unlock()
		scanners[0].scan(ctx, c)
	}
	together(scanners[1:], func(s *scanner) {
		for c := (chunk{}); ctx.Err() == nil && chunks.next(&c); {
			if len(c.code) > largeChunk {
				scanLarge(c)
			} else {
				s.scan(ctx, c)
			}
		}
	})
	var first fault
	for _, s := range scanners {
		first = first.or(s.fault)
	}
	return cmp.Or(ctx.Err(), p.file.Fault, chunks.err, first.err)
}

// together runs work for each scanner at once, and waits. A panic is raised
// again in the caller's goroutine, where it can be recovered from, so that one
// file need not end a whole scan.
func together(scanners []*scanner, work func(*scanner)) {
	panics := make(chan string, len(scanners))
	var wg sync.WaitGroup
	for _, s := range scanners {
		wg.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					panics <- fmt.Sprintf("%v\n\n%s", cause, debug.Stack())
				}
			}()
			work(s)
		})
	}
	wg.Wait()
	if len(panics) > 0 {
		panic(<-panics)
	}
}

// A fault is an error at an address. Of several, the one at the lowest address
// is reported, so that the message does not depend on timing.
type fault struct {
	addr uint64
	err  error
}

func (f fault) or(g fault) fault {
	if f.err == nil || g.err != nil && g.addr < f.addr {
		return g
	}
	return f
}
