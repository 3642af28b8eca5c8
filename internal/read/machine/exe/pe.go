package exe

import (
	"bytes"
	"debug/pe"
	"fmt"
)

const (
	peSignature = "PE\x00\x00"
	pe32Plus    = 0x20b // the magic of the 64-bit optional header
)

// isPE reports whether head starts a PE file rather than a DOS program or a
// text that begins with "MZ". A signature that lies beyond head is believed
// if its offset is one that a linker would choose.
func isPE(head []byte) bool {
	if len(head) < 64 || !bytes.HasPrefix(head, []byte("MZ")) {
		return false
	}
	at := uint64(le.Uint32(head[60:]))
	if at+4 <= uint64(len(head)) {
		return string(head[at:at+4]) == peSignature
	}
	return at < 1<<16 && at%4 == 0
}

func openPE(src source, head []byte) (*File, error) {
	const headerSize, sectionSize = 24, 40
	at := uint64(le.Uint32(head[60:]))
	h, err := src.bytes(at, headerSize)
	if err != nil {
		return nil, err
	}
	if string(h[:4]) != peSignature {
		return nil, ErrFormat
	}
	optional, err := src.bytes(at+headerSize, uint64(le.Uint16(h[20:])))
	if err != nil {
		return nil, err
	}
	f := &File{Format: "PE", Arch: peArch(le.Uint16(h[4:])), src: src}
	base := imageBase(optional)
	table, count := at+headerSize+uint64(len(optional)), uint64(le.Uint16(h[6:]))
	if !src.has(table, count*sectionSize) {
		f.fail(ErrCutShort)
	}
	var starts []uint64
	for s := range src.records(table, count, sectionSize) {
		r := Range{Addr: base + uint64(le.Uint32(s[12:])), Offset: uint64(le.Uint32(s[20:])), Size: uint64(le.Uint32(s[16:]))}
		starts = append(starts, r.Addr)
		if name := cString(s[:8]); name == "UPX0" || name == "UPX1" {
			f.Fault = ErrPacked
		}
		if r.Offset == 0 {
			continue
		}
		f.reach(r.Offset, r.Size)
		if virtual := uint64(le.Uint32(s[8:])); virtual != 0 {
			r.Size = min(r.Size, virtual)
		}
		if len(f.Loaded) == 0 && r.Offset >= 32 && hasUPXMagic(src, r.Offset-32) {
			f.Fault = ErrPacked // with its sections renamed
		}
		f.Loaded = append(f.Loaded, r)
		switch flags := le.Uint32(s[36:]); {
		case flags&(pe.IMAGE_SCN_CNT_CODE|pe.IMAGE_SCN_MEM_EXECUTE) != 0:
			f.Code = append(f.Code, r)
		case flags&pe.IMAGE_SCN_MEM_DISCARDABLE != 0 && s[0] == '/': // a long name, as .zdebug_info is
			f.metadata = append(f.metadata, r)
		}
	}
	f.reach(certificates(optional))
	f.symbols = []symbolTable{coffSymbols(uint64(le.Uint32(h[12:])), uint64(le.Uint32(h[16:])), starts)}
	f.settle()
	return f, nil
}

// certificates returns where the signature is, which follows the sections.
func certificates(optional []byte) (offset, size uint64) {
	at := 128
	if len(optional) >= 2 && le.Uint16(optional) == pe32Plus {
		at = 144
	}
	if len(optional) < at+8 {
		return 0, 0
	}
	return uint64(le.Uint32(optional[at:])), uint64(le.Uint32(optional[at+4:]))
}

func imageBase(optional []byte) uint64 {
	switch {
	case len(optional) < 32:
		return 0
	case le.Uint16(optional) == pe32Plus:
		return le.Uint64(optional[24:])
	}
	return uint64(le.Uint32(optional[28:]))
}

// coffSymbols describes a symbol table, given the address of each section.
func coffSymbols(offset, count uint64, starts []uint64) symbolTable {
	const size, function = pe.COFFSymbolSize, 0x20
	return symbolTable{offset, count, size, func(b []byte, at uint64) (symbol, bool) {
		section := int(le.Uint16(b[12:])) - 1
		if section < 0 || section >= len(starts) || le.Uint16(b[14:]) != function {
			return symbol{}, false
		}
		sym := symbol{addr: starts[section] + uint64(le.Uint32(b[8:])), name: at, nameLimit: 8}
		if le.Uint32(b) == 0 { // a long name, kept after the table
			sym.name, sym.nameLimit = offset+count*size+uint64(le.Uint32(b[4:])), 0
		}
		return sym, true
	}}
}

func peArch(machine uint16) string {
	switch machine {
	case pe.IMAGE_FILE_MACHINE_AMD64:
		return "amd64"
	case pe.IMAGE_FILE_MACHINE_I386:
		return "386"
	case pe.IMAGE_FILE_MACHINE_ARM64:
		return "arm64"
	case pe.IMAGE_FILE_MACHINE_ARM, pe.IMAGE_FILE_MACHINE_ARMNT:
		return "arm"
	case pe.IMAGE_FILE_MACHINE_RISCV64:
		return "riscv64"
	}
	return fmt.Sprintf("machine %#x", machine)
}
