package exe

import (
	"errors"
	"slices"
)

// ErrNoCode is the fault of a core file as Linux writes it by default, which
// leaves out the code that the process had mapped from files.
var ErrNoCode = errors.New("a core file without the program's code; scan the program itself, or dump again with coredump_filter set to 0x3f")

// coreHasCode reports whether a core file holds the code at its program's entry point.
func (f *File) coreHasCode(c class, notes Range) bool {
	entry := c.entryPoint(f.src, notes)
	return slices.ContainsFunc(f.Code, func(r Range) bool {
		// The first page of a program is dumped for the sake of its header alone.
		return r.Contains(entry) && r.Size > headSize
	})
}

// entryPoint returns AT_ENTRY from the auxiliary vector among the notes, or 0.
func (c class) entryPoint(src source, notes Range) uint64 {
	const headerSize, auxiliaryVector, atEntry = 12, 6, 9
	padded := func(n uint32) uint64 { return (uint64(n) + 3) &^ 3 }
	b, _ := src.prefix(notes.Offset, min(notes.Size, maxRead))
	for len(b) >= headerSize {
		start := headerSize + padded(c.Uint32(b))
		end := start + padded(c.Uint32(b[4:]))
		if end > uint64(len(b)) {
			break
		}
		if c.Uint32(b[8:]) == auxiliaryVector {
			for pair := b[start:end]; uint64(len(pair)) >= c.pick(8, 16); pair = pair[c.pick(8, 16):] {
				if c.word(pair, 0, 0) == atEntry {
					return c.word(pair, 4, 8)
				}
			}
		}
		b = b[end:]
	}
	return 0
}
