package stamp

import (
	"slices"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/machine/isa"
)

// Code is searched a window at a time. Windows overlap by more than a blank.
const (
	windowStep    = 1 << 20
	windowOverlap = (Nodes + 2) * maxNode
)

// eachWindow gives visit the program's code, and its offset in the file.
func eachWindow(program *exe.File, visit func(code []byte, offset int64)) error {
	var code []byte
	for _, r := range program.Code {
		for at := uint64(0); at < r.Size; at += windowStep {
			size := int(min(windowStep+windowOverlap, r.Size-at))
			code = slices.Grow(code[:0], size)[:size]
			if err := program.Read(code, r, at); err != nil {
				return err
			}
			visit(code, int64(r.Offset+at))
		}
	}
	return nil
}

// findBlanks returns the program's blanks whose tags are of the given kind.
func (m *machine) findBlanks(program *exe.File, kind uint16) ([]blank, error) {
	var blanks []blank
	var done int64 // the end of the last blank, which the next window may hold too
	err := eachWindow(program, func(code []byte, offset int64) {
		for end, tag := range m.tags(code, kind) {
			if b, ok := m.blankAt(code, end); ok && offset+b.offset >= done {
				b.offset, b.tag = offset+b.offset, tag
				blanks, done = append(blanks, b), b.offset+int64(len(b.code))
			}
		}
	})
	return blanks, err
}

// whyNoBlanks looks at a program in which no master's blank was found. It has
// no tags to go by, so it tries every loop that is as short as a first node.
func (m *machine) whyNoBlanks(program *exe.File) error {
	why := errNotMaster
	err := eachWindow(program, func(code []byte, _ int64) {
		for at := 0; at < len(code) && why == errNotMaster; {
			size, kind, delta := m.Decode(code[at:])
			if (kind == isa.Branch || kind == isa.Jump) && delta < 0 && -delta <= min(at, 2*maxNode) {
				nodes, ok := m.nodesAt(code, at+delta)
				if ok && slices.ContainsFunc(nodes, func(n node) bool { return n.target > at+delta }) {
					why = errStamped
				} else if ok {
					why = errLater
				}
			}
			at += size
		}
	})
	if err != nil {
		return err
	}
	return why
}
