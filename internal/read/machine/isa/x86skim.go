package isa

// This file is the short way through amd64 code. Nearly every instruction is known
// by its first two bytes: a REX prefix or the escape byte and then the opcode, or
// else the opcode and what follows it. If there is a ModRM byte still to come, it is
// the third. So a length takes two lookups that do not wait for each other, and no
// branch that the processor would mispredict. The rest is left to decodeX86.

import "math/bits"

// skimAMD64 is the [Arch.Skim] for amd64.
func skimAMD64(code []byte, at int, starts []uint64, list *[SkimSize]Inst) (next, count int) {
	code = code[:len(code):len(code)] // which spares a bounds check
	for at+8 <= len(code) && uint(count) < SkimSize-1 {
		form, size := lookUp(le.Uint64(code[at : at+8]))
		if form == uncommon {
			break
		}
		starts[at>>6] |= 1 << (at & 63)
		// To take no branch, list every instruction, and overwrite those that are Plain.
		kept := 0
		if form&kindBits != 0 {
			kept = 1
		}
		list[count].At = at
		at, count = at+size, count+kept
	}
	for i := range list[:count] {
		inst := &list[i]
		w := le.Uint64(code[inst.At : inst.At+8])
		form, size := lookUp(w)
		// A jump ends with its distance, of one byte or four. Put that at the top of w.
		w <<= (64 - 8*size) & 63
		distance := int64(w) >> 32
		if size < 5 {
			distance >>= 24
		}
		inst.Size, inst.Kind, inst.Delta = size, Kind(form&kindBits>>4), size+int(distance)
	}
	return at, count
}

// lookUp takes the first 8 bytes of an instruction, little-endian.
func lookUp(w uint64) (form uint, size int) {
	form = uint(commonForms[bits.ReverseBytes16(uint16(w))])
	return form, int(form&sizeBits) + modRMSize(uint16(w>>16))&-int(form/hasModRM) // a mask of all ones, or none
}

// A form is what the first two bytes of an instruction say of it. It is packed in
// a byte, so that the forms in use stay in the processor's nearest cache.
const (
	sizeBits = 0x0f // without the ModRM operand, if hasModRM is set
	kindBits = 0x70
	hasModRM = 0x80 // at the third byte
	uncommon = 0    // the form of an instruction that two bytes do not settle
)

// commonForms is indexed by the first two bytes, the first of them high.
var commonForms [1 << 16]uint8

func init() {
	of := func(kind Kind, size uint8) uint8 { return uint8(kind)<<4 | size }
	byLetter := [256]uint8{ // Plain unless they say otherwise, and with one byte of opcode
		'.': 1, 'b': 2, 'z': 5, 'q': 5, 'm': 1 | hasModRM, 'B': 2 | hasModRM, 'Z': 5 | hasModRM,
		'j': of(Branch, 2), 'J': of(Branch, 5), 'k': of(Jump, 2), 'K': of(Jump, 5),
		'C': of(Call, 5), 'r': of(Return, 1), 'n': of(Nop, 1) | hasModRM,
	}
	for i := range commonForms {
		first, second := byte(i>>8), byte(i)
		rex := first&0xf0 == 0x40
		switch form := byLetter[oneByteMap[first]]; {
		case first == 0x0f && byLetter[twoByteMap[second]] != uncommon:
			commonForms[i] = byLetter[twoByteMap[second]] + 1
		case rex && first&8 != 0 && oneByteMap[second] == 'q': // an immediate of 64 bits
			commonForms[i] = 10
		case rex && second&0xf0 != 0x40 && byLetter[oneByteMap[second]] != uncommon:
			commonForms[i] = byLetter[oneByteMap[second]] + 1
		case first == 0x90:
			commonForms[i] = of(Nop, 1)
		case !rex && form&hasModRM == 0:
			commonForms[i] = form
		case !rex && second&0xc7 != 4: // or else the size depends on a SIB byte
			commonForms[i] = form&^hasModRM + modRMSizes[second]
		}
	}
}
