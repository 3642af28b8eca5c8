package machine_test

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"encoding/binary"
	"math/big"

	"github.com/gowm/gowm/codec"
)

var le, be = binary.LittleEndian, binary.BigEndian

// Crafted files hold their code at this offset and address.
const codeOffset, codeAddr = 0x200, 0x400200

func pack[T elf.Header64 | elf.Prog64 | elf.Section64 | pe.FileHeader | pe.OptionalHeader64 | pe.SectionHeader32 |
	macho.FileHeader | macho.Segment64 | macho.Section64](b []byte, header T) []byte {
	b, err := binary.Append(b, le, header)
	if err != nil {
		panic(err)
	}
	return b
}

func withCode(headers, code []byte) []byte {
	return append(append(headers, make([]byte, codeOffset-len(headers))...), code...)
}

// craftELF returns an executable with one segment and no sections.
func craftELF(m elf.Machine, code []byte) []byte {
	b := pack(nil, elf.Header64{
		Ident: [16]byte{0x7f, 'E', 'L', 'F', 2, 1, 1}, Type: uint16(elf.ET_EXEC), Machine: uint16(m),
		Phoff: 64, Phentsize: 56, Phnum: 1,
	})
	return withCode(pack(b, elf.Prog64{
		Type: uint32(elf.PT_LOAD), Flags: uint32(elf.PF_X), Off: codeOffset, Vaddr: codeAddr, Filesz: uint64(len(code)),
	}), code)
}

// craftObject returns a relocatable ELF file with one section.
func craftObject(kind elf.SectionType, code []byte) []byte {
	b := pack(nil, elf.Header64{
		Ident: [16]byte{0x7f, 'E', 'L', 'F', 2, 1, 1}, Type: uint16(elf.ET_REL), Machine: uint16(elf.EM_X86_64),
		Shoff: 64, Shentsize: 64, Shnum: 2,
	})
	return withCode(pack(pack(b, elf.Section64{}), elf.Section64{
		Type: uint32(kind), Flags: uint64(elf.SHF_ALLOC | elf.SHF_EXECINSTR), Off: codeOffset, Size: uint64(len(code)),
	}), code)
}

func craftPE(section string, flags uint32, code []byte) []byte {
	b := append(le.AppendUint32(append([]byte("MZ"), make([]byte, 58)...), 64), "PE\x00\x00"...)
	b = pack(b, pe.FileHeader{Machine: pe.IMAGE_FILE_MACHINE_AMD64, NumberOfSections: 1, SizeOfOptionalHeader: 240})
	b = pack(b, pe.OptionalHeader64{Magic: 0x20b, ImageBase: codeAddr - codeOffset})
	s := pe.SectionHeader32{VirtualAddress: codeOffset, SizeOfRawData: uint32(len(code)), PointerToRawData: codeOffset, Characteristics: flags}
	copy(s.Name[:], section)
	return withCode(pack(b, s), code)
}

func craftMachO(cpu macho.Cpu, segment string, code []byte) []byte {
	const commandSize = 72 + 80
	b := append(pack(nil, macho.FileHeader{Magic: macho.Magic64, Cpu: cpu, Type: macho.TypeExec, Ncmd: 1, Cmdsz: commandSize}), 0, 0, 0, 0)
	s := macho.Segment64{Cmd: macho.LoadCmdSegment64, Len: commandSize, Addr: codeAddr, Offset: codeOffset, Filesz: uint64(len(code)), Prot: 5, Nsect: 1}
	copy(s.Name[:], segment)
	return withCode(pack(pack(b, s), macho.Section64{Addr: codeAddr, Size: uint64(len(code)), Offset: codeOffset, Flags: 0x80000400}), code)
}

func craftUniversal(slices ...[]byte) []byte {
	b := be.AppendUint32(be.AppendUint32(nil, macho.MagicFat), uint32(len(slices)))
	offset := 8 + 20*len(slices)
	for _, s := range slices {
		for _, field := range []int{int(le.Uint32(s[4:])), 0, offset, len(s), 0} {
			b = be.AppendUint32(b, uint32(field))
		}
		offset += len(s)
	}
	return append(b, bytes.Join(slices, nil)...)
}

// An assembler writes the few instructions that a mark needs.
type assembler struct {
	machine elf.Machine
	branch  func(delta int) []byte // delta is from the start of the instruction
	ret     []byte
}

func words(ws ...uint32) (b []byte) {
	for _, w := range ws {
		b = le.AppendUint32(b, w)
	}
	return b
}

var (
	amd64 = assembler{elf.EM_X86_64, func(d int) []byte { return append([]byte{0x0f, 0x84}, words(uint32(d-6))...) }, []byte{0xc3}}
	arm64 = assembler{elf.EM_AARCH64, func(d int) []byte { return words(0x54000000 | uint32(d/4)&0x7ffff<<5) }, words(0xd65f03c0)}
	arm   = assembler{elf.EM_ARM, func(d int) []byte { return words(0x0a000000 | uint32(d/4-2)&0xffffff) }, words(0xe12fff1e)}

	loong64 = assembler{elf.EM_LOONGARCH, func(d int) []byte { return words(0x58000085 | uint32(d/4)&0xffff<<10) }, words(0x4c000020)}
	ppc64le = assembler{elf.EM_PPC64, func(d int) []byte { return words(0x41820000 | uint32(d)&0xfffc) }, words(0x4e800020)}
	s390x   = assembler{elf.EM_S390, func(d int) []byte { return be.AppendUint16([]byte{0xa7, 0x84}, uint16(d/2)) }, []byte{0x07, 0xfe}}

	// riscv64 writes the form for far targets: BNE over AUIPC and JALR.
	riscv64 = assembler{elf.EM_RISCV, func(d int) []byte {
		return words(0x00b51663, uint32(d-4+0x800)&^0xfff|0xf97, uint32(d-4)<<20|0xf8067)
	}, words(0x8067)}
)

// mark returns a function that holds the mark of w, with filler in each node.
func (a assembler) mark(w int64, filler []byte) []byte {
	graph, err := codec.Encode(big.NewInt(w), big.NewInt(w).BitLen())
	if err != nil {
		panic(err)
	}
	size := len(filler) + len(a.branch(0))
	start := func(node int) int { return len(filler) + (len(graph)-node)*size }
	code := bytes.Clone(filler) // the header
	for node := len(graph); node > 0; node-- {
		code = append(code, filler...)
		code = append(code, a.branch(max(start(graph[node-1]), 0)-len(code))...)
	}
	guard := a.branch(len(a.branch(0)) + len(code))
	return append(append(guard, code...), a.ret...)
}

var (
	step     = []byte{0x6b, 0xc0, 0x05}                   // IMULL $5, AX, AX
	prologue = []byte{0x49, 0x3b, 0x66, 0x10, 0x76, 0x00} // CMPQ SP, 16(R14); JBE
)

// function returns amd64 code as Go lays a function out: behind a stack check,
// and padded with traps.
func function(code []byte) []byte {
	code = append(bytes.Clone(prologue), code...)
	return append(code, bytes.Repeat([]byte{0xcc}, -len(code)&15)...)
}
