package wasm

// This file follows what Go keeps in a function's stack frame, which is in memory.
//
// To compare an int32 with a constant, Go extends the sign of both. Since 1.27 it
// hoists that out of a loop: it extends the constant once, and keeps it in a local.
// Go has only sixteen locals, and a call loses them, so it uses the frame too:
//
//	i64.const 1541; i64.extend32_s; local.set R0   before the loop
//	local.get SP; local.get R0; i64.store 144
//	...
//	local.get SP; i64.load 144; local.set R0       inside it
//
// A dispatcher can have hundreds of these hoisted constants, which is more than a
// [cfg.Flow] remembers. So each such load is replaced by its constant while the
// function is read.
//
// They may also crowd the dispatcher's state out of the locals. So a 32-bit slot of
// the frame counts as one more local.

// The locals that have a fixed use in Go's functions.
const (
	resumePoint  = 0 // where the function is to start, or go to next
	stackPointer = 1
)

// firstSlot is the number of the local that stands for the slot at offset 0. No real
// local has one so high.
const firstSlot = 1 << 31

// hoistedConstants has the locals and slots that hold a sign-extended constant, at
// the instruction that is being read.
//
// It goes by the order of the code, and not by its jumps. That suits these constants,
// which are set before their loop and do not change inside it. It would not suit
// others, which may be just the first value of a variable.
type hoistedConstants struct {
	inLocal map[int64]int64 // by index
	inSlot  map[int64]int64 // by offset
}

// reset forgets the constants of the previous function.
func (h *hoistedConstants) reset() {
	if h.inLocal == nil {
		h.inLocal = map[int64]int64{}
		h.inSlot = map[int64]int64{}
	}
	clear(h.inLocal)
	clear(h.inSlot)
}

// setLocal records that a local is set to v.
func (f *function) setLocal(index int64, v value) {
	hoisted := v.isExtendedConstant()
	f.moves = append(f.moves, move{local: uint32(index), masked: v.unsigned, hoisted: hoisted, to: v.asTerm()})
	if hoisted {
		f.hoisted.inLocal[index] = v.x.n
	} else {
		delete(f.hoisted.inLocal, index)
	}
}

// isInFrame reports whether an address, with an offset, is that of a slot.
func isInFrame(address value, offset int64) bool {
	return address.asTerm() == term{local, stackPointer} && 0 <= offset && offset < firstSlot
}

// store records what an i64.store or an i64.store32 puts into the frame.
func (f *function) store(in *instruction) {
	stored := f.stack.pop().asTerm()
	address := f.stack.pop()
	if !isInFrame(address, in.arg) {
		return
	}
	if in.op == opI64Store32 {
		f.moves = append(f.moves, move{local: uint32(firstSlot + in.arg), to: f.justSetTo(stored)})
		return
	}

	// A call stores its return address too, but from a stack pointer that has moved.
	if stored.kind != local {
		return
	}
	if n, ok := f.hoisted.inLocal[stored.n]; ok {
		f.hoisted.inSlot[in.arg] = n
	} else {
		delete(f.hoisted.inSlot, in.arg)
	}
}

// justSetTo returns the constant that the open block's last move put into x, if it
// did. Otherwise it returns x.
func (f *function) justSetTo(x term) term {
	var earlier int32 // how many moves the closed blocks have
	if len(f.blocks) > 0 {
		earlier = f.blocks[len(f.blocks)-1].moves
	}
	if len(f.moves) == int(earlier) {
		return x
	}
	last := f.moves[len(f.moves)-1]
	if last.target() == x && last.to.kind == constant {
		return last.to
	}
	return x
}

// load returns what is known of the result of an i64.load, or of an i64.load32.
func (f *function) load(in *instruction) value {
	if !isInFrame(f.stack.pop(), in.arg) {
		return value{}
	}
	if in.op != opI64Load {
		return value{x: term{local, firstSlot + in.arg}, narrow: true, unsigned: in.op == opI64Load32U}
	}
	if n, ok := f.hoisted.inSlot[in.arg]; ok {
		return value{x: term{constant, n}, narrow: true}
	}
	return value{}
}
