package search

import (
	"encoding/binary"
	"io"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// tryWasm has the module that m seems to start with visited, and searches its data.
func (s *search) tryWasm(m input.Content) unpack.Attempt {
	module := s.measureWasm(m)
	if module.hasCode {
		m.Size = module.size
		s.programs.end = max(s.programs.end, s.offsetOf(m)+m.Size)
		if s.admit() {
			s.in.Visit(m, input.File{Kind: input.Wasm})
			s.searchWasmData(m, module.data)
		}
	}
	return unpack.Attempt{Real: module.hasCode, Work: module.size}
}

// A wasmLayout is what the headers of its sections tell of a module.
type wasmLayout struct {
	size    int64
	hasCode bool
	data    input.Span // the content of the data section
}

// measureWasm follows the sections of a module, which does not state its size,
// up to bytes that are no section or one that it has had.
func (s *search) measureWasm(m input.Content) (module wasmLayout) {
	const ( // the ids of sections
		custom    = 0
		functions = 3
		code      = 10
		data      = 11
		lastID    = 13
	)
	var seen [lastID + 1]bool
	cur := s.in.Open(m)
	for err := cur.Skip(int64(len(magic.WasmSignature))); err == nil; {
		module.size = cur.Position()
		id, _ := cur.ReadByte()
		length, _ := binary.ReadUvarint(cur)
		if id > lastID || length == 0 || length >= 1<<32 {
			break
		}
		// Only custom sections may repeat, or come after the data.
		if id != custom && (seen[id] || seen[data]) {
			break
		}
		seen[id] = true
		start := cur.Position()
		err = cur.Skip(int64(length))
		switch {
		case err == nil && id == data:
			module.data = input.Span{Start: start, End: cur.Position()}
		case err != nil && id == code:
			module.size = m.Size // it is cut short, as its reader will say
		}
	}
	module.hasCode = seen[functions] && seen[code]
	return module
}

// searchWasmData searches the data of the module m as it will be in memory. In
// the file, Go's linker has cut the runs of zeros out of whatever is embedded.
// If the data cannot be laid out, it is left to be searched as it is.
func (s *search) searchWasmData(m input.Content, data input.Span) {
	if data.End == 0 || s.in.MayOpen(m) != nil {
		return
	}
	section := m.Tail(data.Start)
	section.Size = data.End - data.Start
	segments := &wasmSegments{src: s.in.Open(section)}
	segments.left, _ = binary.ReadUvarint(segments.src)
	memory, err := s.in.Keep(section.Unpacked(s.in.Metered(segments)))
	if memory.Store == nil {
		return
	}
	defer memory.Store.Release()
	if err != nil {
		return
	}
	s.searched = input.Span{Start: s.offsetOf(m) + data.Start, End: s.offsetOf(m) + data.End}
	inner := &search{in: s.in, c: memory, programs: programs{end: memory.Size}}
	s.in.Report(memory, inner.run())
	inner.visitBareCode()
}

// A wasmSegments reads the segments of a data section, with the zeros between them.
type wasmSegments struct {
	src          *input.Cursor
	left         uint64 // segments
	address      uint64 // after the current segment
	zeros, bytes uint64 // that are still to come of it
}

func (w *wasmSegments) Read(p []byte) (int, error) {
	for w.zeros+w.bytes == 0 {
		if w.left == 0 {
			return 0, io.EOF
		}
		if err := w.next(); err != nil {
			return 0, input.ErrDamaged
		}
	}
	if w.zeros > 0 {
		p = p[:min(uint64(len(p)), w.zeros)]
		clear(p)
		w.zeros -= uint64(len(p))
		return len(p), nil
	}
	n, err := io.ReadFull(w.src, p[:min(uint64(len(p)), w.bytes)])
	w.bytes -= uint64(n)
	if err != nil {
		return n, input.ErrDamaged
	}
	return n, nil
}

// next reads the header of a segment at a constant address, the only kind that
// Go writes.
func (w *wasmSegments) next() error {
	const (
		start      = "\x00\x41" // an active segment, and i32.const
		end        = 0x0b       // of the expression for its address
		longestGap = 16 << 20
	)
	if b, _ := w.src.Peek(len(start)); string(b) != start {
		return input.ErrDamaged
	}
	w.src.Discard(len(start))
	address, err := binary.ReadUvarint(w.src)
	if b, _ := w.src.ReadByte(); err != nil || b != end {
		return input.ErrDamaged
	}
	// The linker's sections are not in order, and no file spans two of them.
	if gap := address - w.address; gap <= longestGap {
		w.zeros = gap
	}
	w.bytes, err = binary.ReadUvarint(w.src)
	w.left--
	w.address = address + w.bytes
	return err
}
