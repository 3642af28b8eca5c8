package extract

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/wasm"
	"github.com/gowm/gowm/internal/text"
)

const (
	// maxBinary is the largest program. Its code is read a part at a time.
	maxBinary = 4 << 30

	// maxOtherText is the largest text that is searched for Go although neither
	// its name nor its start shows any. Larger ones are logs and data.
	maxOtherText = 4 << 20
)

// want tells the walker which files have a reader, and up to what size.
func want(name string, head []byte) int64 {
	switch {
	case machine.Sniff(head) || wasm.Sniff(head):
		return maxBinary
	case source.HasGoName(name), source.IsText(head) && source.LooksLikeGo(text.Decode(head)):
		return source.MaxSize
	case source.IsText(head):
		return -maxOtherText
	}
	return 0
}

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
	head := make([]byte, min(f.Size, walk.HeadSize))
	if _, err := f.ReadAt(head, 0); err != nil && err != io.EOF {
		s.skip(f.Path, err.Error())
		return
	}
	switch {
	case machine.Sniff(head):
		s.readNative(ctx, f)
	case wasm.Sniff(head):
		s.readWasm(ctx, f)
	default:
		s.readSource(ctx, f)
	}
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
		s.readProgram(ctx, f, p, p.Arch, "machine code")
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
