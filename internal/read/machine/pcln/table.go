// Package pcln names functions and lines from the table that Go 1.18 and later
// link into every program for the sake of tracebacks.
//
// Unlike debug/gosym it does not rely on the table's magic number, which
// obfuscators change, nor on a section's name, nor on the text start, which is
// zero since Go 1.26. It reads only the few entries that a lookup needs, so no
// count in the table decides the size of an allocation.
package pcln

import (
	"bytes"
	"encoding/binary"
	"sort"
)

// Memory is a loaded program.
type Memory interface {
	// Bytes returns up to n bytes at addr.
	Bytes(addr, n uint64) []byte
}

// A Table is a program's table of functions and lines.
type Table struct {
	mem     Memory
	order   binary.ByteOrder
	magic   uint32
	text    uint64 // the address from which entries are counted
	quantum uint64 // the unit of distances in the code
	count   int    // of functions

	// The addresses of the table's parts.
	names, units, files, values, funcs uint64
}

// The fields of the runtime's _func that a lookup needs.
const (
	funcName  = 4
	funcFiles = 20
	funcLines = 24
	funcUnit  = 32
)

// IsObfuscated reports whether the table starts with a number that no release of Go
// uses. garble changes it, along with the names.
func (t *Table) IsObfuscated() bool { return t.magic < 0xfffffff0 }

// maxString is where the name of a function or a file is cut off.
const maxString = 4096

// Lookup returns what the table says of the code at addr.
func (t *Table) Lookup(addr uint64) (function, file string, line int) {
	offset := addr - t.text
	i := sort.Search(t.count+1, func(i int) bool { return t.entry(i) > offset }) - 1
	if i < 0 || i >= t.count {
		return "", "", 0
	}
	offset -= t.entry(i)
	f := t.funcs + t.uint32(t.funcs+8*uint64(i)+4)
	function = t.string(t.names + t.uint32(f+funcName))
	return function, t.fileAt(f, offset), max(t.value(t.uint32(f+funcLines), offset), 0)
}

// fileAt returns the file of the code at an offset into the function whose record is at f, or "".
func (t *Table) fileAt(f, offset uint64) string {
	n := t.value(t.uint32(f+funcFiles), offset)
	if n < 0 {
		return ""
	}
	name := t.uint32(t.units + 4*(t.uint32(f+funcUnit)+uint64(n)))
	if name == 1<<32-1 {
		return ""
	}
	return t.string(t.files + name)
}

// entry returns where function i starts, from the start of the text. After the
// last function comes the end of the text.
func (t *Table) entry(i int) uint64 { return t.uint32(t.funcs + 8*uint64(i)) }

// value returns what a run-length table gives for an offset into its function, or -1.
func (t *Table) value(table, offset uint64) int {
	if table == 0 {
		return -1
	}
	// Its length is not recorded. The largest that is read covers a million lines.
	for size := uint64(4 << 10); size <= 4<<20; size *= 32 {
		runs := t.mem.Bytes(t.values+table, size)
		value, end := int64(-1), uint64(0)
		for {
			delta, n := binary.Varint(runs)
			length, m := binary.Uvarint(runs[max(n, 0):])
			if n <= 0 || m <= 0 {
				break
			}
			if delta == 0 && end > 0 {
				return -1
			}
			runs, value, end = runs[n+m:], value+delta, end+length*t.quantum
			if offset < end {
				return int(int32(value))
			}
		}
	}
	return -1
}

func (t *Table) uint32(addr uint64) uint64 {
	if b := t.mem.Bytes(addr, 4); len(b) == 4 {
		return uint64(t.order.Uint32(b))
	}
	return 0
}

func (t *Table) string(addr uint64) string {
	b, _, _ := bytes.Cut(t.mem.Bytes(addr, maxString), []byte{0})
	return string(b)
}
