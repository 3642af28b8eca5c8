package lift

import (
	"math/bits"

	"github.com/gowm/gowm/cfg"
)

// armTests is indexed by a condition code without its low bit, which negates.
var armTests = [8]flagTest{
	0: {rel: cfg.Equal},
	1: {rel: cfg.LessUnsigned, negated: true},
	4: {rel: cfg.LessUnsigned, swapped: true},
	5: {rel: cfg.Less, negated: true},
	6: {rel: cfg.Less, swapped: true},
}

func armCondition(t *tracker, code uint32) condition {
	c := t.flags(armTests[code>>1&7])
	c.negated = c.negated != (code&1 != 0)
	return c
}

// An arm64Inst is one instruction. Register 31, the zero register or the stack
// pointer, is no place.
type arm64Inst uint32

func (w arm64Inst) field(low, n int) uint32 { return uint32(w) >> low & (1<<n - 1) }
func (w arm64Inst) bit(n int) bool          { return w>>n&1 != 0 }
func (w arm64Inst) narrow() bool            { return !w.bit(31) }

func (w arm64Inst) reg(low int) place {
	if r := w.field(low, 5); r != 31 {
		return place(r)
	}
	return nowhere
}

// read returns a register's value, where 31 is the zero register.
func (w arm64Inst) read(t *tracker, low int) value {
	if r := w.reg(low); r != nowhere {
		return t.get(r)
	}
	return constant(0)
}

func (w arm64Inst) write(t *tracker, v value) { t.set(w.reg(0), v.low32(w.narrow())) }

func stepARM64(t *tracker, inst []byte, addr uint64) {
	switch w := arm64Inst(le.Uint32(inst)); {
	case w&0x1c000000 == 0x10000000:
		w.withImmediate(t, addr)
	case w&0x1c000000 == 0x14000000:
		w.branch(t)
	case w&0x0a000000 == 0x08000000:
		w.memory(t)
	case w&0x0e000000 == 0x0a000000:
		w.withRegisters(t)
	default: // floating point and vectors
		t.spoilFlags()
		if w&0x5f20fc00 == 0x1e200000 || w&0xbfe0ec00 == 0x0e002c00 { // conversions, UMOV
			t.forget(w.reg(0))
		}
	}
}

func (w arm64Inst) branch(t *tracker) {
	zero := condition{rel: cfg.Equal, x: held(w.reg(0)), y: constant(0), narrow: w.narrow(), negated: w.bit(24)}
	switch {
	case w&0xff000000 == 0x54000000:
		t.branch = armCondition(t, uint32(w))
	case w&0x7e000000 == 0x34000000, w&0xfef80000 == 0x36000000: // CBZ; TBZ on a bool
		t.branch = zero
	case w&0x7ef80000 == 0x36f80000: // TBZ on the sign
		zero.rel, zero.negated = cfg.Less, !zero.negated
		t.branch = zero
	case w&0xfff00000 == 0xd5300000: // MRS
		t.forget(w.reg(0))
	case w&0xff000000 == 0xd4000000: // SVC
		t.call()
	}
}

func (w arm64Inst) withImmediate(t *tracker, addr uint64) {
	switch w.field(23, 3) {
	case 0, 1: // ADR, ADRP
		offset := int64(int32(w.field(5, 19)<<13|w.field(29, 2)<<11) >> 11)
		if w.bit(31) {
			addr, offset = addr&^0xfff, offset<<12
		}
		t.set(w.reg(0), constant(int64(addr)+offset))
	case 2:
		w.add(t, t.get(w.reg(5)), constant(int64(w.field(10, 12))<<(12*w.field(22, 1))))
	case 4:
		w.logic(t, constant(w.bitmask()))
	case 5: // MOVN, MOVZ, MOVK
		shift := 16 * w.field(21, 2)
		v := constant(int64(w.field(5, 16)) << shift)
		if !w.bit(30) {
			v.n = ^v.n
		} else if w.bit(29) {
			v = apply(opOr, apply(opAnd, t.get(w.reg(0)), constant(^(0xffff<<shift))), v)
		}
		w.write(t, v)
	case 6: // bit fields
		v, rotate, top := unknown, w.field(16, 6), w.field(10, 6)
		switch {
		case w.bit(29): // an insertion
		case rotate == 0 && (top == 7 || top == 15 || top == 31): // an extension
			v = w.read(t, 5)
		case w.bit(30) && top < rotate: // LSL, UBFIZ
			v = apply(opAnd, w.read(t, 5), constant(1<<(top+1)-1))
			v = apply(opShiftLeft, v, constant(32<<w.field(31, 1)-int64(rotate)))
		}
		w.write(t, v)
	default:
		t.forget(w.reg(0))
	}
}

// bitmask returns the immediate of a logical instruction: a rotated run of
// ones, repeated.
func (w arm64Inst) bitmask() int64 {
	size := 1 << max(bits.Len32(w.field(22, 1)<<6|w.field(10, 6)^63)-1, 1)
	mask := uint64(1)<<(int(w.field(10, 6))&(size-1)+1) - 1
	for ; size < 64; size *= 2 {
		mask |= mask << size
	}
	return int64(bits.RotateLeft64(mask, -int(w.field(16, 6))))
}

func (w arm64Inst) withRegisters(t *tracker) {
	shifted := unknown
	if w.field(22, 2) == 0 {
		shifted = apply(opShiftLeft, w.read(t, 16), constant(int64(w.field(10, 6))))
	}
	switch {
	case w&0x1f000000 == 0x0a000000:
		if w.bit(21) {
			shifted = apply(opXor, shifted, constant(-1))
		}
		w.logic(t, shifted)
	case w&0x1f200000 == 0x0b000000:
		w.add(t, w.read(t, 5), shifted)
	case w&0x3fe00800 == 0x1a800000: // CSEL, CSINC, CSINV, CSNEG
		other := w.read(t, 16)
		if w.bit(30) {
			other = apply(opXor, other, constant(-1))
		}
		other = apply(opAdd, other, constant(int64(w.field(10, 1))))
		t.choose(w.reg(0), armCondition(t, w.field(12, 4)), w.read(t, 5), other.low32(w.narrow()))
	case w&0x1fe00000 == 0x1a400000: // CCMP
		t.spoilFlags()
	default:
		t.forget(w.reg(0))
		if w.bit(29) {
			t.spoilFlags()
		}
	}
}

// add applies ADD, SUB, CMN and CMP.
func (w arm64Inst) add(t *tracker, x, y value) {
	if w.bit(30) {
		if w.bit(29) {
			t.compare(x, y, w.narrow())
		}
		w.write(t, apply(opSub, x, y))
		return
	}
	if w.bit(29) {
		t.compareSum(x, y, w.narrow())
	}
	w.write(t, apply(opAdd, x, y))
}

// logic applies AND, ORR, EOR and ANDS.
func (w arm64Inst) logic(t *tracker, y value) {
	op := w.field(29, 2)
	w.write(t, apply([4]operator{opAnd, opOr, opXor, opAnd}[op], w.read(t, 5), y))
	if op == 3 {
		t.spoilFlags()
	}
}
