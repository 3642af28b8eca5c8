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
			b, ok := m.blankAt(code, end)
			b.offset += offset
			if !ok || b.offset < done {
				continue
			}
			b.tag = tag
			blanks = append(blanks, b)
			done = b.offset + int64(len(b.code))
		}
	})
	return blanks, err
}

// whyNoBlanks returns the error for a program in which no master's blank was found: it
// is stamped already, has blanks of a later format, or is no master at all. There are no
// tags to go by, so it tries every loop that is as short as a first node.
func (m *machine) whyNoBlanks(program *exe.File) error {
	why := errNotMaster
	err := eachWindow(program, func(code []byte, _ int64) {
		for at := 0; at < len(code) && why == errNotMaster; {
			size, kind, delta := m.Decode(code[at:])
			goesBack := (kind == isa.Branch || kind == isa.Jump) && delta < 0
			if goesBack && -delta <= min(at, 2*maxNode) {
				why = m.explainLoop(code, at+delta)
			}
			at += size
		}
	})
	if err != nil {
		return err
	}
	return why
}

// explainLoop returns the error of [machine.whyNoBlanks] that fits the loop at start.
func (m *machine) explainLoop(code []byte, start int) error {
	nodes, ok := m.nodesAt(code, start)
	switch {
	case !ok:
		return errNotMaster
	case slices.ContainsFunc(nodes, func(n node) bool { return n.target > start }):
		return errStamped // in a blank, every edge goes to the header
	}
	return errLater
}
