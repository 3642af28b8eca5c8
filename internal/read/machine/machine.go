// Package machine reads control-flow graphs from native programs: ELF, PE and
// Mach-O files for the architectures of package isa.
//
//	programs, err := machine.Open(file, size)
//	...
//	err = programs[0].Graphs(ctx, func(g *cfg.Graph, unflattened bool) {
//		chains := cfg.Locate(g)
//		...
//	})
//
// It finds code by the file's headers and functions by the code, so it needs
// no symbols or tables; where they exist, they give names. It never runs the
// program, and knows nothing of marks.
package machine

import (
	"io"
	"sync"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/machine/pcln"
)

// A Program is a native file, or one slice of a universal file. Its methods
// are safe for concurrent use, and read from the file that [Open] was given.
type Program struct {
	Format string // as in [exe.File]
	Arch   string // as GOARCH spells it

	file  *exe.File
	arch  *isa.Arch // nil if unknown
	lines func() *pcln.Table
}

// Open reads a file's headers and returns its programs: one, or one for each
// slice of a universal file. What is wrong with a single program is left for
// [Program.Graphs] to report.
func Open(r io.ReaderAt, size int64) ([]*Program, error) {
	files, err := exe.Open(r, size)
	if err != nil {
		return nil, err
	}
	programs := make([]*Program, len(files))
	for i, f := range files {
		programs[i] = New(f)
	}
	return programs, nil
}

// New returns the program whose code f has located.
func New(f *exe.File) *Program {
	p := &Program{Format: f.Format, Arch: f.Arch, file: f, arch: isa.For(f.Arch)}
	p.lines = sync.OnceValue(p.findLines)
	return p
}

// Place returns the function, source file and line of the code at addr, or
// zero values for those that the program does not tell.
func (p *Program) Place(addr uint64) (function, file string, line int) {
	if table := p.lines(); table != nil {
		function, file, line = table.Lookup(addr)
	}
	if function == "" {
		function = p.file.Symbol(addr)
	}
	return function, file, line
}

// Lines returns the program's table of functions and lines, or nil if it has none.
func (p *Program) Lines() *pcln.Table { return p.lines() }

func (p *Program) findLines() *pcln.Table {
	if p.arch == nil {
		return nil
	}
	return pcln.Find(p.file, p.arch)
}
