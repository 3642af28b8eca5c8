package isa

import "golang.org/x/arch/s390x/s390xasm"

var s390x = Arch{
	Order:     be,
	Unit:      2,
	FuncAlign: 16,
	Decode:    decodeS390X,
	Reference: referenceS390X,
	Prologue:  prologueS390X,
	Text: func(code []byte, addr uint64) string {
		inst, ok := instS390X(code)
		if !ok {
			return ""
		}
		return s390xasm.GoSyntax(inst, addr, nil)
	},
}

// prologueS390X takes any register for the bound: R10 in Go 1.26, and R3 before.
func prologueS390X(code []byte) bool {
	if len(code) < 12 || be.Uint32(code)&0xff0fffff != 0xe300d010 || be.Uint16(code[4:]) != 0x0004 { // MOVD 16(g), R10
		return false
	}
	return be.Uint16(code[6:])&0xff0f == 0xec0f // a comparison with SP, or a subtraction from it
}

// sizeS390X returns the length that an instruction's first two bits give.
func sizeS390X(first byte) int { return [4]int{2, 4, 4, 6}[first>>6] }

const s390xLink = 14 // the register that holds the return address

func decodeS390X(code []byte) (int, Kind, int) {
	size := sizeS390X(code[0])
	if len(code) < size {
		return size, Trap, 0
	}
	op, high, low := code[0], code[1]>>4, code[1]&15
	switch {
	case op == 0: // illegal
		return size, Trap, 0
	case op == 0x07: // BCR
		return size, registerBranch(high, low), 0
	case op == 0x47 && high == 0: // BC
		return size, Nop, 0
	case op == 0x47 && high == 15:
		return size, Indirect, 0
	case op == 0x0d && low != 0, op == 0xa7 && low == 5, op == 0xc0 && low == 5: // BASR, BRAS, BRASL
		return size, Call, 0
	case op == 0xa7 && low == 4: // BRC
		return maskedBranch(size, high, int(int16(be.Uint16(code[2:]))))
	case op == 0xc0 && low == 4: // BRCL
		return maskedBranch(size, high, int(int32(be.Uint32(code[2:]))))
	case op == 0xcc && low == 6: // BRCTH
		return size, Branch, 2 * int(int32(be.Uint32(code[2:])))
	case op == 0xa7 && (low == 6 || low == 7), op == 0x84, op == 0x85, // BRCT, BRCTG, BRXH, BRXLE
		op == 0xec && comparesAndBranches(code[5]):
		return size, Branch, 2 * int(int16(be.Uint16(code[2:])))
	}
	return size, Plain, 0
}

// comparesAndBranches tells CRJ, CIJ, BRXHG and their like by their last byte.
func comparesAndBranches(op byte) bool {
	switch op {
	case 0x44, 0x45, 0x64, 0x65, 0x76, 0x77, 0x7c, 0x7d, 0x7e, 0x7f:
		return true
	}
	return false
}

// maskedBranch decodes a branch whose mask has a bit for each of the four
// condition codes on which it is taken.
func maskedBranch(size int, mask byte, halfwords int) (int, Kind, int) {
	switch mask {
	case 0:
		return size, Nop, 0
	case 15:
		return size, Jump, 2 * halfwords
	}
	return size, Branch, 2 * halfwords
}

// registerBranch returns the kind of a BCR. With R0 it never branches, and a
// conditional return may also go on.
func registerBranch(mask, register byte) Kind {
	switch {
	case mask == 0:
		return Nop
	case mask != 15 || register == 0:
		return Plain
	case register == s390xLink:
		return Return
	}
	return Indirect
}

// instS390X keeps from s390xasm the instructions that are cut short, on which
// it panics.
func instS390X(code []byte) (s390xasm.Inst, bool) {
	if len(code) == 0 || len(code) < sizeS390X(code[0]) {
		return s390xasm.Inst{}, false
	}
	inst, err := s390xasm.Decode(code)
	return inst, err == nil && inst.Op != 0
}

func referenceS390X(code []byte) (int, Kind, int) {
	inst, ok := instS390X(code)
	if !ok {
		return decodeS390X(code)
	}
	halfwords := 0
	for _, arg := range inst.Args {
		switch arg := arg.(type) {
		case s390xasm.RegIm16:
			halfwords = int(int16(arg))
		case s390xasm.RegIm32:
			halfwords = int(int32(arg))
		}
	}
	mask, _ := inst.Args[0].(s390xasm.Mask)
	register, _ := inst.Args[1].(s390xasm.Reg)
	switch inst.Op {
	case s390xasm.BRC, s390xasm.BRCL:
		return maskedBranch(inst.Len, byte(mask), halfwords)
	case s390xasm.BRCT, s390xasm.BRCTG, s390xasm.BRCTH, s390xasm.BRXH, s390xasm.BRXHG, s390xasm.BRXLE, s390xasm.BRXLG,
		s390xasm.CRJ, s390xasm.CGRJ, s390xasm.CLRJ, s390xasm.CLGRJ, s390xasm.CIJ, s390xasm.CGIJ, s390xasm.CLIJ, s390xasm.CLGIJ:
		return inst.Len, Branch, 2 * halfwords
	case s390xasm.BCR:
		return inst.Len, registerBranch(byte(mask), byte(register-s390xasm.R0)), 0
	case s390xasm.BC:
		switch mask {
		case 0:
			return inst.Len, Nop, 0
		case 15:
			return inst.Len, Indirect, 0
		}
	case s390xasm.BRAS, s390xasm.BRASL:
		return inst.Len, Call, 0
	case s390xasm.BASR:
		if register != s390xasm.R0 {
			return inst.Len, Call, 0
		}
	}
	return inst.Len, Plain, 0
}
