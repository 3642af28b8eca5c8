package search

import (
	"maps"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// programs is what a search knows of the programs in its file.
//
// The search does not skip what their headers call code, but only the Go
// functions that it meets there. Data may share a segment with code, and in a
// dump or a disk image, a header need not be followed by the rest of its file.
type programs struct {
	recent    []placedProgram
	end       int64 // the furthest that any reaches
	packed    bool  // one is packed or encrypted, and will be reported as such
	component bool  // the file is a WebAssembly component, read with its modules
	strayGo   bool  // there is a trace of Go outside them all
	bare      map[string]*bareCode
}

// A placedProgram is a program and its offset in the searched file.
type placedProgram struct {
	*exe.File
	at int64
}

// maxRecent bounds the programs that each signature is checked against. It is
// more than a universal file has slices.
const maxRecent = 48

// add notes a program that starts at the given offset.
func (ps *programs) add(at int64, p *exe.File) {
	// Forget those that end before it, and the oldest if there are too many.
	ps.recent = slices.DeleteFunc(ps.recent, func(old placedProgram) bool { return old.at+old.End() < at })
	ps.recent = append(ps.recent[max(len(ps.recent)+1-maxRecent, 0):], placedProgram{p, at})
	ps.end = max(ps.end, at+p.End())
	if at == 0 && (p.Fault == exe.ErrPacked || p.Fault == exe.ErrEncrypted) {
		ps.packed = true
	}
	for _, code := range ps.bare {
		code.endAt(at)
	}
}

// isMetadata reports whether the byte at offset is some program's debug information or hashes.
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

// tryNative has the program that m seems to start with visited, unless its code is
// read as part of one that was found before.
func (s *search) tryNative(m input.Content) unpack.Attempt {
	r := &counter{r: m.Section()}
	files, err := exe.Open(r, m.Size)
	a := unpack.Attempt{Work: r.n.Load()}
	if err != nil {
		return a
	}
	p := files[0]
	at := s.offsetOf(m)
	if p.Foreign() || len(p.Code) == 0 {
		return a
	}
	a.Real = true
	last := p.Code[len(p.Code)-1]
	firstByte := at + int64(p.Code[0].Offset)
	lastByte := at + int64(last.Offset+last.Size-1)
	if s.programs.isSwept(p.Arch, firstByte, lastByte) {
		return a // a slice of a universal file, or a program in a core file
	}
	s.programs.add(at, p)
	m.Size = p.End()
	a.Work += m.Size
	if s.admit() {
		s.in.Visit(m, input.File{Programs: files})
	}
	return a
}

// bareCode gathers one architecture's code that no header describes, such as a
// dumped text section or a program in a format that gowm does not know.
//
// Nearly every Go function starts by checking the stack bound, so the code is
// taken to be all that lies near such a check. A new range starts where the
// checks change their alignment, as they do between the fragments of a file.
type bareCode struct {
	ranges    []exe.Range
	prologues int
}

const (
	functionAlign = 16
	codeReach     = 64 << 10 // how far from a check there may still be code
	maxRanges     = 1 << 18

	// MuchCode is more checks than chance or constants give, and a twentieth of
	// those in the smallest program.
	MuchCode = 64

	// A whole program has at least WholeCode checks, and minRun in a range on average.
	WholeCode = 1000
	minRun    = 16
)

// addPrologue records the bytes around the start of a Go function as bare code, unless
// they belong to a program with a header.
func (s *search) addPrologue(arch string, at int64) {
	if s.programs.isSwept(arch, at, at) {
		return
	}
	if s.programs.bare == nil {
		s.programs.bare = map[string]*bareCode{}
	}
	code := s.programs.bare[arch]
	if code == nil {
		code = new(bareCode)
		s.programs.bare[arch] = code
	}
	if len(code.ranges) == maxRanges {
		s.doubt(input.ErrFalseStarts)
		return
	}
	afterPrograms := min(s.programs.end, at)
	start := max(at-codeReach, afterPrograms, 0)
	end := min(at+codeReach, s.c.Size)
	code.add(uint64(start), uint64(at), uint64(end))
}

// add takes in the bytes from start to end, around a check at the given offset.
func (b *bareCode) add(start, check, end uint64) {
	b.prologues++
	if len(b.ranges) > 0 {
		last := &b.ranges[len(b.ranges)-1]
		touches := start <= last.Offset+last.Size
		inStep := (check-last.Offset)%functionAlign == 0
		if touches && inStep {
			last.Size = end - last.Offset
			return
		}
		b.endAt(int64(check))
		start = max(start, last.Offset+last.Size)
	}
	start += (check - start) % functionAlign
	// The reader expects functions at aligned addresses, wherever they lie in the file.
	b.ranges = append(b.ranges, exe.Range{Addr: start - start%functionAlign, Offset: start, Size: end - start})
}

// endAt cuts the last range off at offset, if it goes further.
func (b *bareCode) endAt(offset int64) {
	last := &b.ranges[len(b.ranges)-1]
	last.Size = min(last.Size, uint64(offset)-last.Offset)
}

// fragments returns an error if some bare code is too little for a whole program, or
// changes its alignment too often. Compression that copies some bytes as they are, such
// as LZ4, leaves code like that, and so does a file that was cut up.
func (s *search) fragments() error {
	for _, p := range s.barePrograms() {
		code := s.programs.bare[p.Arch]
		if code.prologues < WholeCode || code.prologues < minRun*len(code.ranges) {
			return errFragments
		}
	}
	return nil
}

const errFragments = input.Refusal("has fragments of Go code that make no whole program; if it is compressed or split, unpack or join it first")

// barePrograms returns one program for each architecture, so that the pieces of
// a mark add up over all its ranges. Beside a program with headers, a few checks
// are only constants in its data.
func (s *search) barePrograms() (files []*exe.File) {
	for _, arch := range slices.Sorted(maps.Keys(s.programs.bare)) {
		if code := s.programs.bare[arch]; s.programs.end == 0 || code.prologues >= MuchCode {
			files = append(files, exe.Bare(s.c.Section(), s.c.Size, arch, code.ranges))
		}
	}
	return files
}

// visitBareCode has any bare code visited as a member. It is for a file that has been
// visited already, or never will be; any other has its bare code among its own Programs.
func (s *search) visitBareCode() {
	if bare := s.barePrograms(); len(bare) > 0 {
		s.in.Visit(s.c.Tail(int64(bare[0].Code[0].Offset)), input.File{Programs: bare})
	}
}
