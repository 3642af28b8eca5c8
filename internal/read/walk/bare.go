package walk

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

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

	// muchCode is more checks than chance or constants give, and a twentieth of
	// those in the smallest program.
	muchCode = 64
)

func (s *search) addPrologue(arch string, at int64) {
	if s.isSwept(arch, at, at) {
		return
	}
	if s.bare == nil {
		s.bare = map[string]*bareCode{}
	}
	code := s.bare[arch]
	if code == nil {
		code = new(bareCode)
		s.bare[arch] = code
	}
	if len(code.ranges) == maxRanges {
		s.unread = cmp.Or(s.unread, error(errFalseStarts))
		return
	}
	code.add(uint64(max(at-codeReach, min(s.programEnd, at), 0)), uint64(at), uint64(min(at+codeReach, s.c.size)))
}

// add takes in the bytes from start to end, around a check at the given offset.
func (b *bareCode) add(start, check, end uint64) {
	b.prologues++
	if len(b.ranges) > 0 {
		last := &b.ranges[len(b.ranges)-1]
		if start <= last.Offset+last.Size && (check-last.Offset)%functionAlign == 0 {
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

func (b *bareCode) endAt(offset int64) {
	last := &b.ranges[len(b.ranges)-1]
	last.Size = min(last.Size, uint64(offset)-last.Offset)
}

func (ps *programs) hasMuchBareCode() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(ps.bare)), func(b *bareCode) bool { return b.prologues >= muchCode })
}

// barePrograms returns one program for each architecture, so that the pieces of
// a mark add up over all its ranges. Beside a program with headers, a few checks
// are only constants in its data.
func (s *search) barePrograms() (files []*exe.File) {
	for _, arch := range slices.Sorted(maps.Keys(s.bare)) {
		if code := s.bare[arch]; s.programEnd == 0 || code.prologues >= muchCode {
			files = append(files, exe.Bare(s.c.section(), s.c.size, arch, code.ranges))
		}
	}
	return files
}

// visitBareCode offers the bare code as a member, where the file itself is not
// waiting to be visited.
func (s *search) visitBareCode() {
	if bare := s.barePrograms(); len(bare) > 0 {
		s.visit(s.c.from(int64(bare[0].Code[0].Offset)), File{Programs: bare})
	}
}
