package exe

import (
	"debug/macho"
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrEncrypted is the fault of a program as the App Store delivers it.
var ErrEncrypted = errors.New("the code is encrypted; get a decrypted copy")

const (
	loadSignature     macho.LoadCmd = 0x1d
	loadEncryption    macho.LoadCmd = 0x21
	loadEncryption64  macho.LoadCmd = 0x2c
	loadChainedFixups macho.LoadCmd = 0x80000034
	typeDebugInfo     macho.Type    = 10
)

func isMachO(head []byte) bool {
	return len(head) >= 4 && (le.Uint32(head)|1 == macho.Magic64 || be.Uint32(head)|1 == macho.Magic64)
}

func openMachO(src source, head []byte) (*File, error) {
	if len(head) < 32 {
		return nil, ErrCutShort
	}
	var order binary.ByteOrder = le
	if be.Uint32(head)|1 == macho.Magic64 {
		order = be
	}
	c := class{order, order.Uint32(head) == macho.Magic64}
	f := &File{Format: "Mach-O", Arch: machOArch(c.Uint32(head[4:])), src: src}
	if macho.Type(c.Uint32(head[12:])) == typeDebugInfo {
		return f, nil // it describes code that it does not hold
	}
	start, size := c.pick(28, 32), uint64(c.Uint32(head[20:]))
	commands, err := src.bytes(start, size)
	if err != nil {
		return nil, err
	}
	for range c.Uint32(head[16:]) {
		if len(commands) < 8 || c.Uint32(commands[4:]) < 8 || uint64(c.Uint32(commands[4:])) > uint64(len(commands)) {
			f.fail(ErrDamaged)
			break
		}
		n := c.Uint32(commands[4:])
		f.addCommand(c, commands[:n])
		commands = commands[n:]
	}
	if hasUPXMagic(src, start+size) {
		f.Fault = ErrPacked
	}
	f.settle()
	return f, nil
}

func (f *File) addCommand(c class, b []byte) {
	switch macho.LoadCmd(c.Uint32(b)) {
	case macho.LoadCmdSegment:
		f.addSegment(class{c.ByteOrder, false}, b)
	case macho.LoadCmdSegment64:
		f.addSegment(class{c.ByteOrder, true}, b)
	case macho.LoadCmdSymtab:
		if len(b) >= 24 {
			f.symbols = []symbolTable{machOSymbols(c, b)}
		}
	case loadEncryption, loadEncryption64:
		if len(b) >= 20 && c.Uint32(b[16:]) != 0 {
			f.fail(ErrEncrypted)
		}
	case loadSignature:
		if len(b) >= 16 {
			f.metadata = append(f.metadata, Range{Offset: uint64(c.Uint32(b[8:])), Size: uint64(c.Uint32(b[12:]))})
		}
	case loadChainedFixups:
		f.relocated = f.unchain
	}
}

func (f *File) addSegment(c class, b []byte) {
	const executable, instructions = 4, 0x80000400
	headerSize, sectionSize := c.pick(56, 72), c.pick(68, 80)
	if uint64(len(b)) < headerSize {
		f.fail(ErrDamaged)
		return
	}
	segment := Range{Addr: c.word(b, 24, 24), Offset: c.word(b, 32, 40), Size: c.word(b, 36, 48)}
	switch cString(b[8:24]) {
	case "__XHDR", "UPX_DATA":
		f.Fault = ErrPacked
	case "__DWARF":
		f.metadata = append(f.metadata, segment)
	}
	if segment.Size == 0 {
		return
	}
	f.Loaded = append(f.Loaded, segment)
	before := len(f.Code)
	for s := b[headerSize:]; uint64(len(s)) >= sectionSize; s = s[sectionSize:] {
		if c.Uint32(s[c.pick(56, 64):])&instructions != 0 {
			offset := uint64(c.Uint32(s[c.pick(40, 48):]))
			f.Code = append(f.Code, Range{Addr: c.word(s, 32, 32), Offset: offset, Size: c.word(s, 36, 40)})
		}
	}
	if len(f.Code) == before && c.Uint32(b[c.pick(44, 60):])&executable != 0 {
		f.Code = append(f.Code, segment)
	}
}

// unchain decodes a chained fixup. Its low 36 bits are the target's address
// in one format, and its distance from the Mach-O header in the other.
func (f *File) unchain(_, stored uint64) uint64 {
	target := stored & (1<<36 - 1)
	if len(f.Loaded) > 0 && target < f.Loaded[0].Addr {
		target += f.Loaded[0].Addr
	}
	return target
}

func machOSymbols(c class, command []byte) symbolTable {
	const typeMask, inSection = 0xee, 0x0e
	offset, count, names := c.Uint32(command[8:]), c.Uint32(command[12:]), c.Uint32(command[16:])
	return symbolTable{uint64(offset), uint64(count), c.pick(12, 16), func(b []byte, _ uint64) (symbol, bool) {
		return symbol{addr: c.word(b, 8, 8), name: uint64(names) + uint64(c.Uint32(b))}, b[4]&typeMask == inSection
	}}
}

func machOArch(cpu uint32) string {
	switch macho.Cpu(cpu) {
	case macho.CpuAmd64:
		return "amd64"
	case macho.Cpu386:
		return "386"
	case macho.CpuArm64:
		return "arm64"
	case macho.CpuArm:
		return "arm"
	case macho.CpuPpc:
		return "ppc"
	case macho.CpuPpc64:
		return "ppc64"
	}
	return fmt.Sprintf("cpu %#x", cpu)
}
