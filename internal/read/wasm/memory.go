package wasm

// Memory returns what the first module's memory holds when it starts. It reads only
// segments at constant addresses, which is the kind that Go writes, and stops at any other.
func (p *Program) Memory() []byte {
	const (
		active   = 0
		i32Const = 0x41
		end      = 0x0b

		// Go's linker leaves out runs of zeros, so memory may be larger than the file.
		maxZeros = 64 << 20
		maxSize  = 1 << 30
	)
	if len(p.modules) == 0 || p.modules[0].data == (span{}) {
		return nil
	}
	var memory []byte
	r := p.reader(p.modules[0].data)
	for n := r.u32(); n > 0 && r.u32() == active && r.byte() == i32Const; n-- {
		start := r.s64()
		if r.byte() != end {
			break
		}
		size := int64(r.u32())
		if start < 0 || start > maxSize || start+size > min(p.size+maxZeros, maxSize) {
			break
		}
		segment := r.text(size)
		if r.err != nil {
			break
		}
		if missing := start + size - int64(len(memory)); missing > 0 {
			memory = append(memory, make([]byte, missing)...)
		}
		copy(memory[start:], segment)
	}
	return memory
}

// Damage returns what kept [Open] from reading every section, or nil.
func (p *Program) Damage() error { return p.damage }
