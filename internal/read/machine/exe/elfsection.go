package exe

import (
	"debug/elf"
	"slices"
)

type elfSection struct {
	Range
	kind  elf.SectionType
	flags elf.SectionFlag
	link  uint32
}

func (c class) section(h []byte) elfSection {
	return elfSection{
		Range: Range{Addr: c.word(h, 12, 16), Offset: c.word(h, 16, 24), Size: c.word(h, 20, 32)},
		kind:  elf.SectionType(c.Uint32(h[4:])),
		flags: elf.SectionFlag(c.word(h, 8, 8)),
		link:  c.Uint32(h[c.pick(24, 40):]),
	}
}

// sections returns the whole section table or none of it.
func (c class) sections(src source, head []byte) ([]elfSection, error) {
	offset, size, count := c.word(head, 32, 40), c.half(head, 46, 58), c.half(head, 48, 60)
	if offset == 0 {
		return nil, nil
	}
	if size != c.pick(40, 64) {
		return nil, ErrDamaged
	}
	first, err := src.bytes(offset, size)
	if err != nil {
		return nil, err
	}
	if count == 0 { // too many for the header's field
		count = c.section(first).Size
	}
	if count > maxRead/size {
		return nil, ErrDamaged
	}
	table, err := src.bytes(offset, count*size)
	if err != nil {
		return nil, err
	}
	sections := make([]elfSection, count)
	for i := range sections {
		sections[i] = c.section(table[uint64(i)*size:])
	}
	return sections, nil
}

// credible reports whether sections start with the null one and name the code
// at the entry point, or any code if there is none. In a debug-info file they
// name code too, but give it no bytes.
func credible(sections []elfSection, entry uint64) bool {
	return len(sections) > 0 && sections[0].kind == elf.SHT_NULL && slices.ContainsFunc(sections, func(s elfSection) bool {
		return s.flags&elf.SHF_EXECINSTR != 0 && (entry == 0 || s.Contains(entry))
	})
}

// addSections takes the file's ranges from its sections.
func (f *File) addSections(c class, sections []elfSection, relocatable bool) {
	if relocatable {
		for i := range sections {
			sections[i].Addr = sections[i].Offset
		}
	}
	for _, s := range sections {
		code := s.flags&elf.SHF_EXECINSTR != 0
		switch s.kind {
		case elf.SHT_NULL, elf.SHT_NOBITS:
			continue
		case elf.SHT_SYMTAB, elf.SHT_DYNSYM:
			if uint64(s.link) < uint64(len(sections)) && len(f.symbols) < 2 {
				f.symbols = append(f.symbols, c.symbolTable(f.Arch, s, sections, relocatable))
			}
		case elf.SHT_DYNAMIC:
			f.useDynamic(c, s.Range)
		}
		if !f.src.has(s.Offset, s.Size) {
			f.fail(ErrCutShort)
		}
		f.reach(s.Offset, s.Size)
		if s.flags&elf.SHF_COMPRESSED != 0 || s.kind == elf.SHT_GNU_HASH {
			f.metadata = append(f.metadata, s.Range)
		}
		if code {
			f.Code = append(f.Code, s.Range)
		}
		if code || s.flags&elf.SHF_ALLOC != 0 {
			f.Loaded = append(f.Loaded, s.Range)
		}
	}
}

func (c class) symbolTable(arch string, s elfSection, sections []elfSection, relocatable bool) symbolTable {
	size := c.pick(16, 24)
	names := sections[s.link].Offset
	return symbolTable{s.Offset, s.Size / size, size, func(b []byte, _ uint64) (symbol, bool) {
		sym := symbol{addr: c.word(b, 4, 8), size: c.word(b, 8, 16), name: names + uint64(c.Uint32(b))}
		index := c.half(b, 14, 6)
		if relocatable && index < uint64(len(sections)) {
			sym.addr += sections[index].Addr
		}
		if arch == "arm" {
			sym.addr &^= 1 // the Thumb bit
		}
		return sym, index != 0 && elf.ST_TYPE(b[c.pick(12, 4)]) == elf.STT_FUNC
	}}
}
