package machine_test

import (
	"debug/elf"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/gowm/gowm/cfg"
)

// FuzzFile covers the headers, symbols and relocations of every format, and
// the table of lines.
func FuzzFile(f *testing.F) {
	for _, file := range craftedFiles() {
		f.Add(file.binary)
	}
	f.Add(craftLines(1))
	f.Add(craftBigEndianLines())
	f.Add(craftRelocatedTable())
	f.Fuzz(func(t *testing.T, binary []byte) { read(binary) })
}

// FuzzCode covers the decoders, the regions and the lifters.
func FuzzCode(f *testing.F) {
	machines := []elf.Machine{elf.EM_X86_64, elf.EM_AARCH64, elf.EM_ARM, elf.EM_RISCV, elf.EM_386, elf.EM_LOONGARCH, elf.EM_PPC64, elf.EM_S390}
	for i, a := range []assembler{amd64, arm64, arm, riscv64, amd64, loong64, ppc64le, s390x} {
		f.Add(uint8(i), a.mark(43, words(0xc0ff0113)))
	}
	f.Add(uint8(0), tableDispatcher(false))
	// MOVZ, MOVK, CMP, CSEL, STR, LDR; then MOV, CMP, MOVEQ, STR, LDR.
	f.Add(uint8(1), arm64.mark(9, words(0xd2800121, 0xf2a00241, 0xf100043f, 0x9a820023, 0xf90007e3, 0xf94007e1)))
	f.Add(uint8(2), arm.mark(9, words(0xe3a01005, 0xe3500001, 0x03a01007, 0xe58d1004, 0xe59d0004)))
	f.Fuzz(func(t *testing.T, arch uint8, code []byte) {
		p := open(t, craftELF(machines[int(arch)%len(machines)], code))
		ignore := func(*cfg.Graph, bool) {}
		p.Graphs(t.Context(), ignore)
		p.ReferenceGraphs(t.Context(), ignore)
		p.Disassemble([]uint64{codeAddr, codeAddr + uint64(len(code))/2, codeAddr + uint64(len(code)) - 1})
	})
}

// craftLines returns a program of two functions, with a table that names them
// and claims to have count.
func craftLines(count uint64) []byte {
	return craftELF(elf.EM_X86_64, withLines(function(amd64.ret), le, count))
}

func craftBigEndianLines() []byte {
	// MOVD 16(g), R10; CMPUBGE R10, R15; RET; padding
	return craftELF(elf.EM_S390, withLines([]byte("\xe3\xa0\xd0\x10\x00\x04\xec\xaf\x00\x03\xa0\x65\x07\xfe\x00\x00"), be, 1))
}

// withLines returns a function of 16 bytes twice, and then their table.
func withLines(function []byte, order binary.AppendByteOrder, count uint64) []byte {
	const names, units, files, values, funcs = 72, 80, 84, 92, 100
	table := []byte{1, 2, 3, 4, 0, 0, 1, 8}
	for _, word := range []uint64{count + 1, 1, 0, names, units, files, values, funcs} {
		table = order.AppendUint64(table, word)
	}
	table = slices.Concat(table, []byte("f\x00g\x00\x00\x00\x00\x00"), words(0), []byte("main.go\x00"),
		[]byte{0, 2, 16, 0, 16, 16, 0, 0}) // file 0 and line 7, for 16 bytes each
	for _, word := range []uint32{
		0, 20, 16, 56, 32, // where each function's code and record start
		0, 0, 0, 0, 0, 1, 4, 0, 0,
		16, 2, 0, 0, 0, 1, 4, 0, 0,
	} {
		table = order.AppendUint32(table, word)
	}
	return slices.Concat(function, function, table)
}
