package stamp_test

import (
	"bytes"
	"crypto/sha256"
	"debug/macho"
	"encoding/binary"
	"slices"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
	"golang.org/x/arch/x86/x86asm"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/write/stamp"
)

// The checks in this file use none of package stamp's code.

// signatureOf returns where a Mach-O file's signature starts, or else the
// length of the file.
func signatureOf(data []byte) int {
	if f, err := macho.NewFile(bytes.NewReader(data)); err == nil {
		for _, load := range f.Loads {
			if raw := load.Raw(); f.ByteOrder.Uint32(raw) == 0x1d {
				return int(f.ByteOrder.Uint32(raw[8:]))
			}
		}
	}
	return len(data)
}

// checkSignature hashes every page of a signed file. The linker puts the table
// of hashes last.
func checkSignature(t *testing.T, data []byte) {
	t.Helper()
	start := signatureOf(data)
	if start == len(data) {
		if bytes.HasPrefix(data, binary.LittleEndian.AppendUint64(nil, uint64(macho.CpuArm64)<<32|uint64(macho.Magic64))) {
			t.Error("a darwin/arm64 file has no signature")
		}
		return
	}
	var table []byte
	for page := range slices.Chunk(data[:start], 4096) {
		sum := sha256.Sum256(page)
		table = append(table, sum[:]...)
	}
	if !bytes.HasSuffix(data, table) {
		t.Error("the signature does not fit the file")
	}
}

// checkChanges requires each byte that differs to lie in a blank or in the
// signature, and each blank to have changed.
func checkChanges(t *testing.T, master, stamped []byte) {
	t.Helper()
	if len(master) != len(stamped) {
		t.Fatalf("the master has %d bytes, and the copy %d", len(master), len(stamped))
	}
	rest, changed := bytes.Clone(stamped), 0
	for header, end := range blanksIn(t, master) {
		if !bytes.Equal(master[header:end], stamped[header:end]) {
			changed++
		}
		copy(rest[header:end], master[header:end])
	}
	if changed != blanksInProgram {
		t.Errorf("%d blanks changed, want %d and not the program's own loop", changed, blanksInProgram)
	}
	for i := range signatureOf(master) {
		if rest[i] != master[i] {
			t.Fatalf("the byte at %#x changed, and is in no blank", i)
		}
	}
}

// blanksIn disassembles a file with x/arch. It maps each place to which
// 161 edges go back to the end of the last of them.
func blanksIn(t *testing.T, data []byte) map[int]int {
	files, err := exe.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	edges := map[int][]int{}
	for _, r := range files[0].Code {
		for at := int(r.Offset); at < int(r.Offset+r.Size); {
			size, target := decode(files[0].Arch, data, at)
			if target < at {
				edges[target] = append(edges[target], at+size)
			}
			at += size
		}
	}
	blanks := map[int]int{}
	for header, ends := range edges {
		if len(ends) == stamp.Nodes {
			blanks[header] = slices.Max(ends)
		}
	}
	return blanks
}

// decode returns an instruction's size, and where it branches to, or else at.
func decode(arch string, data []byte, at int) (size, target int) {
	if arch == "amd64" {
		inst, _ := x86asm.Decode(data[at:], 64)
		if rel, ok := inst.Args[0].(x86asm.Rel); ok && inst.Op != x86asm.CALL {
			return inst.Len, at + inst.Len + int(rel)
		}
		return max(inst.Len, 1), at
	}
	inst, _ := arm64asm.Decode(data[at:])
	for _, arg := range inst.Args {
		if rel, ok := arg.(arm64asm.PCRel); ok && inst.Op != arm64asm.BL && inst.Op != arm64asm.ADRP {
			return 4, at + int(rel)
		}
	}
	return 4, at
}
