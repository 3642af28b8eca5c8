package machine_test

import (
	"bytes"
	"context"
	"debug/elf"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine"
)

func TestManyFunctions(t *testing.T) {
	marked := function(amd64.mark(43, step))
	const copies = 70_000
	p := open(t, craftELF(elf.EM_X86_64, bytes.Repeat(marked, copies)))
	if n, _, err := countGraphs(t.Context(), p); n != copies || err != nil {
		t.Errorf("got %d graphs and %v; want %d", n, err, copies)
	}
}

// TestNoPrologues has more code than one chunk holds, and nothing in it that
// says where a function starts.
func TestNoPrologues(t *testing.T) {
	marked := amd64.mark(43, bytes.Repeat(step, 30))
	copies := 20 << 20 / len(marked)
	p := open(t, craftELF(elf.EM_X86_64, bytes.Repeat(marked, copies)))
	if n, _, err := countGraphs(t.Context(), p); n != copies || err != nil {
		t.Errorf("got %d graphs and %v; want %d", n, err, copies)
	}
}

func countGraphs(ctx context.Context, p *machine.Program) (graphs, blocks int, err error) {
	var g, b atomic.Int64
	err = p.Graphs(ctx, func(graph *cfg.Graph, _ bool) {
		g.Add(1)
		b.Add(int64(graph.Len()))
	})
	return int(g.Load()), int(b.Load()), err
}

func TestLongFunction(t *testing.T) {
	const branches = 100_000
	code := append(bytes.Repeat(slices.Concat(step, amd64.branch(-12)), branches), amd64.ret...)
	if _, blocks, err := countGraphs(t.Context(), open(t, craftELF(elf.EM_X86_64, code))); blocks < branches || err != nil {
		t.Errorf("got %d blocks and %v", blocks, err)
	}
}

func TestLimits(t *testing.T) {
	for want, code := range map[string][]byte{
		"blocks": bytes.Repeat([]byte{0x74, 0xfc}, cfg.MaxBlocks),
		"MiB":    bytes.Repeat([]byte{0x48, 0xb8, 1, 2, 3, 4, 5, 6, 7, 8}, 2<<20),
	} {
		found, errs := read(craftELF(elf.EM_X86_64, slices.Concat(function(code), function(amd64.mark(43, step)))))
		if !found || !strings.Contains(errs, want) {
			t.Errorf("found %t with errors %q; want the mark, and a limit in %s", found, errs, want)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	p := open(t, craftELF(elf.EM_X86_64, bytes.Repeat(function(amd64.mark(43, step)), 10_000)))
	var visits atomic.Int64
	err := p.Graphs(ctx, func(*cfg.Graph, bool) { visits.Add(1); cancel() })
	if !errors.Is(err, context.Canceled) || visits.Load() > 100 {
		t.Errorf("got %v after %d graphs", err, visits.Load())
	}
}

func TestPanicReachesCaller(t *testing.T) {
	defer func() {
		if cause, _ := recover().(string); !strings.HasPrefix(cause, "in visit") {
			t.Errorf("recovered %q", cause)
		}
	}()
	open(t, craftELF(elf.EM_X86_64, amd64.mark(43, step))).Graphs(t.Context(), func(*cfg.Graph, bool) { panic("in visit") })
}

// A repeated is a file of any size: its headers, and then one piece of code over and over.
type repeated struct{ headers, code []byte }

func (r repeated) ReadAt(b []byte, offset int64) (n int, err error) {
	if offset < codeOffset {
		n = copy(b, r.headers[offset:])
	}
	for n < len(b) {
		n += copy(b[n:], r.code[(offset+int64(n)-codeOffset)%int64(len(r.code)):])
	}
	return n, nil
}

func TestGigabyte(t *testing.T) {
	needLong(t)
	// Memory is claimed by the chunk, so a few chunks show what the worst code needs.
	for name, c := range map[string]struct {
		code []byte
		size uint32
	}{
		"functions": {function(amd64.mark(43, step)), 1 << 30},
		"branches":  {[]byte{0x74, 0xfc}, 48 << 20},
		"returns":   {[]byte{0x74, 0x01, 0xc3}, 48 << 20},
	} {
		headers := patch(craftELF(elf.EM_X86_64, nil), 64+32, words(c.size)...)
		programs, err := machine.Open(repeated{headers, bytes.Repeat(c.code, 1000)}, codeOffset+int64(c.size))
		if err != nil {
			t.Fatal(err)
		}
		start := time.Now()
		graphs, _, err := countGraphs(t.Context(), programs[0])
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		t.Logf("%s: %d graphs in %v, %d MiB from the system, error %v", name, graphs, time.Since(start), stats.Sys>>20, err)
		if stats.Sys > 2<<30 {
			t.Errorf("%s: over 2 GiB", name)
		}
	}
}
