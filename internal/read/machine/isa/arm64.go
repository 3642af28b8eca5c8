package isa

import "golang.org/x/arch/arm64/arm64asm"

var arm64 = Arch{
	Order:     le,
	Unit:      4,
	FuncAlign: 16,
	Decode:    decodeARM64,
	Reference: referenceARM64,
	Prologue: func(code []byte) bool {
		const load, compareSP, subtractSP = 0xf9400b90, 0xeb3063ff, 0xd10003f1
		if len(code) < 8 || le.Uint32(code) != load { // MOVD 16(g), R16
			return false
		}
		next := le.Uint32(code[4:])
		return next == compareSP || next&0xff8003ff == subtractSP
	},
	Text: func(code []byte, addr uint64) string {
		inst, err := arm64asm.Decode(code)
		if err != nil {
			return ""
		}
		return arm64asm.GoSyntax(inst, addr, nil, nil)
	},
}

func decodeARM64(code []byte) (int, Kind, int) {
	if len(code) < 4 {
		return 4, Trap, 0
	}
	switch w := le.Uint32(code); {
	case w>>16 == 0: // UDF
		return 4, Trap, 0
	case w&0x18000000 != 0x10000000 && w&0x3b000000 != 0x18000000:
	case w&0xfc000000 == 0x14000000: // B
		return 4, Jump, signed(w, 0, 26) * 4
	case w&0xfc000000 == 0x94000000, w&0xfefff000 == 0xd63f0000: // BL, BLR
		return 4, Call, 0
	case w&0xff00000e == 0x5400000e: // B.AL
		return 4, Jump, signed(w, 5, 19) * 4
	case w&0xff000000 == 0x54000000, w&0x7e000000 == 0x34000000: // B.cond, CBZ, CBNZ
		return 4, Branch, signed(w, 5, 19) * 4
	case w&0x7e000000 == 0x36000000: // TBZ, TBNZ
		return 4, Branch, signed(w, 5, 14) * 4
	case w&0xfefff000 == 0xd61f0000: // BR
		return 4, Indirect, 0
	case w&0xfffff000 == 0xd65f0000: // RET
		return 4, Return, 0
	case w&0xffe0001f == 0xd4200000: // BRK
		return 4, Trap, 0
	case w == 0xd503201f:
		return 4, Nop, 0
	case w&0xff000000 == 0x18000000, w&0xff000000 == 0x98000000: // LDR W, LDRSW
		return 4, Load4, signed(w, 5, 19) * 4
	case w&0xff000000 == 0x58000000: // LDR X
		return 4, Load8, signed(w, 5, 19) * 4
	}
	return 4, Plain, 0
}

func referenceARM64(code []byte) (int, Kind, int) {
	inst, err := arm64asm.Decode(code)
	if err != nil { // atomics, pointer authentication, UDF
		return decodeARM64(code)
	}
	delta, relative := 0, false
	for _, arg := range inst.Args {
		if rel, ok := arg.(arm64asm.PCRel); ok {
			delta, relative = int(rel), true
		}
	}
	switch inst.Op {
	case arm64asm.B:
		if cond, ok := inst.Args[0].(arm64asm.Cond); ok && cond.Value < 14 {
			return 4, Branch, delta
		}
		return 4, Jump, delta
	case arm64asm.CBZ, arm64asm.CBNZ, arm64asm.TBZ, arm64asm.TBNZ:
		return 4, Branch, delta
	case arm64asm.BL, arm64asm.BLR:
		return 4, Call, 0
	case arm64asm.BR:
		return 4, Indirect, 0
	case arm64asm.RET:
		return 4, Return, 0
	case arm64asm.BRK:
		return 4, Trap, 0
	case arm64asm.NOP:
		return 4, Nop, 0
	case arm64asm.LDR, arm64asm.LDRSW:
		switch r, _ := inst.Args[0].(arm64asm.Reg); {
		case !relative || r > arm64asm.XZR:
		case r <= arm64asm.WZR || inst.Op == arm64asm.LDRSW:
			return 4, Load4, delta
		default:
			return 4, Load8, delta
		}
	}
	return 4, Plain, 0
}
