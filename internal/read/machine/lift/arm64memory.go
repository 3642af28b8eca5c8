package lift

// memory applies a load or a store.
func (w arm64Inst) memory(t *tracker) {
	size, load := int64(1)<<w.field(30, 2), w.field(22, 2) != 0
	switch {
	case w&0x3b000000 == 0x39000000: // base and scaled offset
		w.transfer(t, 0, load, w.slot(int64(w.field(10, 12))*size))
	case w&0x3b200c00 == 0x38000000: // base and signed offset
		w.transfer(t, 0, load, w.slot(int64(int32(w<<11)>>23)))
	case w&0x3b800000 == 0x29000000: // a pair
		size = 4 << w.field(31, 1)
		offset := int64(int32(w<<10)>>25) * size
		w.transfer(t, 0, w.bit(22), w.slot(offset))
		w.transfer(t, 10, w.bit(22), w.slot(offset+size))
	case w&0x3b200c00 == 0x38200800: // base and index
		if w&0xffe0fc00 == 0xf8607800 { // of 64-bit words
			t.loadEntry(t.get(w.reg(5)), w.read(t, 16))
		}
		w.transfer(t, 0, load, nowhere)
	case w&0x3b200400 == 0x38000400: // the base moves
		w.transfer(t, 0, load, nowhere)
		t.forget(w.reg(5))
	case w&0x3a000000 == 0x28000000: // a pair, and the base moves
		w.transfer(t, 0, w.bit(22), nowhere)
		w.transfer(t, 10, w.bit(22), nowhere)
		t.forget(w.reg(5))
	case w&0x3b000000 == 0x18000000: // a literal
		w.transfer(t, 0, true, nowhere)
	case w.bit(26): // vector structures
		t.forget(w.reg(5))
	default: // exclusives and atomics
		t.forget(w.reg(0), w.reg(10), w.reg(16))
	}
}

// slot returns the place at an offset from the instruction's base register.
func (w arm64Inst) slot(offset int64) place {
	if w.reg(5) != nowhere || w.bit(26) {
		return nowhere
	}
	return slot(offset)
}

// transfer moves between p and the register whose number starts at bit low.
func (w arm64Inst) transfer(t *tracker, low int, load bool, p place) {
	switch {
	case w.bit(26): // not an integer register
	case load:
		t.set(w.reg(low), held(p))
	default:
		t.set(p, w.read(t, low))
	}
}
