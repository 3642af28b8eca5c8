package isa

import "golang.org/x/arch/arm/armasm"

// arm is the 32-bit instruction set without Thumb, which Go does not emit.
var arm = Arch{
	Order:     le,
	Unit:      4,
	FuncAlign: 4,
	Decode:    decodeARM,
	Reference: referenceARM,
	Prologue: func(code []byte) bool {
		const load, compareSP, subtractSP = 0xe59a1008, 0xe15d0001, 0xe24d2000
		if len(code) < 8 || le.Uint32(code) != load { // MOVW 8(g), R1
			return false
		}
		next := le.Uint32(code[4:])
		return next == compareSP || next&0xfffff000 == subtractSP
	},
	Text: func(code []byte, addr uint64) string {
		inst, err := armasm.Decode(code, armasm.ModeARM)
		if err != nil {
			return ""
		}
		return armasm.GoSyntax(inst, addr, nil, nil)
	},
}

const (
	armAlways    = 14
	armPCAhead   = 8          // the PC reads as this far past the instruction
	armUndefined = 0xf7fabcfd // what Go's assembler writes for UNDEF
)

func decodeARM(code []byte) (int, Kind, int) {
	if len(code) < 4 {
		return 4, Trap, 0
	}
	w := le.Uint32(code)
	switch cond := w >> 28; {
	case w == armUndefined, w&0xfff000f0 == 0xe7f000f0:
		return 4, Trap, 0
	case w&0xfe000000 == 0xfa000000: // BLX to Thumb
		return 4, Call, 0
	case cond > armAlways:
	case w&0x0f000000 == 0x0a000000 && cond == armAlways:
		return 4, Jump, signed(w, 0, 24)*4 + armPCAhead
	case w&0x0f000000 == 0x0a000000:
		return 4, Branch, signed(w, 0, 24)*4 + armPCAhead
	case w&0x0f7f0000 == 0x051f0000 && w>>12&15 != 15: // LDR from a literal pool
		if w&(1<<23) == 0 {
			return 4, Load4, armPCAhead - int(w&0xfff)
		}
		return 4, Load4, armPCAhead + int(w&0xfff)
	case cond != armAlways: // a conditional call or return may also go on
	case w&0x0f000000 == 0x0b000000, w&0x0ffffff0 == 0x012fff30: // BL, BLX
		return 4, Call, 0
	case w&0x0d200000 == 0x04200000, w&0x0e000010 == 0x06000010: // LDRT and media, among the loads
	case w&0x0e000090 == 0x00000090: // multiplications, among the additions
	case w&0x0ffffff0 == 0x012fff10, // BX
		w&0x0e508000 == 0x08108000,                             // LDM with the PC
		w&0x0c50f000 == 0x0410f000,                             // LDR to the PC
		w&0x0df0f000 == 0x0080f000,                             // ADD to the PC
		w&0x0ffffff0 == 0x01a0f000, w&0x0ffff000 == 0x03a0f000: // MOV to the PC
		return 4, Return, 0
	case w == 0xe1a00000, w == 0xe320f000:
		return 4, Nop, 0
	}
	return 4, Plain, 0
}

func referenceARM(code []byte) (int, Kind, int) {
	inst, err := armasm.Decode(code, armasm.ModeARM)
	if err != nil || inst.Op == armasm.UNDEF {
		return decodeARM(code)
	}
	rel, _ := inst.Args[0].(armasm.PCRel)
	mem, _ := inst.Args[1].(armasm.Mem)
	list, _ := inst.Args[0].(armasm.RegList)
	if l, ok := inst.Args[1].(armasm.RegList); ok {
		list = l
	}
	toPC := inst.Args[0] == armasm.PC
	switch op := inst.Op; {
	case op == armasm.B:
		return 4, Jump, int(rel) + armPCAhead
	case op&^15 == armasm.B_EQ:
		return 4, Branch, int(rel) + armPCAhead
	case op&^15 == armasm.LDR_EQ && !toPC && mem.Base == armasm.PC && mem.Mode == armasm.AddrOffset && mem.Sign == 0:
		return 4, Load4, int(mem.Offset) + armPCAhead
	case op == armasm.NOP, op == armasm.MOV && inst.Args[0] == armasm.R0 && inst.Args[1] == armasm.R0:
		return 4, Nop, 0
	}
	switch inst.Op {
	case armasm.BL, armasm.BLX:
		return 4, Call, 0
	case armasm.BX:
		return 4, Return, 0
	case armasm.LDR, armasm.ADD, armasm.MOV, armasm.POP, armasm.LDM, armasm.LDMDA, armasm.LDMDB, armasm.LDMIB:
		if toPC || list>>15 != 0 {
			return 4, Return, 0
		}
	}
	return 4, Plain, 0
}
