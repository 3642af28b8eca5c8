package walk

import (
	"archive/zip"
	"bytes"
	"debug/elf"
	"encoding/binary"
	"image"
	"image/png"
	"io"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

// elfOf returns an ELF file with one segment of code.
func elfOf(kind elf.Type, machine elf.Machine, code string) string {
	const headers = 64 + 56
	return string(must(binary.Append(nil, binary.LittleEndian, struct {
		elf.Header64
		elf.Prog64
	}{
		elf.Header64{Ident: [16]byte{0x7f, 'E', 'L', 'F', 2, 1, 1}, Type: uint16(kind), Machine: uint16(machine), Phoff: 64, Phentsize: 56, Phnum: 1},
		elf.Prog64{Type: uint32(elf.PT_LOAD), Flags: uint32(elf.PF_X), Off: headers, Filesz: uint64(len(code))},
	}))) + code
}

// zipWithGap has the given bytes between its one member and its directory.
func zipWithGap(gap string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	must(io.WriteString(must(w.CreateRaw(&zip.FileHeader{Name: "a.go", CompressedSize64: 2, UncompressedSize64: 2})), "aa"+gap))
	check(w.Close())
	return b.String()
}

// wasmWithData leaves every zero out of the data, as Go's linker does long runs of them.
func wasmWithData(data string) string {
	var segments []byte
	count, address := 0, 16
	for part := range strings.SplitSeq(data, "\x00") {
		segments = append(binary.AppendUvarint(append(segments, 0, 0x41), uint64(address)), 0x0b)
		segments = append(binary.AppendUvarint(segments, uint64(len(part))), part...)
		count, address = count+1, address+len(part)+1
	}
	segments = append(binary.AppendUvarint(nil, uint64(count)), segments...)
	n := len(segments)
	return wasmModule + string([]byte{11, byte(n) | 0x80, byte(n>>7) | 0x80, byte(n>>14) | 0x80, byte(n >> 21)}) + string(segments)
}

func pngOf(pixels string) string {
	var b bytes.Buffer
	check(png.Encode(&b, &image.Gray{Pix: []byte(pixels), Stride: 512, Rect: image.Rect(0, 0, 512, len(pixels)/512)}))
	return b.String()
}

const (
	amd64Function = "\x49\x3b\x66\x10\x76\x01\xc3\xcc\xcc\xcc\xcc\xcc\xcc\xcc\xcc\xcc"
	arm64Function = "\x90\x0b\x40\xf9\xff\x63\x30\xeb\xc0\x03\x5f\xd6\x00\x00\x00\x00"
	wasmModule    = magic.WasmSignature + "\x01\x04\x01\x60\x00\x00\x03\x02\x01\x00\x0a\x04\x01\x02\x00\x0b"
	zip64Sizes    = "\x01\x00\x10\x00" // starts the extra field with two sizes of 64 bits
	zipEncrypted  = 1
	buildInfo     = "\xff Go buildinf:\x08\x02\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
)

var (
	program = elfOf(elf.ET_EXEC, elf.EM_X86_64, amd64Function)
	goText  = "package p\n\nfunc f() {\n" + strings.Repeat("\tprintln()\n", 20) + "}\n"
)
