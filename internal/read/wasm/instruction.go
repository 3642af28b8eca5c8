package wasm

// An instruction has those of its immediates that say where control and
// constants go, and enough of the rest to print it.
type instruction struct {
	offset int64
	op     opcode
	arg    int64    // a constant, the first index, or the offset of a memory access
	labels []uint32 // how many blocks out each target is
}

// skipLocals passes over the declarations that start a function's body.
func (r *reader) skipLocals() {
	for n := r.u32(); n > 0 && r.err == nil; n-- {
		r.u32()
		r.valueType()
	}
}

// next decodes an instruction into in, and reports whether there was one.
func (r *reader) next(in *instruction) bool {
	if !r.more() {
		return false
	}
	in.offset, in.arg, in.labels = r.offset(), 0, in.labels[:0]
	in.op = opcode(r.byte())
	if gc>>16 <= in.op && in.op <= atomic>>16 {
		in.op = in.op<<16 + opcode(min(r.u32(), 0xffff))
	}
	switch shape := in.op.shape(); shape {
	case unknownShape:
		r.fail(errMalformed)
	case oneIndex:
		in.arg = int64(r.u32())
	case twoIndexes:
		in.arg = int64(r.u32())
		r.u32()
	case oneLabel:
		in.labels = append(in.labels, r.u32())
	case labelTable:
		for n := int64(r.u32()); n >= 0 && r.err == nil; n-- { // the default comes last
			in.labels = append(in.labels, r.u32())
		}
	case blockType:
		r.valueType()
	case catchTable:
		r.valueType()
		for n := r.u32(); n > 0 && r.err == nil; n-- {
			if catchesAll := r.byte() >= 2; !catchesAll {
				r.u32() // the tag
			}
			in.labels = append(in.labels, r.u32())
		}
	case valueTypes:
		for n := r.u32(); n > 0 && r.err == nil; n-- {
			r.valueType()
		}
	case heapType:
		r.s64()
	case cast:
		r.byte()
		in.labels = append(in.labels, r.u32())
		r.s64()
		r.s64()
	case memory, memoryLane:
		const namesMemory = 1 << 6 // in the alignment
		if r.u32()&namesMemory != 0 {
			r.u32()
		}
		in.arg = int64(r.u64())
		if shape == memoryLane {
			r.byte()
		}
	case integer:
		in.arg = r.s64()
	case oneByte:
		in.arg = int64(r.byte())
	case fourBytes:
		in.arg = int64(r.fixed(4))
	case eightBytes:
		in.arg = int64(r.fixed(8))
	case sixteenBytes:
		r.skip(16)
	}
	return r.err == nil
}
