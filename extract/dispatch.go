package extract

import (
	"context"
	"fmt"
	"strings"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/wasm"
)

// unwanted is the reason for passing over a file in which there is nothing to read.
const unwanted = "not a kind of file that can hold a mark"

// visit sends a file to its reader.
func (s *scan) visit(ctx context.Context, f walk.File) {
	defer func() {
		// One file that trips a reader must not cost a sweep its other findings.
		if r := recover(); r != nil {
			cause, _, _ := strings.Cut(fmt.Sprint(r), "\n")
			s.skip(f.Path, "gowm failed on this file ("+cause+"); please report it")
		}
	}()
	if s.Progress != nil {
		s.locked(func() { s.Progress(f.Path) })
	}
	if s.trace(ctx, f) {
		f.Opened = true // so it has not been passed over
	}
	for _, p := range f.Programs {
		s.readProgram(ctx, f, machine.New(p), p.Arch, "machine code")
	}
	switch f.Kind {
	case walk.Wasm:
		s.readWasm(ctx, f)
	case walk.Text:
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

func (s *scan) readWasm(ctx context.Context, f walk.File) {
	p, err := wasm.Open(f, f.Size)
	if err != nil {
		s.skip(f.Path, err.Error())
		return
	}
	s.readProgram(ctx, f, p, "wasm", "wasm")
}
