package lift

const (
	ax place = iota
	cx
	dx
	_
	sp
	_
	si
	di
)

// An x86Inst is an instruction taken apart as far as its opcode. Its methods
// read the operands; which of them apply is for the caller to know.
type x86Inst struct {
	rest    [16]byte // after the opcode, padded with zeros
	size    int      // of rest, without the padding
	op      int      // 0x0fxx after the escape byte
	rex     byte
	short   bool // it has the operand-size prefix
	foreign bool // it has a prefix that moves its memory operand
	long    bool // the processor is in 64-bit mode
	end     uint64
}

func (x *x86Inst) parse(inst []byte, addr uint64, long bool) {
	x.long, x.end = long, addr+uint64(len(inst))
	for len(inst) > 0 {
		b := inst[0]
		inst = inst[1:]
		switch {
		case long && b&0xf0 == 0x40:
			x.rex = b
		case b == 0x66:
			x.short = true
		case b&0xfc == 0x64:
			x.foreign = true
		case b&0xe7 == 0x26, b == 0xf0, b == 0xf2, b == 0xf3:
		case b == 0x0f && len(inst) > 0:
			x.op, x.size = 0x0f00|int(inst[0]), copy(x.rest[:], inst[1:])
			return
		default:
			x.op, x.size = int(b), copy(x.rest[:], inst)
			return
		}
	}
}

func (x *x86Inst) narrow() bool { return x.rex&8 == 0 }

// group returns the part of the opcode that is in the ModRM byte.
func (x *x86Inst) group() byte { return x.rest[0] >> 3 & 7 }

// reg returns the register operand of the ModRM byte.
func (x *x86Inst) reg() place { return place(x.group() | x.rex&4<<1) }

// opReg returns the register that is in the opcode.
func (x *x86Inst) opReg() place { return place(byte(x.op)&7 | x.rex&1<<3) }

// An x86Address is base + index<<scale + offset.
type x86Address struct {
	base, index place // or nowhere
	scale       byte
	offset      int64
}

// address decodes the memory operand, and returns where its bytes end.
func (x *x86Inst) address() (a x86Address, end int) {
	mod, base := x.rest[0]>>6, x.rest[0]&7
	a.index, end = nowhere, 1
	if base == 4 {
		sib := x.rest[1]
		if index := place(sib>>3&7 | x.rex&2<<2); index != sp {
			a.index, a.scale = index, sib>>6
		}
		base, end = sib&7, 2
	}
	a.base = place(base | x.rex&1<<3)
	switch {
	case mod == 1:
		a.offset, end = int64(int8(x.rest[end])), end+1
	case mod == 2, mod == 0 && base == 5:
		a.offset = int64(int32(le.Uint32(x.rest[end:])))
		if mod == 0 {
			a.base = nowhere
			if end == 1 && x.long {
				a.offset += int64(x.end)
			}
		}
		end += 4
	}
	return a, end
}

// rm returns the operand that is a register or memory.
func (x *x86Inst) rm() place {
	if x.rest[0] >= 0xc0 {
		return place(x.rest[0]&7 | x.rex&1<<3)
	}
	if a, _ := x.address(); a.base == sp && a.index == nowhere && !x.foreign {
		return slot(a.offset)
	}
	return nowhere
}

// imm returns the immediate that follows the ModRM operands.
func (x *x86Inst) imm() value {
	if x.rest[0] >= 0xc0 {
		return x.immAt(1)
	}
	_, end := x.address()
	return x.immAt(end)
}

// immAt returns the rest of the instruction as a signed number.
func (x *x86Inst) immAt(at int) value {
	size := x.size - at
	if size < 1 || size > 8 {
		return unknown
	}
	unused := 64 - 8*size
	return constant(int64(le.Uint64(x.rest[at:])) << unused >> unused)
}

// effective returns the address of the memory operand.
func (x *x86Inst) effective(t *tracker) value {
	a, _ := x.address()
	v := constant(a.offset)
	if a.base != nowhere {
		v = apply(opAdd, t.get(a.base), v)
	}
	if a.index != nowhere {
		v = apply(opAdd, v, apply(opShiftLeft, t.get(a.index), constant(int64(a.scale))))
	}
	return v
}
