package machine_test

import (
	"bytes"
	"debug/elf"
	"slices"
	"testing"
)

func TestSweepStaysInStep(t *testing.T) {
	nop := words(0xe1a00000)
	for name, c := range map[string]struct {
		a    assembler
		code []byte
	}{
		"ENDBR64":       {amd64, amd64.mark(43, []byte{0xf3, 0x0f, 0x1e, 0xfa})},
		"VZEROUPPER":    {amd64, amd64.mark(43, []byte{0xc5, 0xf8, 0x77})},
		"VEX":           {amd64, amd64.mark(43, []byte{0xc4, 0xe3, 0x7b, 0xf0, 0xc1, 0xe9})},
		"EVEX":          {amd64, amd64.mark(43, []byte{0x62, 0xf3, 0x7d, 0x48, 0x25, 0x44, 0x24, 0x01, 0xe9})},
		"calls":         {amd64, amd64.mark(43, []byte{0xff, 0xd0, 0x90})},
		"atomics":       {arm64, arm64.mark(43, words(0xf8e10002, 0xc8e0fc41))},
		"far jumps":     {riscv64, riscv64.mark(43, bytes.Repeat([]byte{0x05, 0x05}, 50_000))},
		"aligned loops": {loong64, loong64.mark(43, words(0x02c00484, 0x03400000))},
		"prefixes":      {ppc64le, ppc64le.mark(43, words(0x06000001, 0x38630001))},
		// The constant of the longest instruction reads as a jump.
		"three lengths": {s390x, s390x.mark(43, []byte{0x18, 0x12, 0xa7, 0x1a, 0, 1, 0xc0, 0x11, 0xa7, 0xf4, 0x7f, 0})},

		// The data ends in the start of a 10-byte instruction.
		"data before": {amd64, slices.Concat(amd64.ret, make([]byte, 13), []byte{0x48, 0xb8}, function(amd64.mark(43, step)))},
		// The pool's word reads as a jump into the middle of the mark.
		"literal pool": {arm, slices.Concat(words(0xe59f0000), arm.ret, words(0xea00000a), arm.mark(43, nop))},
		// So does this dead jump, after the function.
		"dead code": {amd64, slices.Concat(amd64.mark(43, step), []byte{0xeb, 0xd0})},
	} {
		p := open(t, craftELF(c.a.machine, c.code))
		for path, graphs := range map[string]graphsFunc{"fast": p.Graphs, "reference": p.ReferenceGraphs} {
			if marks, err := readMarks(graphs); marks["43"] == 0 || err != nil {
				t.Errorf("%s, %s: got %v, %v", name, path, marks, err)
			}
		}
	}
}

// TestCallThatPanics puts a call just before each node, on a path that avoids
// the mark, and jumps over it.
func TestCallThatPanics(t *testing.T) {
	filler := []byte{0xff, 0xc0, 0xeb, 0x02, 0xff, 0xd0} // INCL AX; JMP over; CALL AX
	mark := amd64.mark(43, filler)
	var checks []byte
	const count, size = 13, 6
	for i := range count {
		call := size + len(filler) + i*(len(filler)+size) + 4
		checks = append(checks, amd64.branch((count-i)*size+call)...)
	}
	if found, errs := read(craftELF(elf.EM_X86_64, function(append(checks, mark...)))); !found {
		t.Errorf("the mark was not read; errors: %q", errs)
	}
}

// TestBoundsCheckAfterMark has the host's code after the mark go to a call that
// lies just before the header.
func TestBoundsCheckAfterMark(t *testing.T) {
	const size = 6 // of a branch
	body := amd64.mark(12, step)
	body = body[size : len(body)-len(amd64.ret)]
	call := []byte{0x90, 0xff, 0xd0} // NOP; CALL AX
	code := slices.Concat(amd64.branch(size+len(amd64.ret)+len(call)), amd64.ret, call, body,
		amd64.branch(-len(body)-len(call)), amd64.branch(-len(body)-len(call)-size), amd64.ret)
	marks, err := readMarks(open(t, craftELF(elf.EM_X86_64, function(code))).Graphs)
	if marks["12"] == 0 || err != nil {
		t.Errorf("got %v, %v", marks, err)
	}
}
