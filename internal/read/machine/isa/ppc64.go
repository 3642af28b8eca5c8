package isa

import (
	"encoding/binary"

	"golang.org/x/arch/ppc64/ppc64asm"
)

// newPPC64 returns 64-bit POWER, whose two byte orders have the same words.
func newPPC64(order binary.ByteOrder) *Arch {
	return &Arch{
		Order:     order,
		Unit:      4,
		FuncAlign: 16,
		Decode:    func(code []byte) (int, Kind, int) { return decodePPC64(code, order) },
		Reference: func(code []byte) (int, Kind, int) { return referencePPC64(code, order) },
		Prologue:  func(code []byte) bool { return prologuePPC64(code, order) },
		Text: func(code []byte, addr uint64) string {
			inst, err := ppc64asm.Decode(code, order)
			if err != nil || inst.Op == 0 {
				return ""
			}
			return ppc64asm.GoSyntax(inst, addr, nil)
		},
	}
}

func prologuePPC64(code []byte, order binary.ByteOrder) bool {
	// Position-independent code first sets R2, in two instructions. The system's
	// linker may make the first a load of a constant.
	if len(code) >= 8 && order.Uint32(code)&0xffe00000 == 0x3c400000 {
		code = code[8:]
	}
	if len(code) < 8 || order.Uint32(code) != 0xeade0010 { // MOVD 16(g), R22
		return false
	}
	const compareSP, subtractSP = 0x7c360840, 0x3ae10000
	next := order.Uint32(code[4:])
	return next == compareSP || next&0xffff0000 == subtractSP
}

const (
	ppc64Always = 0x14 // the bits of a branch's BO field that turn off its two tests

	// The linker writes MOVD 24(R1), R2 over the NOP that follows a call to
	// another library. It counts as that NOP.
	ppc64RestoreTOC = 0xe8410018
)

func decodePPC64(code []byte, order binary.ByteOrder) (int, Kind, int) {
	if len(code) < 4 {
		return 4, Trap, 0
	}
	w := order.Uint32(code)
	always := w>>21&ppc64Always == ppc64Always
	switch {
	case w == 0, w&0xffe007fe == 0x7fe00008: // illegal, TW $31
		return 4, Trap, 0
	case w == 0x60000000, w == 0x7c000378, w == ppc64RestoreTOC: // OR $0, R0 and OR R0, R0
		return 4, Nop, 0
	case w>>26 == 1: // a prefix
		return 8, Plain, 0
	case w&0xfc000003 == 0x48000000: // B
		return 4, Jump, signed(w, 2, 24) * 4
	case w&0xfc000003 == 0x48000001: // BL
		return 4, Call, 0
	case w&0xfc000003 == 0x40000000 && always: // BC
		return 4, Jump, signed(w, 2, 14) * 4
	case w&0xfc000003 == 0x40000000:
		return 4, Branch, signed(w, 2, 14) * 4
	case !always: // a conditional call or return may also go on
	case w&0xfc0003ff == 0x4c000021: // BCLRL, BCCTRL
		return 4, Call, 0
	case w&0xfc0007ff == 0x4c000020: // BCLR
		return 4, Return, 0
	case w&0xfc0007ff == 0x4c000420: // BCCTR
		return 4, Indirect, 0
	}
	return 4, Plain, 0
}

func referencePPC64(code []byte, order binary.ByteOrder) (int, Kind, int) {
	inst, err := ppc64asm.Decode(code, order)
	if err != nil || inst.Op == 0 || inst.Enc == ppc64RestoreTOC {
		return decodePPC64(code, order)
	}
	args := inst.Args
	options, _ := args[0].(ppc64asm.Imm)
	always := options&ppc64Always == ppc64Always
	switch op := inst.Op; {
	case op == ppc64asm.B:
		rel, _ := args[0].(ppc64asm.PCRel)
		return 4, Jump, int(rel)
	case op == ppc64asm.BC:
		rel, _ := args[2].(ppc64asm.PCRel)
		if always {
			return 4, Jump, int(rel)
		}
		return 4, Branch, int(rel)
	case op == ppc64asm.BL, (op == ppc64asm.BCLRL || op == ppc64asm.BCCTRL) && always:
		return 4, Call, 0
	case op == ppc64asm.BCLR && always:
		return 4, Return, 0
	case op == ppc64asm.BCCTR && always:
		return 4, Indirect, 0
	case op == ppc64asm.TW && options == 31:
		return 4, Trap, 0
	case op == ppc64asm.NOP,
		op == ppc64asm.ORI && args[0] == ppc64asm.R0 && args[1] == ppc64asm.R0 && args[2] == ppc64asm.Imm(0),
		op == ppc64asm.OR && args[0] == ppc64asm.R0 && args[1] == ppc64asm.R0 && args[2] == ppc64asm.R0:
		return 4, Nop, 0
	}
	return inst.Len, Plain, 0
}
