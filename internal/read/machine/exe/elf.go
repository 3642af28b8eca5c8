package exe

import (
	"bytes"
	"debug/elf"
	"fmt"
)

func isELF(head []byte) bool { return bytes.HasPrefix(head, []byte(elf.ELFMAG)) }

func openELF(src source, head []byte) (*File, error) {
	if len(head) < 64 {
		return nil, ErrCutShort
	}
	c := class{le, elf.Class(head[elf.EI_CLASS]) == elf.ELFCLASS64}
	if elf.Data(head[elf.EI_DATA]) == elf.ELFDATA2MSB {
		c.ByteOrder = be
	}
	f := &File{Format: "ELF", Arch: c.elfArch(elf.Machine(c.Uint16(head[18:]))), src: src}
	kind := elf.Type(c.Uint16(head[16:]))
	relocatable := kind == elf.ET_REL

	// Sections tell code from the data that shares its segment, but a program
	// runs without them, and they may have been overwritten.
	sections, err := c.sections(src, head)
	if err == ErrCutShort || relocatable {
		f.fail(err)
	}
	if relocatable || kind != elf.ET_CORE && credible(sections, c.word(head, 24, 24)) {
		f.reach(c.word(head, 32, 40), uint64(len(sections))*c.pick(40, 64))
		f.addSections(c, sections, relocatable)
	} else {
		f.addSegments(c, head, kind)
	}
	f.settle()
	return f, nil
}

// addSegments takes the file's ranges from its program headers.
func (f *File) addSegments(c class, head []byte, kind elf.Type) {
	offset, size, count := c.word(head, 28, 32), c.half(head, 42, 54), c.half(head, 44, 56)
	if hasUPXMagic(f.src, offset+count*size) {
		f.Fault = ErrPacked
	}
	if count == 0 || size != c.pick(32, 56) {
		f.fail(ErrDamaged)
		return
	}
	if !f.src.has(offset, count*size) {
		f.fail(ErrCutShort)
	}
	var notes Range
	for h := range f.src.records(offset, count, size) {
		r := Range{Addr: c.word(h, 8, 16), Offset: c.word(h, 4, 8), Size: c.word(h, 16, 32)}
		switch elf.ProgType(c.Uint32(h)) {
		case elf.PT_LOAD:
			f.Loaded = append(f.Loaded, r)
			if elf.ProgFlag(c.Uint32(h[c.pick(24, 4):]))&elf.PF_X != 0 {
				f.Code = append(f.Code, r)
			}
		case elf.PT_DYNAMIC:
			f.useDynamic(c, r)
		case elf.PT_NOTE:
			notes = r
		}
	}
	if kind == elf.ET_CORE && !f.coreHasCode(c, notes) {
		f.fail(ErrNoCode)
	}
}

func (c class) elfArch(m elf.Machine) string {
	little := c.ByteOrder == le
	switch {
	case m == elf.EM_X86_64:
		return "amd64"
	case m == elf.EM_386:
		return "386"
	case m == elf.EM_AARCH64 && little:
		return "arm64"
	case m == elf.EM_ARM && little:
		return "arm"
	case m == elf.EM_RISCV && c.wide:
		return "riscv64"
	case m == elf.EM_LOONGARCH:
		return "loong64"
	case m == elf.EM_S390:
		return "s390x"
	case m == elf.EM_PPC64, m == elf.EM_MIPS:
		name := "mips"
		if m == elf.EM_PPC64 {
			name = "ppc"
		}
		if c.wide {
			name += "64"
		}
		if little {
			name += "le"
		}
		return name
	}
	return fmt.Sprintf("machine %d", m)
}
