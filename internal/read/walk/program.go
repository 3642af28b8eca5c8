package walk

import (
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// programs is what a search knows of the programs in its file.
//
// The search does not skip what their headers call code, but only the Go
// functions that it meets there. Data may share a segment with code, and in a
// dump or a disk image, a header need not be followed by the rest of its file.
type programs struct {
	recent     []placedProgram
	programEnd int64 // the furthest that any reaches
	packed     bool  // one is packed or encrypted, and will be reported as such
	component  bool  // the file is a WebAssembly component, read with its modules
	strayGo    bool  // there is a trace of Go outside them all
	bare       map[string]*bareCode
}

// A placedProgram is a program and its offset in the searched file.
type placedProgram struct {
	*exe.File
	at int64
}

// maxRecent bounds the programs that each signature is checked against. It is
// more than a universal file has slices.
const maxRecent = 48

func (ps *programs) addProgram(at int64, p *exe.File) {
	ps.recent = slices.DeleteFunc(ps.recent, func(old placedProgram) bool { return old.at+old.End() < at })
	ps.recent = append(ps.recent[max(len(ps.recent)+1-maxRecent, 0):], placedProgram{p, at})
	ps.programEnd = max(ps.programEnd, at+p.End())
	ps.packed = ps.packed || at == 0 && (p.Fault == exe.ErrPacked || p.Fault == exe.ErrEncrypted)
	for _, code := range ps.bare {
		code.endAt(at)
	}
}

func (ps *programs) isMetadata(offset int64) bool {
	return slices.ContainsFunc(ps.recent, func(p placedProgram) bool { return p.IsMetadata(offset - p.at) })
}

// isSwept reports whether code for arch, from first to last, is read as part of
// a program that was found before. To be in step with it, first must be aligned
// as instructions are.
func (ps *programs) isSwept(arch string, first, last int64) bool {
	unit := int64(1)
	if set := isa.For(arch); set != nil {
		unit = int64(set.Unit)
	}
	return slices.ContainsFunc(ps.recent, func(p placedProgram) bool {
		return p.Arch == arch && (first-p.at)%unit == 0 && p.IsCode(first-p.at) && p.IsCode(last-p.at)
	})
}

func (s *search) tryNative(_ *magic.Format, m content) attempt {
	r := &counter{r: m.section()}
	files, err := exe.Open(r, m.size)
	a := attempt{work: r.n.Load()}
	if err != nil {
		return a
	}
	p, at := files[0], s.offsetOf(m)
	if p.Foreign() || len(p.Code) == 0 {
		return a
	}
	a.real = true
	if last := p.Code[len(p.Code)-1]; s.isSwept(p.Arch, at+int64(p.Code[0].Offset), at+int64(last.Offset+last.Size-1)) {
		return a // a slice of a universal file, or a program in a core file
	}
	s.addProgram(at, p)
	m.size = p.End()
	a.work += m.size
	s.found(m, func() error {
		s.visit(m, File{Programs: files})
		return nil
	})
	return a
}
