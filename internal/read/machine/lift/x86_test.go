package lift

import (
	"debug/elf"
	"go/build"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/read/machine/isa"
	"golang.org/x/arch/x86/x86asm"
)

// register returns the place of a general register of any width, or nowhere.
func register(arg x86asm.Arg) place {
	switch r, _ := arg.(x86asm.Reg); {
	case x86asm.AL <= r && r <= x86asm.BL:
		return place(r - x86asm.AL)
	case x86asm.SPB <= r && r <= x86asm.R15B:
		return sp + place(r-x86asm.SPB)
	case x86asm.AX <= r && r <= x86asm.R15:
		return place(r-x86asm.AX) % 16
	}
	return nowhere
}

// TestX86Writes checks that no instruction of a real program leaves a stale
// constant in the register that x86asm gives as its destination.
func TestX86Writes(t *testing.T) {
	f, err := elf.Open(filepath.Join(build.ToolDir, "link"))
	if err != nil || f.Machine != elf.EM_X86_64 {
		t.Skip("the toolchain is not made of amd64 ELF files")
	}
	defer f.Close()
	code, err := f.Section(".text").Data()
	if err != nil {
		t.Fatal(err)
	}
	onlyRead := []x86asm.Op{
		x86asm.CMP, x86asm.TEST, x86asm.BT, x86asm.PUSH, x86asm.CALL, x86asm.JMP,
		x86asm.MUL, x86asm.IMUL, x86asm.DIV, x86asm.IDIV,
	}
	missed := map[x86asm.Op]string{}
	for len(code) > 0 {
		size, _, _ := isa.For("amd64").Decode(code)
		inst, err := x86asm.Decode(code, 64)
		dst := register(inst.Args[0])
		if err == nil && dst != nowhere && (!slices.Contains(onlyRead, inst.Op) || inst.Op == x86asm.IMUL && inst.Args[1] != nil) {
			var tr tracker
			stepX86(&tr, code[:size], 0, true)
			if !slices.ContainsFunc(tr.moves, func(m move) bool { return m.dst == dst || m.dst == everyRegister }) {
				missed[inst.Op] = inst.String()
			}
		}
		code = code[size:]
	}
	if len(missed) > 0 {
		t.Errorf("these write a register unnoticed: %v", missed)
	}
}
