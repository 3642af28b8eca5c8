package extract

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/digest"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/recognize"
)

// A program is compiled code, native or WebAssembly.
type program interface {
	Graphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error
	Place(addr uint64) (function, file string, line int)
	Disassemble(addrs []uint64) []string
}

// readProgram finds the marks in p, which lies in f. Each finding gets arch and from
// as its [Place.Arch] and [Place.From].
func (s *scan) readProgram(ctx context.Context, f walk.File, p program, about subject, arch, from string) {
	collector := recognize.Collector{Keys: s.keys}
	readErr := p.Graphs(ctx, func(g *cfg.Graph, unflattened bool) { collector.Visit("", g, unflattened) })
	sightings, tooManyErr := collector.Finish()
	s.countOrSkip(&s.result.Binaries, f.Path, cmp.Or(readErr, tooManyErr))
	if collector.SawBlank() {
		s.locked(func() { s.result.Masters = append(s.result.Masters, f.Path) })
	}

	isTelling := func(s recognize.Sighting) bool { return !s.ByChance() }
	if s.Evidence && slices.ContainsFunc(sightings, isTelling) {
		s.digest(f)
	}

	locate := func(i int) graph {
		address := sightings[i].Pos()
		g := Graph{Place: Place{Path: f.Path, Arch: arch, From: from, Address: fmt.Sprintf("%#x", address)}}
		g.Function, g.File, g.Line = p.Place(address)
		if s.Evidence {
			g.Excerpt = disassembly(p, sightings[i])
		}
		return graph{Graph: g, subject: about}
	}
	s.conclude(haul{sightings, collector.Checks(), locate})
}

// digest records the SHA-256 of a program, which may be deep in an archive.
func (s *scan) digest(f walk.File) {
	p := Suspect{Path: f.Path}
	p.SHA256, _ = digest.Of(io.NewSectionReader(f, 0, f.Size)) // a report says that "" is unknown
	s.locked(func() { s.result.Programs = append(s.result.Programs, p) })
}

// disassembly returns the instructions of a graph's branches, for a report.
func disassembly(p program, s recognize.Sighting) []Line {
	var lines []Line
	nodes := s.Nodes()
	for _, branch := range s.Chain.Branches {
		instructions := p.Disassemble([]uint64{branch.Pos})
		for _, instruction := range instructions {
			address, text, _ := strings.Cut(strings.TrimSpace(instruction), " ")
			lines = append(lines, Line{At: address, Text: strings.TrimSpace(text)})
		}
		// The last of them is the branch itself.
		if len(instructions) > 0 {
			lines[len(lines)-1].Node = nodes[branch.Pos]
		}
	}
	return lines
}
