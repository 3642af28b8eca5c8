package extract

import (
	"context"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/machine/pcln"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/wasm"
)

// unwanted is the reason for passing over a file in which there is nothing to read.
const unwanted = "not a kind of file that can hold a mark"

// visit sends a file to its reader.
func (s *scan) visit(ctx context.Context, f walk.File) {
	defer walk.Survive(f, s.skip)
	s.progress(f.Path)
	traced := s.startTrace(ctx, f)
	defer traced() // f can be read only until visit returns
	for _, p := range f.Programs {
		offset, size := p.Extent()
		about := subject{f.ID, input.Span{Start: offset, End: offset + size}}
		code := machine.New(p)
		s.readProgram(ctx, f, code, about, p.Arch, "machine code")
		s.readProgramOrder(f, code.Lines, about, p.Arch)
	}
	f.Opened = traced() || f.Opened // so it has not been passed over
	switch f.Kind {
	case input.Wasm:
		s.readWasm(ctx, f)
	case input.Text:
		s.readSource(ctx, f)
	default:
		s.passOver(f)
	}
}

// passOver counts a file that is neither source nor WebAssembly, unless
// something else came of it.
func (s *scan) passOver(f walk.File) {
	if len(f.Programs) == 0 && !f.Opened {
		s.pass(f.Path, unwanted)
	}
}

// readWasm finds the marks in a WebAssembly module or component.
func (s *scan) readWasm(ctx context.Context, f walk.File) {
	p, err := wasm.Open(f, f.Size)
	if err != nil {
		s.skip(f.Path, err.Error())
		return
	}
	s.readProgram(ctx, f, p, wholeFile(f.ID), "wasm", FromWasm)
	lines := func() *pcln.Table { return pcln.FindInWasm(p.Memory()) }
	s.readProgramOrder(f, lines, wholeFile(f.ID), "wasm")
}
