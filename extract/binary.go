package extract

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/recognize"
)

// A program is compiled code, native or WebAssembly.
type program interface {
	Graphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error
	Place(addr uint64) (function, file string, line int)
	Disassemble(addrs []uint64) []string
}

func (s *scan) readProgram(ctx context.Context, f walk.File, p program, about subject, arch, from string) {
	c := recognize.Collector{Keys: s.keys}
	err := p.Graphs(ctx, func(g *cfg.Graph, unflattened bool) { c.Visit("", g, unflattened) })
	sightings, crowded := c.Finish()
	s.count(&s.result.Binaries, f.Path, cmp.Or(err, crowded))
	if c.SawBlank() {
		s.locked(func() { s.result.Masters = append(s.result.Masters, f.Path) })
	}
	if s.Evidence && slices.ContainsFunc(sightings, func(s recognize.Sighting) bool { return !s.ByChance() }) {
		s.digest(f)
	}
	s.conclude(sightings, c.Checks(), func(i int) graph {
		g, pos := Graph{Place: Place{Path: f.Path, Arch: arch, From: from}}, sightings[i].Pos()
		g.Address = fmt.Sprintf("%#x", pos)
		g.Function, g.File, g.Line = p.Place(pos)
		if s.Evidence {
			g.Excerpt = disassembly(p, sightings[i])
		}
		return graph{g, about}
	})
}

// digest records the SHA-256 of a program, which may be deep in an archive.
func (s *scan) digest(f walk.File) {
	p, h := Suspect{Path: f.Path}, sha256.New()
	if _, err := io.Copy(h, io.NewSectionReader(f, 0, f.Size)); err == nil {
		p.SHA256 = hex.EncodeToString(h.Sum(nil))
	}
	s.locked(func() { s.result.Programs = append(s.result.Programs, p) })
}

func disassembly(p program, s recognize.Sighting) (lines []Line) {
	nodes := s.Nodes()
	for _, b := range s.Chain.Branches {
		instructions := p.Disassemble([]uint64{b.Pos})
		for _, instruction := range instructions {
			at, text, _ := strings.Cut(strings.TrimSpace(instruction), " ")
			lines = append(lines, Line{At: at, Text: strings.TrimSpace(text)})
		}
		if len(instructions) > 0 {
			lines[len(lines)-1].Node = nodes[b.Pos]
		}
	}
	return lines
}
