package machine_test

import (
	"go/build"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine"
)

func BenchmarkCompiler(b *testing.B) {
	f, err := os.Open(filepath.Join(build.ToolDir, "compile"))
	if err != nil {
		b.Skip(err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(info.Size())
	var graphs, blocks, resolved atomic.Int64
	for b.Loop() {
		programs, err := machine.Open(f, info.Size())
		if err != nil {
			b.Fatal(err)
		}
		err = programs[0].Graphs(b.Context(), func(g *cfg.Graph, unflattened bool) {
			graphs.Add(1)
			blocks.Add(int64(g.Len()))
			if unflattened {
				resolved.Add(1)
			}
		})
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(graphs.Load())/float64(b.N), "graphs/op")
	b.ReportMetric(float64(blocks.Load())/float64(b.N), "blocks/op")
	b.ReportMetric(float64(resolved.Load())/float64(b.N), "unflattened/op")
}
