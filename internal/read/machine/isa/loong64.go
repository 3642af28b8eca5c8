package isa

import "golang.org/x/arch/loong64/loong64asm"

var loong64 = Arch{
	Order:     le,
	Unit:      4,
	FuncAlign: 16,
	Decode:    decodeLoong64,
	Reference: referenceLoong64,
	Prologue: func(code []byte) bool {
		const load, compareSP, subtractSP = 0x28c042d4, 0x00128e94, 0x02c00078
		if len(code) < 8 || le.Uint32(code) != load { // MOVV 16(g), R20
			return false
		}
		next := le.Uint32(code[4:])
		return next == compareSP || next&0xffc003ff == subtractSP
	},
	Text: func(code []byte, addr uint64) string {
		inst, err := loong64asm.Decode(code)
		if err != nil {
			return ""
		}
		return loong64asm.GoSyntax(inst, addr, nil)
	},
}

// A long offset has its low 16 bits at bit 10, and the rest at bit 0.
func decodeLoong64(code []byte) (int, Kind, int) {
	if len(code) < 4 {
		return 4, Trap, 0
	}
	w := le.Uint32(code)
	offset := w<<16 | w>>10&0xffff
	switch op := w >> 26; {
	case w == 0, w&0xffff8000 == 0x002a0000: // illegal, BREAK
		return 4, Trap, 0
	case w == 0x03400000:
		return 4, Nop, 0
	case op == 0x10, op == 0x11, w&0xfc000200 == 0x48000000: // BEQZ, BNEZ, BCEQZ, BCNEZ
		return 4, Branch, signed(offset, 0, 21) * 4
	case op == 0x13: // JIRL
		return 4, registerJump(w&31, w>>5&31), 0
	case op == 0x14: // B
		return 4, Jump, signed(offset, 0, 26) * 4
	case op == 0x15: // BL
		return 4, Call, 0
	case 0x16 <= op && op <= 0x1b: // BEQ and the like
		return 4, Branch, signed(offset, 0, 16) * 4
	}
	return 4, Plain, 0
}

func referenceLoong64(code []byte) (int, Kind, int) {
	inst, err := loong64asm.Decode(code)
	if err != nil {
		return decodeLoong64(code)
	}
	delta := 0
	for _, arg := range inst.Args {
		if offset, ok := arg.(loong64asm.OffsetSimm); ok {
			delta = int(offset.Imm)
		}
	}
	rd, _ := inst.Args[0].(loong64asm.Reg)
	rj, _ := inst.Args[1].(loong64asm.Reg)
	switch inst.Op {
	case loong64asm.BEQ, loong64asm.BNE, loong64asm.BLT, loong64asm.BGE, loong64asm.BLTU, loong64asm.BGEU,
		loong64asm.BEQZ, loong64asm.BNEZ, loong64asm.BCEQZ, loong64asm.BCNEZ:
		return 4, Branch, delta
	case loong64asm.B:
		return 4, Jump, delta
	case loong64asm.BL:
		return 4, Call, 0
	case loong64asm.JIRL:
		return 4, registerJump(uint32(rd), uint32(rj)), 0
	case loong64asm.BREAK:
		return 4, Trap, 0
	case loong64asm.ANDI:
		if n, _ := inst.Args[2].(loong64asm.Uimm); rd == loong64asm.R0 && rj == loong64asm.R0 && n.Imm == 0 {
			return 4, Nop, 0
		}
	}
	return 4, Plain, 0
}
