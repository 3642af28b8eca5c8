package exe

import (
	"cmp"
	"debug/elf"
	"slices"
	"sync"
)

// maxRelocations keeps the table of relative relocations within 256 MB.
const maxRelocations = 16 << 20

type relocation struct{ addr, value uint64 }

// useDynamic makes [File.Pointer] consult the relocations that the dynamic
// section names. Some linkers leave a relocated word zero in the file.
func (f *File) useDynamic(c class, dynamic Range) {
	if !c.wide {
		return
	}
	load := sync.OnceValue(func() []relocation { return f.relativeRelocations(c, dynamic) })
	f.relocated = func(addr, stored uint64) uint64 {
		if stored != 0 {
			return stored
		}
		table := load()
		i, ok := slices.BinarySearchFunc(table, addr, func(r relocation, addr uint64) int { return cmp.Compare(r.addr, addr) })
		if !ok {
			return 0
		}
		return table[i].value
	}
}

func (f *File) relativeRelocations(c class, dynamic Range) []relocation {
	const entrySize, relaSize = 16, 24
	var addr, size uint64
	for d := range f.src.records(dynamic.Offset, dynamic.Size/entrySize, entrySize) {
		switch c.Uint64(d) {
		case uint64(elf.DT_RELA):
			addr = c.Uint64(d[8:])
		case uint64(elf.DT_RELASZ):
			size = c.Uint64(d[8:])
		}
	}
	i := slices.IndexFunc(f.Loaded, func(r Range) bool { return r.Contains(addr) })
	if i < 0 {
		return nil
	}
	var table []relocation
	offset := f.Loaded[i].Offset + addr - f.Loaded[i].Addr
	for r := range f.src.records(offset, min(size/relaSize, maxRelocations), relaSize) {
		// A relocation that names no symbol is relative, on every architecture.
		if elf.R_SYM64(c.Uint64(r[8:])) == 0 {
			table = append(table, relocation{c.Uint64(r), c.Uint64(r[16:])})
		}
	}
	slices.SortFunc(table, func(a, b relocation) int { return cmp.Compare(a.addr, b.addr) })
	return table
}
