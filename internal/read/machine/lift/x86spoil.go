package lift

// spoils forgets what any other instruction may write.
func (x *x86Inst) spoils(t *tracker) {
	t.spoilFlags()
	switch x.op {
	case 0x69, 0x6b, 0x0f2c, 0x0f2d, 0x0f50, 0x0faf, 0x0fb8, 0x0fbc, 0x0fbd, 0x0fc5, 0x0fd7:
		t.forget(x.reg())
	case 0x8f, 0xc0, 0xc1, 0xd0, 0xd1, 0xd2, 0xd3, 0xfe, 0x0fa4, 0x0fa5, 0x0fab, 0x0fac, 0x0fad, 0x0fb3, 0x0fbb:
		t.forget(x.rm())
	case 0x0fba, 0x0f7e:
		if x.op == 0x0fba && x.group() > 4 || x.short { // not BT, nor a move between vector registers
			t.forget(x.rm())
		}
	case 0x86, 0x87, 0x0fc0, 0x0fc1:
		t.forget(x.reg(), x.rm())
	case 0x0fb0, 0x0fb1:
		t.forget(ax, x.rm())
	case 0xf6, 0xf7:
		if g := x.group(); g >= 4 {
			t.forget(ax, dx)
		} else if g >= 2 {
			t.forget(x.rm())
		}
	case 0x98, 0xa0, 0xa1:
		t.forget(ax)
	case 0x99:
		t.forget(dx)
	case 0xa4, 0xa5, 0xa6, 0xa7, 0xaa, 0xab, 0xac, 0xad, 0xae, 0xaf:
		t.forget(ax, cx, si, di)
	case 0xc4, 0xc5, 0x62:
		x.spoilsVector(t)
	case 0x0f38: // MOVBE, CRC32
		if x.rest[0] >= 0xf0 {
			t.forget(place(x.rest[1]>>3&7 | x.rex&4<<1))
		}
	case 0x0f3a: // PEXTR, PCMPESTRI
		if x.rest[0]&^3 == 0x14 || x.rest[0]&^3 == 0x60 {
			t.forget(cx, place(x.rest[1]&7|x.rex&1<<3))
		}
	case 0x0f01, 0x0f05, 0x0f31, 0x0fa2, 0x0fc7, 0xcd:
		t.call()
	default:
		if row := x.op &^ 7; row == 0x90 {
			t.forget(ax, x.opReg())
		} else if row == 0x40 || row == 0x48 || row == 0x58 || row == 0x0fc8 {
			t.forget(x.opReg())
		}
	}
}

// spoilsVector handles VEX and EVEX. Under GOAMD64=v3 compiled code has FMA and
// bit manipulations; the rest is in assembly, and may as well spoil everything.
func (x *x86Inst) spoilsVector(t *tracker) {
	op := x.rest[2]
	if x.op == 0xc4 && x.rest[0]&0x1f == 2 && op&0xf0 == 0xb0 { // FMA
		return
	}
	if x.op != 0xc4 || x.rest[0]&0x1f < 2 || op < 0xf0 {
		t.call()
		return
	}
	if op != 0xf3 {
		t.forget(place(x.rest[3]>>3&7 | ^x.rest[0]>>4&8))
	}
	if op == 0xf3 || op == 0xf6 { // BLSR and the like; MULX
		t.forget(place(^x.rest[1] >> 3 & 15))
	}
}
