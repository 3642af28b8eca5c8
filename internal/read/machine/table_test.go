package machine_test

import (
	"debug/elf"
	"math/big"
	"slices"
	"testing"

	"github.com/gowm/gowm/codec"
)

// tableDispatcher returns the mark of 43 as amd64 code in which every node is
// a case of a jump table, and then that table. If relocated, the table is zero
// and is followed by its relocations.
func tableDispatcher(relocated bool) []byte {
	graph, _ := codec.Encode(big.NewInt(43), 6)
	header := len(graph) + 1
	const dispatch, firstCase, caseSize = 5, 15, 32
	table := firstCase + (header+1)*caseSize

	code := slices.Concat([]byte{0xb9}, words(uint32(header)), // MOVL $header, CX
		[]byte{0x48, 0x8d, 0x15}, words(uint32(table-12)), // LEAQ table(PC), DX
		[]byte{0xff, 0x24, 0xca}) // JMP (DX)(CX*8)
	code = append(code, slices.Repeat(amd64.ret, caseSize)...) // the footer
	for node := 1; node <= header; node++ {
		code = slices.Concat(code, step, []byte{0x3c, 0x09, 0xb9}, words(uint32(node-1))) // CMPB AL, $9; MOVL $next, CX
		if node < header {
			code = slices.Concat(code, []byte{0xbb}, words(uint32(graph[node-1])), []byte{0x0f, 0x44, 0xcb}) // MOVL $back, BX; CMOVLEQ
		}
		code = slices.Concat(code, []byte{0xe9}, words(uint32(dispatch-len(code)-5)))
		code = append(code, slices.Repeat([]byte{0xcc}, firstCase+(node+1)*caseSize-len(code))...)
	}
	var relocations []byte
	for node := range header + 1 {
		target := uint64(codeAddr + firstCase + node*caseSize)
		if relocated {
			for _, word := range []uint64{uint64(codeAddr + len(code)), uint64(elf.R_X86_64_RELATIVE), target} {
				relocations = le.AppendUint64(relocations, word)
			}
			target = 0
		}
		code = le.AppendUint64(code, target)
	}
	return append(code, relocations...)
}

// craftRelocatedTable returns a PIE as lld links one, with a table that only
// its relocations fill.
func craftRelocatedTable() []byte {
	code, plain := tableDispatcher(true), len(tableDispatcher(false))
	dynamic := words(uint32(elf.DT_RELA), 0, uint32(codeAddr+plain), 0, uint32(elf.DT_RELASZ), 0, uint32(len(code)-plain), 0)
	b := patch(craftELF(elf.EM_X86_64, code), 56, 2)
	b = patch(b, 64+56, pack(nil, elf.Prog64{Type: uint32(elf.PT_DYNAMIC), Off: uint64(len(b)), Filesz: uint64(len(dynamic))})...)
	return append(b, dynamic...)
}

func TestJumpTables(t *testing.T) {
	for name, binary := range map[string][]byte{
		"in place":  craftELF(elf.EM_X86_64, tableDispatcher(false)),
		"relocated": craftRelocatedTable(),
	} {
		if found, errs := read(binary); !found || errs != "" {
			t.Errorf("%s: found %t, with errors %q", name, found, errs)
		}
	}
}
