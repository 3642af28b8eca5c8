package machine_test

import (
	"maps"
	"testing"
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
		{name: "go1.27", flags: stripped, env: []string{"GOTOOLCHAIN=go1.27.3"}, long: true},
		{name: "v3", flags: stripped, env: []string{"GOAMD64=v3"}, long: true},
	}
	for _, arch := range []string{"amd64", "arm64", "386", "arm", "riscv64"} {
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
