package wasm

import "sort"

// maxName is where a function's name is cut off.
const maxName = 4096

// Place returns the name that the name section gives the function at addr, or
// "". The file and line are always zero: that section has none.
func (p *Program) Place(addr uint64) (function, file string, line int) {
	i, ok := p.functionAt(addr)
	if !ok {
		return "", "", 0
	}
	p.namesOnce.Do(func() {
		p.names = make([]span, len(p.functions))
		r := p.reader(span{})
		for _, m := range p.modules {
			r.reset(m.imports)
			if imported := importedFunctions(r); r.err == nil {
				r.reset(m.names)
				readNames(r, imported, p.names[m.first:][:m.count])
			}
		}
	})
	name := p.names[i]
	r := p.reader(name)
	function = r.text(min(name.end-name.start, maxName))
	if r.err != nil {
		function = ""
	}
	return function, "", 0
}

func (p *Program) functionAt(addr uint64) (int, bool) {
	i := sort.Search(len(p.functions), func(i int) bool { return uint64(p.functions[i].end) > addr })
	return i, i < len(p.functions) && uint64(p.functions[i].start) <= addr
}

// importedFunctions counts them, as they are numbered before those with a body.
func importedFunctions(r *reader) (count int64) {
	const function, table, memory, global, tag = 0, 1, 2, 3, 4
	if !r.more() {
		return 0
	}
	for n := r.u32(); n > 0 && r.err == nil; n-- {
		r.skip(int64(r.u32())) // the module
		r.skip(int64(r.u32())) // the name
		switch r.byte() {
		case function:
			r.u32()
			count++
		case table:
			r.valueType()
			skipLimits(r)
		case memory:
			skipLimits(r)
		case global:
			r.valueType()
			r.byte()
		case tag:
			r.byte()
			r.u32()
		default:
			r.fail(errMalformed)
		}
	}
	return count
}

func skipLimits(r *reader) {
	const hasMaximum, hasPageSize = 1, 8
	flags := r.byte()
	r.u64()
	if flags&hasMaximum != 0 {
		r.u64()
	}
	if flags&hasPageSize != 0 {
		r.u32()
	}
}

// readNames fills names, whose first element is for function number first.
func readNames(r *reader, first int64, names []span) {
	const functionNames = 1
	for r.more() {
		if id, size := r.byte(), r.u32(); id != functionNames {
			r.skip(int64(size))
			continue
		}
		for n := r.u32(); n > 0 && r.err == nil; n-- {
			i, size := int64(r.u32())-first, int64(r.u32())
			if start := r.offset(); r.seek(start+size) && 0 <= i && i < int64(len(names)) {
				names[i] = span{start, start + size}
			}
		}
		return
	}
}
