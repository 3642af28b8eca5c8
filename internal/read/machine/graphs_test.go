package machine_test

import (
	"fmt"
	"go/build"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

var (
	stripped    = []string{"-ldflags=-s -w"}
	unoptimized = []string{"-ldflags=-s -w", "-gcflags=-N -l"}
)

func TestGraphs(t *testing.T) {
	s := plainSubject()
	targets := []target{
		{name: "pe", platform: "windows/amd64", flags: stripped},
		{name: "macho", platform: "darwin/arm64", flags: stripped},
		{name: "macho-N", platform: "darwin/arm64", flags: unoptimized},
		{name: "pe-386", platform: "windows/386", flags: stripped, long: true},
		{name: "pe-arm64", platform: "windows/arm64", flags: stripped, long: true},
		{name: "macho-amd64", platform: "darwin/amd64", flags: stripped, long: true},
		{name: "pie", flags: []string{"-buildmode=pie", "-ldflags=-s -w"}},
		{name: "pie-ppc64le", platform: "linux/ppc64le", flags: []string{"-buildmode=pie", "-ldflags=-s -w"}, long: true},
		{name: "go1.27", flags: stripped, env: []string{"GOTOOLCHAIN=go1.27.3"}, long: true},
		{name: "v3", flags: stripped, env: []string{"GOAMD64=v3"}, long: true},
	}
	for _, arch := range isa.Names() {
		long := arch != "amd64"
		targets = append(targets,
			target{name: arch, platform: "linux/" + arch, flags: stripped, long: long},
			target{name: arch + "-N", platform: "linux/" + arch, flags: unoptimized, long: long})
	}
	for _, tg := range targets {
		t.Run(tg.name, func(t *testing.T) {
			p := open(t, tg.build(t, s.text()))
			wantPlaces(t, p, s, s.text(), true)
			fast, slow := wantMarks(t, p.Graphs, s), wantMarks(t, p.ReferenceGraphs, s)
			if !maps.Equal(fast, slow) {
				t.Errorf("Graphs gives %v, and ReferenceGraphs %v", fast, slow)
			}
		})
	}
}

// TestShortcuts checks on ordinary code that the fast path drops no function
// in which there is a chain.
func TestShortcuts(t *testing.T) {
	binary, err := os.ReadFile(filepath.Join(build.ToolDir, "link"))
	if err != nil {
		t.Fatal(err)
	}
	chains := func(graphs graphsFunc) map[string]bool {
		var mu sync.Mutex
		found := map[string]bool{}
		err := graphs(t.Context(), func(g *cfg.Graph, unflattened bool) {
			if unflattened {
				return
			}
			for _, chain := range cfg.Locate(g) {
				mu.Lock()
				found[fmt.Sprintf("%x", chain.Branches)] = true
				mu.Unlock()
			}
		})
		if err != nil {
			t.Error(err)
		}
		return found
	}
	p := open(t, binary)
	fast, slow := chains(p.Graphs), chains(p.ReferenceGraphs)
	if len(slow) == 0 {
		t.Fatal("the linker has no chain, so there is nothing to compare")
	}
	if !maps.Equal(fast, slow) {
		t.Errorf("Graphs gives %d chains, and ReferenceGraphs %d", len(fast), len(slow))
	}
}
