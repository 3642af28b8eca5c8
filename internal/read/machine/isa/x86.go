package isa

import (
	"bytes"

	"golang.org/x/arch/x86/x86asm"
)

var amd64 = Arch{
	Order:     le,
	Unit:      1,
	FuncAlign: 16,
	Decode:    func(code []byte) (int, Kind, int) { return decodeX86(code, 64) },
	Skim:      skimAMD64,
	Reference: func(code []byte) (int, Kind, int) { return referenceX86(code, 64) },
	Prologue:  prologueAMD64,
	Text:      func(code []byte, addr uint64) string { return textX86(code, addr, 64) },

	prologueMask: ^uint32((compareSP ^ nearLEA) | (compareSP ^ farLEA)),
	prologueBits: compareSP & nearLEA & farLEA,
}

var i386 = Arch{
	Order:     le,
	Unit:      1,
	FuncAlign: 16,
	Decode:    func(code []byte) (int, Kind, int) { return decodeX86(code, 32) },
	Reference: func(code []byte) (int, Kind, int) { return referenceX86(code, 32) },
	Prologue:  prologue386,
	Text:      func(code []byte, addr uint64) string { return textX86(code, addr, 32) },
}

// The first four bytes of the instructions in amd64's stack checks.
const (
	compareSP, compareR12 = 0x10663b49, 0x10663b4d // with 16(R14)
	nearLEA, farLEA       = 0x24648d4c, 0x24a48d4c // LEAQ d(SP), R12, where d has 8 or 32 bits
)

func prologueAMD64(code []byte) bool {
	if len(code) < 12 {
		return false
	}
	switch le.Uint32(code) {
	case compareSP:
		return code[4] == 0x76 || le.Uint16(code[4:]) == 0x860f // JBE
	case nearLEA:
		return le.Uint32(code[5:]) == compareR12
	case farLEA:
		return le.Uint32(code[8:]) == compareR12
	}
	return false
}

// prologue386 looks for a load from thread-local storage, which differs from
// one system to the next, and then for CMPL SP, 8(CX). The match must start
// with that load, or it could start in the function before.
func prologue386(code []byte) bool {
	if len(code) < PrologueSize {
		return false
	}
	segment := code[0]|1 == 0x65 && le.Uint16(code[1:]) == 0x0d8b // MOVL FS:n or GS:n, CX
	global := le.Uint16(code) == 0x0d8b && code[6] == 0x64        // MOVL tls_g, CX; MOVL FS:(CX), CX
	return (segment || global) && bytes.Contains(code[7:18], []byte{0x3b, 0x61, 0x08})
}

func referenceX86(code []byte, mode int) (int, Kind, int) {
	inst, ok := plainX86(code, mode)
	if !ok {
		return decodeX86(code, mode)
	}
	rel, direct := inst.Args[0].(x86asm.Rel)
	delta := inst.Len + int(rel)
	switch inst.Op {
	case x86asm.NOP:
		return inst.Len, Nop, 0
	case x86asm.CALL, x86asm.LCALL:
		return inst.Len, Call, 0
	case x86asm.RET, x86asm.LRET, x86asm.IRET, x86asm.IRETD, x86asm.IRETQ:
		return inst.Len, Return, 0
	case x86asm.HLT, x86asm.UD1, x86asm.UD2:
		return inst.Len, Trap, 0
	case x86asm.INT:
		if inst.Opcode>>24 == 0xcc {
			return inst.Len, Trap, 0
		}
	case x86asm.JMP, x86asm.LJMP:
		if direct {
			return inst.Len, Jump, delta
		}
		return inst.Len, Indirect, 0
	case x86asm.XBEGIN: // its target is for aborts
	default:
		if direct {
			return inst.Len, Branch, delta
		}
	}
	return inst.Len, Plain, 0
}

// plainX86 decodes an instruction with x86asm, unless it is one of those for
// which x86asm gives a wrong length and no error.
func plainX86(code []byte, mode int) (x86asm.Inst, bool) {
	if len(code) > 2 && code[0] == 0xc5 && code[2] == 0x77 { // VZEROUPPER, VZEROALL
		return x86asm.Inst{}, false
	}
	inst, err := x86asm.Decode(code, mode)
	return inst, err == nil && inst.Op != 0 // ENDBR64 comes back as a lone prefix
}

func textX86(code []byte, addr uint64, mode int) string {
	inst, ok := plainX86(code, mode)
	if !ok {
		return ""
	}
	return x86asm.GoSyntax(inst, addr, nil)
}
