package extract

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/wasm"
	"github.com/gowm/gowm/internal/recognize"
)

// A program is compiled code, native or WebAssembly.
type program interface {
	Graphs(ctx context.Context, visit func(g *cfg.Graph, unflattened bool)) error
	Place(addr uint64) (function, file string, line int)
	Disassemble(addrs []uint64) []string
}

func (s *scan) readNative(ctx context.Context, f walk.File) {
	programs, err := machine.Open(f, f.Size)
	if errors.Is(err, machine.ErrFormat) {
		s.pass(f.Path, walk.Unwanted)
		return
	}
	if err != nil {
		s.skip(f.Path, err.Error())
	}
	for _, p := range programs {
		s.readProgram(ctx, p, Place{Path: f.Path, Arch: p.Arch, From: "machine code"})
	}
}

func (s *scan) readWasm(ctx context.Context, f walk.File) {
	p, err := wasm.Open(f, f.Size)
	if err != nil {
		s.skip(f.Path, err.Error())
		return
	}
	s.readProgram(ctx, p, Place{Path: f.Path, Arch: "wasm", From: "wasm"})
}

func (s *scan) readProgram(ctx context.Context, p program, place Place) {
	all := seen{key: s.Key}
	err := p.Graphs(ctx, func(g *cfg.Graph, unflattened bool) { all.visit("", g, unflattened) })
	if err = cmp.Or(err, all.finish()); err != nil {
		s.skip(place.Path, err.Error())
	} else {
		s.locked(func() { s.result.Binaries++ })
	}
	u := unit{checks: all.checks}
	for _, sighting := range all.sightings {
		f := found{Sighting: sighting, place: place}
		f.place.Address, f.place.Unflattened = fmt.Sprintf("%#x", f.Pos()), f.Unflattened
		f.place.Function, f.place.File, f.place.Line = p.Place(f.Pos())
		if s.Evidence {
			f.excerpt = disassembly(p, sighting)
		}
		u.found = append(u.found, f)
	}
	s.conclude(u)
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
