package pcln

import (
	"bytes"
	"encoding/binary"
)

// FindInWasm returns the table in a WebAssembly program's memory, or nil. There is no
// machine code to check a table against, so it takes only one with Go's own header.
// Its addresses are no offsets in the file, but [Table.Lookup] takes those of [Table.Funcs].
func FindInWasm(memory []byte) *Table {
	// The magic number of Go 1.20 and later, padding, the quantum, and the size of a pointer.
	const header = "\xf1\xff\xff\xff" + "\x00\x00" + "\x01" + "\x08"
	for at := 0; ; at++ {
		i := bytes.Index(memory[at:], []byte(header))
		if i < 0 || at+i+maxHeader > len(memory) {
			return nil
		}
		at += i
		t := parseHeader(flatMemory(memory), binary.LittleEndian, memory[at:], uint64(at))
		if t != nil {
			return t
		}
	}
}

// A flatMemory is all that lies from address 0 on.
type flatMemory []byte

func (m flatMemory) Bytes(addr, n uint64) []byte {
	rest := m[min(addr, uint64(len(m))):]
	return rest[:min(n, uint64(len(rest)))]
}
