package isa

import "golang.org/x/arch/riscv64/riscv64asm"

var riscv64 = Arch{
	Order:     le,
	Unit:      2,
	FuncAlign: 2,
	Decode:    decodeRISCV,
	Reference: referenceRISCV,
	Prologue: func(code []byte) bool {
		const load, compareSP, subtractSP = 0x010db303, 0x00236063, 0x00010393
		if len(code) < 8 || le.Uint32(code) != load { // MOV 16(g), X6
			return false
		}
		next := le.Uint32(code[4:])
		return next&0x01fff07f == compareSP || next&0x000fffff == subtractSP
	},
	Text: func(code []byte, addr uint64) string {
		inst, err := riscv64asm.Decode(code)
		if err != nil {
			return ""
		}
		return riscv64asm.GoSyntax(inst, addr, nil, nil)
	},
}

func decodeRISCV(code []byte) (int, Kind, int) {
	if len(code) >= 2 && code[0]&3 != 3 {
		kind, delta := decodeCompressed(uint32(le.Uint16(code)))
		return 2, kind, delta
	}
	if len(code) < 4 {
		return 4, Trap, 0
	}
	w := le.Uint32(code)
	rd := w >> 7 & 31
	switch {
	case w&0x7f == 0x63 && w>>13&3 != 1: // BEQ and the like
		return 4, Branch, signed(w>>31<<12|w>>7&1<<11|w>>25&63<<5|w>>8&15<<1, 0, 13)
	case w&0x7f == 0x6f && rd == 0: // JAL
		return 4, Jump, signed(w>>31<<20|w&0xff000|w>>20&1<<11|w>>21&0x3ff<<1, 0, 21)
	case w&0x7f == 0x6f:
		return 4, Call, 0
	case w&0x707f == 0x67:
		return 4, registerJump(rd, w>>15&31), 0
	case w&0x7f == 0x17:
		return farJump(code)
	case w == 0x00100073: // EBREAK
		return 4, Trap, 0
	case w == 0x13:
		return 4, Nop, 0
	}
	return 4, Plain, 0
}

func decodeCompressed(w uint32) (Kind, int) {
	switch {
	case w == 0, w == 0x9002: // illegal, C.EBREAK
		return Trap, 0
	case w&0xef83 == 1: // C.NOP
		return Nop, 0
	case w&0xe003 == 0xa001: // C.J
		return Jump, signed(w>>1&0xb40|w>>7&0x10|w<<2&0x400|w<<1&0x80|w>>2&0xe|w<<3&0x20, 0, 12)
	case w&0xc003 == 0xc001: // C.BEQZ, C.BNEZ
		return Branch, signed(w>>4&0x100|w>>7&0x18|w<<1&0xc0|w>>2&6|w<<3&0x20, 0, 9)
	case w&0xe07f == 0x8002 && w>>7&31 != 0: // C.JR, C.JALR
		return registerJump(w>>12&1, w>>7&31), 0
	}
	return Plain, 0
}

// farJump decodes an AUIPC. With a JALR after it that uses its result and
// links nothing, the two are one jump, of more than a megabyte.
func farJump(code []byte) (int, Kind, int) {
	if len(code) >= 8 {
		upper, lower := le.Uint32(code), le.Uint32(code[4:])
		if lower&0xfffff == 0x67|upper>>7&31<<15 {
			return 8, Jump, int(int32(upper&^0xfff)) + signed(lower, 20, 12)
		}
	}
	return 4, Plain, 0
}

func referenceRISCV(code []byte) (int, Kind, int) {
	inst, err := riscv64asm.Decode(code)
	if err != nil || inst.Enc == 0 {
		return decodeRISCV(code)
	}
	rd, _ := inst.Args[0].(riscv64asm.Reg)
	switch inst.Op {
	case riscv64asm.BEQ, riscv64asm.BNE, riscv64asm.BLT, riscv64asm.BGE, riscv64asm.BLTU, riscv64asm.BGEU:
		offset, _ := inst.Args[2].(riscv64asm.Simm)
		return inst.Len, Branch, int(offset.Imm)
	case riscv64asm.JAL:
		if offset, _ := inst.Args[1].(riscv64asm.Simm); rd == riscv64asm.X0 {
			return inst.Len, Jump, int(offset.Imm)
		}
		return inst.Len, Call, 0
	case riscv64asm.JALR:
		base, _ := inst.Args[1].(riscv64asm.RegOffset)
		return inst.Len, registerJump(uint32(rd), uint32(base.OfsReg)), 0
	case riscv64asm.AUIPC:
		return farJump(code)
	case riscv64asm.EBREAK:
		return inst.Len, Trap, 0
	case riscv64asm.ADDI:
		if n, _ := inst.Args[2].(riscv64asm.Simm); rd == riscv64asm.X0 && inst.Args[1] == riscv64asm.X0 && n.Imm == 0 {
			return inst.Len, Nop, 0
		}
	}
	return inst.Len, Plain, 0
}
