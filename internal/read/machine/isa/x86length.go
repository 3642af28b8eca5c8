package isa

const maxX86 = 15 // the longest instruction

// decodeX86 is the [Decoder] for the 32-bit or the 64-bit mode.
func decodeX86(code []byte, mode int) (int, Kind, int) {
	if len(code) < 2*maxX86 {
		var padded [2 * maxX86]byte
		copy(padded[:], code)
		return decodePadded(&padded, mode)
	}
	return decodePadded((*[2 * maxX86]byte)(code), mode)
}

func decodePadded(b *[2 * maxX86]byte, mode int) (int, Kind, int) {
	at, rex, operand, address := 0, byte(0), 4, mode/8
	for ; ; at++ {
		switch op := b[at]; {
		case at == maxX86:
			return 1, Plain, 0
		case mode == 64 && op&0xf0 == 0x40:
			rex = op
			continue
		case oneByteMap[op] == 'p':
			rex = 0 // it counts only just before the opcode
			if op == 0x66 {
				operand = 2
			} else if op == 0x67 {
				address = mode / 16
			}
			continue
		}
		break
	}
	if rex&8 != 0 {
		operand = 4
	}
	op := b[at]
	form := oneByteMap[op]
	at++
	switch {
	case form == 'x':
		form = twoByteMap[b[at]]
		at++
	case form == 'v' && (mode == 64 || b[at] >= 0xc0), form == 'o' && b[at]&0x1f >= 8:
		at, form = vectorForm(b, at, op)
	}
	if form == '3' || form == '4' {
		at++
	}
	modRM := modRMSize(le.Uint16(b[at:]))
	if address == 2 {
		modRM = modRMSize16(b[at])
	}

	switch form {
	case 'm', 'v', 'o', '3':
		return at + modRM, Plain, 0
	case 'B', '4':
		return at + modRM + 1, Plain, 0
	case 'Z':
		return at + modRM + operand, Plain, 0
	case 'b', 'c':
		return at + 1, Plain, 0
	case 'z':
		return at + operand, Plain, 0
	case 'e':
		return at + 3, Plain, 0
	case 'a':
		return at + address, Plain, 0
	case 'q':
		return at + operand + int(rex&8)/2, Plain, 0
	case 't':
		if b[at]>>3&7 > 1 {
			return at + modRM, Plain, 0
		} else if op == 0xf6 {
			return at + modRM + 1, Plain, 0
		}
		return at + modRM + operand, Plain, 0
	case 'g':
		return at + modRM, [8]Kind{2: Call, 3: Call, 4: Indirect, 5: Indirect}[b[at]>>3&7], 0
	case 'f':
		if mode == 64 {
			return at, Plain, 0
		} else if op == 0x9a {
			return at + operand + 2, Call, 0
		}
		return at + operand + 2, Indirect, 0
	case 'j':
		return at + 1, Branch, at + 1 + int(int8(b[at]))
	case 'k':
		return at + 1, Jump, at + 1 + int(int8(b[at]))
	case 'J', 'K', 'C':
		size, delta := at+4, int(int32(le.Uint32(b[at:])))
		if mode == 32 && operand == 2 {
			size, delta = at+2, int(int16(delta))
		}
		if form == 'C' {
			return size, Call, 0
		} else if form == 'K' {
			return size, Jump, size + delta
		}
		return size, Branch, size + delta
	case 'r':
		return at, Return, 0
	case 'R':
		return at + 2, Return, 0
	case 'n':
		return at + modRM, Nop, 0
	case 'N':
		if rex&1 == 0 && b[0] != 0xf3 { // neither XCHG with R8 nor PAUSE
			return at, Nop, 0
		}
	case 'T':
		return at, Trap, 0
	case 'U':
		return at + modRM, Trap, 0
	}
	return at, Plain, 0
}

// vectorForm skips the rest of a VEX, EVEX or XOP prefix and the opcode after
// it, and returns that opcode's letter.
func vectorForm(b *[2 * maxX86]byte, at int, prefix byte) (next int, form byte) {
	table, size := b[at]&0x1f, 2
	switch prefix {
	case 0xc5:
		table, size = 1, 1
	case 0x62:
		table, size = b[at]&7, 3
	}
	op := b[at+size]
	next = at + size + 1
	switch {
	case table == 1 && op == 0x77: // VZEROUPPER
		return next, '.'
	case table == 1 && twoByteMap[op] == 'B', table == 3, table == 8:
		return next, 'B'
	case table == 10:
		return next, 'Z'
	}
	return next, 'm'
}
