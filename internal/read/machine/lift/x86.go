package lift

import "github.com/gowm/gowm/cfg"

// x86Tests is indexed by a condition code without its low bit, which negates.
var x86Tests = [8]flagTest{
	1: {rel: cfg.LessUnsigned},
	2: {rel: cfg.Equal},
	3: {rel: cfg.LessUnsigned, swapped: true, negated: true},
	6: {rel: cfg.Less},
	7: {rel: cfg.Less, swapped: true, negated: true},
}

func (x *x86Inst) condition(t *tracker) condition {
	c := t.flags(x86Tests[x.op>>1&7])
	c.negated = c.negated != (x.op&1 != 0)
	return c
}

func stepX86(t *tracker, inst []byte, addr uint64, long bool) {
	var x x86Inst
	x.parse(inst, addr, long)
	if !x.moves(t) && !x.computes(t) {
		x.spoils(t)
	}
}

// moves applies the instructions that leave the flags alone.
func (x *x86Inst) moves(t *tracker) bool {
	switch op := x.op; {
	case op == 0x88, op == 0x89:
		t.set(x.rm(), t.get(x.reg()))
	case op == 0x8a, op == 0x8b, op == 0x63, op&^9 == 0x0fb6: // MOV, with or without extension
		t.set(x.reg(), t.get(x.rm()))
	case op == 0x8d:
		t.set(x.reg(), x.effective(t).low32(x.narrow()))
	case op == 0xc6, op == 0xc7:
		t.set(x.rm(), x.imm().low32(x.narrow()))
	case op&^15 == 0xb0:
		t.set(x.opReg(), x.immAt(0).low32(x.narrow()))
	case op&^15 == 0x70, op&^15 == 0x0f80:
		t.branch = x.condition(t)
	case op&^15 == 0x0f40:
		t.choose(x.reg(), x.condition(t), t.get(x.rm()), t.get(x.reg()))
	case op&^15 == 0x0f90:
		t.choose(x.rm(), x.condition(t), constant(1), constant(0))
	case op == 0xff && x.group() == 4 && x.rest[0] < 0xc0: // JMP through memory
		if a, _ := x.address(); a.scale == 3 && x.long {
			base := constant(a.offset)
			if a.base != nowhere {
				base = apply(opAdd, t.get(a.base), base)
			}
			t.loadEntry(base, t.get(a.index))
		}
	case op == 0x0f11, op == 0x0f29, op == 0x0f7f, op == 0x0fd6: // stores of vector registers
		if p := x.rm(); p >= firstSlot {
			v := unknown
			if x.reg() == 15 { // which Go keeps zero
				v = constant(0)
			}
			t.set(p, v)
			if op != 0x0fd6 {
				t.set(p+8, v)
			}
		}
	case op == 0xe9, op == 0xeb, op == 0x0f10, op == 0x0f28:
	default:
		return false
	}
	return true
}

// computes applies the arithmetic that can be folded, and comparisons.
func (x *x86Inst) computes(t *tracker) bool {
	switch op := x.op; {
	case op < 0x40 && op&7 < 2:
		x.arithmetic(t, byte(op>>3), x.rm(), t.get(x.reg()), x.rm() == x.reg())
	case op < 0x40 && op&7 < 4:
		x.arithmetic(t, byte(op>>3), x.reg(), t.get(x.rm()), x.rm() == x.reg())
	case op < 0x40 && op&7 < 6:
		x.arithmetic(t, byte(op>>3), ax, x.immAt(0), false)
	case op&^3 == 0x80:
		x.arithmetic(t, x.group(), x.rm(), x.imm(), false)
	case op&^1 == 0x84 && x.rm() == x.reg(): // TEST
		t.compare(t.get(x.reg()), constant(0), x.narrow())
	case op == 0xc1 && x.group() == 4:
		x.update(t, x.rm(), opShiftLeft, x.imm())
	case op == 0xd1 && x.group() == 4:
		x.update(t, x.rm(), opShiftLeft, constant(1))
	case op == 0xff && x.group() < 2: // INC, DEC
		x.update(t, x.rm(), opAdd, constant(1-2*int64(x.group())))
	case op == 0xf7 && x.group() == 3: // NEG
		t.set(x.rm(), apply(opSub, constant(0), t.get(x.rm())).low32(x.narrow()))
		t.spoilFlags()
	default:
		return false
	}
	return true
}

// arithmetic applies one of the eight operations that share their encodings.
func (x *x86Inst) arithmetic(t *tracker, number byte, dst place, src value, same bool) {
	op := [8]operator{0: opAdd, 1: opOr, 4: opAnd, 5: opSub, 6: opXor}[number]
	switch {
	case number == 7:
		t.compare(t.get(dst), src, x.narrow())
	case same && (op == opXor || op == opSub):
		t.set(dst, constant(0))
		t.spoilFlags()
	default:
		x.update(t, dst, op, src)
	}
}

func (x *x86Inst) update(t *tracker, dst place, op operator, src value) {
	t.set(dst, apply(op, t.get(dst), src).low32(x.narrow()))
	t.spoilFlags()
}
