package walk

import (
	"cmp"
	"encoding/binary"
	"io"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

func (s *search) tryWasm(_ *magic.Format, m content) attempt {
	module := s.measureWasm(m)
	if module.hasCode {
		m.size = module.size
		s.programEnd = max(s.programEnd, s.offsetOf(m)+m.size)
		s.found(m, func() error {
			s.visit(m, File{Kind: Wasm})
			s.searchWasmData(m, module.data)
			return nil
		})
	}
	return attempt{real: module.hasCode, work: module.size}
}

type wasmLayout struct {
	size    int64
	hasCode bool
	data    span // the content of the data section
}

// measureWasm follows the sections of a module, which does not state its size,
// up to bytes that are no section or one that it has had.
func (in *input) measureWasm(m content) (module wasmLayout) {
	const custom, functions, code, data, lastID = 0, 3, 10, 11, 13
	var seen [lastID + 1]bool
	cur := in.open(m)
	for err := cur.skip(int64(len(magic.WasmSignature))); err == nil; {
		module.size = cur.position()
		id, _ := cur.ReadByte()
		length, _ := binary.ReadUvarint(cur)
		if id > lastID || length == 0 || length >= 1<<32 || id != custom && (seen[id] || seen[data]) {
			break
		}
		seen[id] = true
		start := cur.position()
		err = cur.skip(int64(length))
		switch {
		case err == nil && id == data:
			module.data = span{start, cur.position()}
		case err != nil && id == code:
			module.size = m.size // it is cut short, as its reader will say
		}
	}
	module.hasCode = seen[functions] && seen[code]
	return module
}

// searchWasmData searches the data of the module m as it will be in memory. In
// the file, Go's linker has cut the runs of zeros out of whatever is embedded.
// If the data cannot be laid out, it is left to be searched as it is.
func (s *search) searchWasmData(m content, data span) {
	if data.end == 0 || m.depth >= MaxDepth {
		return
	}
	section := m.from(data.start)
	section.size = data.end - data.start
	segments := &wasmSegments{src: s.open(section)}
	segments.left, _ = binary.ReadUvarint(segments.src)
	memory, err := s.keep(section.unpacked(s.metered(segments)))
	if memory.store == nil {
		return
	}
	defer memory.store.release()
	if err != nil {
		return
	}
	s.searched = span{s.offsetOf(m) + data.start, s.offsetOf(m) + data.end}
	inner := &search{input: s.input, c: memory, programs: programs{programEnd: memory.size}}
	s.report(memory, cmp.Or(inner.run(), inner.whatIsUnread()))
	inner.visitBareCode()
}

// A wasmSegments reads the segments of a data section, with the zeros between them.
type wasmSegments struct {
	src          *cursor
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
			return 0, errDamaged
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
		return n, errDamaged
	}
	return n, nil
}

// next reads the header of a segment at a constant address, the only kind that
// Go writes.
func (w *wasmSegments) next() error {
	const start, end, longestGap = "\x00\x41", 0x0b, 16 << 20
	if b, _ := w.src.Peek(len(start)); string(b) != start {
		return errDamaged
	}
	w.src.Discard(len(start))
	address, err := binary.ReadUvarint(w.src)
	if b, _ := w.src.ReadByte(); err != nil || b != end {
		return errDamaged
	}
	// The linker's sections are not in order, and no file spans two of them.
	if gap := address - w.address; gap <= longestGap {
		w.zeros = gap
	}
	w.bytes, err = binary.ReadUvarint(w.src)
	w.left, w.address = w.left-1, address+w.bytes
	return err
}
