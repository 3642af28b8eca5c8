package wasm

// A function is a body cut into basic blocks. Its memory serves one body after
// another.
type function struct {
	blocks  []block
	targets []label // the successors of all blocks
	moves   []move  // the assignments of all blocks
	bound   []int32 // the block that each label stands for
	forks   int     // conditional branches

	noReturn map[int64]bool // the functions whose calls end a block

	frames  []frame
	stack   stack
	hoisted hoistedConstants
}

// A label stands for a block that may not exist yet.
type label int32

const noLabel label = -1

type block struct {
	offset         int64 // of its last instruction
	condition      value // a comparison, or the index of a br_table
	targets, moves int32 // where its own end in those of the function
}

// A move sets a local.
type move struct {
	local   uint32
	masked  bool // to the term's low 32 bits
	hoisted bool // to one of the [hoistedConstants]
	to      term
}

// target returns the local that m sets.
func (m move) target() term { return term{local, int64(m.local)} }

// A frame is a block, loop, if or try that has not ended.
type frame struct {
	target label // where a branch to it goes
	other  label // where its else or next catch starts, if it can have one
	loop   bool
}

// read cuts the body at r into blocks. If it returns an error, the blocks are
// those that came before the fault, and form a graph all the same.
func (f *function) read(r *reader) error {
	f.blocks = f.blocks[:0]
	f.targets = f.targets[:0]
	f.moves = f.moves[:0]
	f.bound = f.bound[:0]
	f.forks = 0
	f.hoisted.reset()
	f.stack.clear()
	f.frames = append(f.frames[:0], frame{target: f.newLabel(), other: noLabel})

	var in instruction
	for r.skipLocals(); len(f.frames) > 0 && r.next(&in); {
		if !f.step(&in) {
			r.fail(errMalformed)
		}
		if max(len(f.blocks), len(f.frames), len(f.targets)/2, len(f.moves)) >= MaxBlocks {
			r.fail(overLimit(MaxBlocks, "blocks or assignments in a function"))
		}
	}
	if len(f.frames) > 0 || r.more() {
		r.fail(errMalformed)
	}
	for _, fr := range f.frames {
		f.bindEnd(fr)
	}
	f.close(in.offset, value{})
	return r.err
}

// step adds an instruction to the function, and reports whether it makes sense where
// it stands.
func (f *function) step(in *instruction) bool {
	for _, depth := range in.labels {
		if int64(depth) >= int64(len(f.frames)) {
			return false
		}
	}
	switch top := &f.frames[len(f.frames)-1]; in.op {
	case opBlock:
		f.frames = append(f.frames, frame{target: f.newLabel(), other: noLabel})
	case opLoop:
		head := f.newLabel()
		f.close(in.offset, value{}, head)
		f.bind(head)
		f.frames = append(f.frames, frame{target: head, other: noLabel, loop: true})
	case opIf, opTry:
		// Whatever in a try may throw, the edge to its handlers leaves from its start.
		var condition value
		if in.op == opIf {
			condition = f.stack.pop().asCondition()
		}
		fr := frame{target: f.newLabel(), other: f.newLabel()}
		f.fork(in.offset, condition.negated(), fr.other)
		f.frames = append(f.frames, fr)
	case opElse, opCatch, opCatchAll:
		if top.other == noLabel {
			return false
		}
		f.close(in.offset, value{}, top.target)
		f.bind(top.other)
		top.other = noLabel
		if in.op == opCatch {
			top.other = f.newLabel()
			f.fork(in.offset, value{}, top.other)
		}
	case opEnd, opDelegate:
		if !top.loop {
			f.close(in.offset, value{}, top.target)
			f.bindEnd(*top)
		}
		f.frames = f.frames[:len(f.frames)-1]
	case opBr:
		f.close(in.offset, value{}, f.target(in.labels[0]))
	case opBrIf:
		f.fork(in.offset, f.stack.pop().asCondition(), f.target(in.labels[0]))
	case opBrOnNull, opBrOnNonNull, opBrOnCast, opBrOnCastFail:
		f.fork(in.offset, value{}, f.target(in.labels[0]))
	case opBrTable:
		for _, depth := range in.labels {
			f.targets = append(f.targets, f.target(depth))
		}
		f.close(in.offset, f.stack.pop().asIndex())
	case opTryTable:
		for _, depth := range in.labels {
			f.fork(in.offset, value{}, f.target(depth))
		}
		f.frames = append(f.frames, frame{target: f.newLabel(), other: noLabel})
	case opUnreachable, opReturn, opReturnCall, opReturnCallIndirect, opReturnCallRef, opThrow, opRethrow, opThrowRef:
		f.close(in.offset, value{})
	case opCall:
		if f.noReturn[in.arg] {
			f.close(in.offset, value{})
		}
	case opI64Store, opI64Store32:
		f.store(in)
	case opI64Load, opI64Load32S, opI64Load32U:
		f.stack.push(f.load(in))
		return true
	case opLocalSet, opLocalTee:
		f.setLocal(in.arg, f.stack.pop())
		fallthrough
	default:
		f.stack.step(in)
		return true
	}
	f.stack.clear()
	return true
}

func (f *function) newLabel() label {
	f.bound = append(f.bound, 0)
	return label(len(f.bound) - 1)
}

// bind makes l stand for the open block.
func (f *function) bind(l label) { f.bound[l] = int32(len(f.blocks)) }

func (f *function) bindEnd(fr frame) {
	if !fr.loop {
		f.bind(fr.target)
	}
	if fr.other != noLabel {
		f.bind(fr.other)
	}
}

func (f *function) target(depth uint32) label { return f.frames[len(f.frames)-1-int(depth)].target }

// close ends the open block, and opens the next.
func (f *function) close(offset int64, condition value, targets ...label) {
	f.targets = append(f.targets, targets...)
	f.blocks = append(f.blocks, block{offset, condition, int32(len(f.targets)), int32(len(f.moves))})
}

// fork ends the open block with a branch to taken, or else to the next.
func (f *function) fork(offset int64, condition value, taken label) {
	next := f.newLabel()
	f.close(offset, condition, taken, next)
	f.bind(next)
	f.forks++
}
