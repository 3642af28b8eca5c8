package exe

import (
	"cmp"
	"slices"
	"strings"
)

const maxName = 4096

// A symbolTable is where a format keeps its symbols, and how to read one.
type symbolTable struct {
	offset, count, size uint64

	// decode reads the record at the given offset in the file, and reports
	// whether it may be a function.
	decode func(record []byte, offset uint64) (symbol, bool)
}

type symbol struct {
	addr, size uint64 // size is zero where the format has none
	name       uint64 // an offset in the file
	nameLimit  uint64 // the width of a name that need not end in a zero byte
}

// Symbol returns the name of the function that holds addr, or "". It reads
// through the tables each time, which suits the few addresses of a report.
func (f *File) Symbol(addr uint64) string {
	i := slices.IndexFunc(f.Code, func(r Range) bool { return r.Contains(addr) })
	if i < 0 {
		return ""
	}
	best, found := symbol{addr: f.Code[i].Addr}, false
	for _, t := range f.symbols {
		offset := t.offset
		for record := range f.src.records(t.offset, t.count, t.size) {
			s, ok := t.decode(record, offset)
			offset += t.size
			if ok && best.addr <= s.addr && s.addr <= addr && (s.size == 0 || addr-s.addr < s.size) {
				best, found = s, true
			}
		}
	}
	// In ELF a symbol without a size is a label, such as runtime.text.
	if !found || f.Format == "ELF" && best.size == 0 {
		return ""
	}
	name, _ := f.src.prefix(best.name, cmp.Or(best.nameLimit, maxName))
	if f.Format == "Mach-O" {
		return strings.TrimPrefix(cString(name), "_")
	}
	return cString(name)
}
