package wasm

import "context"

// goEpilogue ends each Go function that makes calls: "unreachable, end", and
// then "i32.const 1, end", by which it gives way to another goroutine.
const goEpilogue = "\x00\x0b\x41\x01\x0b"

// noReturn returns the indexes of m's functions that are known not to return.
//
// Go puts nothing after a call that panics, so the code seems to run on into
// whatever block comes next, which may be in a mark. The callee gives itself
// away by having no return instruction. One that has, as runtime.gopanic does,
// is given away by a caller that would otherwise run off its own end.
func (p *Program) noReturn(ctx context.Context, m module) map[int64]bool {
	found := make(map[int64]bool)
	r := p.reader(m.imports)
	imported := importedFunctions(r)
	if r.err != nil {
		return found
	}
	var in instruction
	for i, body := range p.functions[m.first:][:m.count] {
		if ctx.Err() != nil {
			break
		}
		code := span{body.start, body.end - int64(len(goEpilogue))}
		if code.end <= code.start || body.end-body.start > MaxFunctionSize {
			continue
		}
		r.reset(code)
		returns, lastCall := false, int64(-1)
		for r.skipLocals(); r.next(&in); {
			switch in.op {
			case opCall:
				lastCall = in.arg
			case opReturn, opReturnCall, opReturnCallIndirect, opReturnCallRef:
				returns, lastCall = true, -1
			case opGlobalGet, opLocalSet, opBrIf, opEnd, opNop: // these follow every call
			default:
				lastCall = -1
			}
		}
		r.end = body.end
		if r.text(int64(len(goEpilogue))) != goEpilogue {
			continue
		}
		if !returns {
			found[imported+int64(i)] = true
		}
		if lastCall >= 0 {
			found[lastCall] = true
		}
	}
	return found
}
