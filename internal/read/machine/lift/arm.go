package lift

import "math/bits"

const (
	armSP, armPC place = 13, 15
	armAlways          = 14
)

// An armInst is one instruction of 32-bit ARM.
type armInst uint32

func (w armInst) reg(low int) place { return place(w >> low & 15) }
func (w armInst) bit(n int) bool    { return w>>n&1 != 0 }

// write sets a place if the instruction's condition holds.
func (w armInst) write(t *tracker, dst place, v value) {
	if w>>28 >= armAlways {
		t.set(dst, v.low32(true))
		return
	}
	t.choose(dst, armCondition(t, uint32(w>>28)), v.low32(true), t.get(dst))
}

func stepARM(t *tracker, inst []byte, addr uint64) {
	switch w := armInst(le.Uint32(inst)); {
	case w&0x0f000000 == 0x0a000000:
		t.branch = armCondition(t, uint32(w>>28))
	case w&0x0ff00000 == 0x03000000: // MOVW
		w.write(t, w.reg(12), constant(int64(w>>4&0xf000|w&0xfff)))
	case w&0x0faf0ff0 == 0x06af0070: // extensions
		w.write(t, w.reg(12), t.get(w.reg(0)))
	case w&0x0f0000f0 == 0x00000090: // multiplications
		t.forget(w.reg(16))
		if w.bit(23) {
			t.forget(w.reg(12))
		}
	case w&0x0e000090 == 0x00000090, w&0x0d900000 == 0x01000000, w&0x0e000000 == 0x06000000:
		t.forget(w.reg(12)) // halfwords, bit fields, indexed loads and the like
	case w&0x0c000000 == 0:
		w.compute(t)
	case w&0x0e000000 == 0x04000000:
		w.memory(t, addr)
	case w&0x0f000010 == 0x0e000010 && w.bit(20): // from the floating-point unit
		t.forget(w.reg(12))
		t.spoilFlags()
	case w&0x0e100000 == 0x08100000, w&0x0f000000 == 0x0f000000: // LDM, SVC
		t.call()
	}
}

func (w armInst) compute(t *tracker) {
	x, y := t.get(w.reg(16)), unknown
	if w.bit(25) {
		y = constant(int64(bits.RotateLeft32(uint32(w&0xff), -2*int(w>>8&15))))
	} else if w&0x70 == 0 {
		y = apply(opShiftLeft, t.get(w.reg(0)), constant(int64(w>>7&31)))
	}
	const cmp, cmn, mov, mvn = 10, 11, 13, 15
	switch op := w >> 21 & 15; {
	case op == cmp && w>>28 == armAlways:
		t.compare(x, y, true)
		return
	case op == cmn && w>>28 == armAlways:
		t.compareSum(x, y, true)
		return
	case op == mov:
		w.write(t, w.reg(12), y)
	case op == mvn:
		w.write(t, w.reg(12), apply(opXor, y, constant(-1)))
	case op&^3 != 8: // not a test
		w.write(t, w.reg(12), apply([16]operator{0: opAnd, 1: opXor, 2: opSub, 4: opAdd, 12: opOr}[op], x, y))
	}
	if w.bit(20) {
		t.spoilFlags()
	}
}

func (w armInst) memory(t *tracker, addr uint64) {
	offset, base, p := int64(w&0xfff), w.reg(16), nowhere
	if !w.bit(23) {
		offset = -offset
	}
	if !w.bit(24) || w.bit(21) { // the base moves
		t.forget(base)
	} else if base == armSP {
		p = slot(offset)
	}
	switch {
	case !w.bit(20):
		w.write(t, p, t.get(w.reg(12)))
	case base == armPC:
		w.write(t, w.reg(12), t.literal(addr+8+uint64(offset)))
	default:
		w.write(t, w.reg(12), held(p))
	}
}
