package machine_test

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// patch returns a copy of b with other bytes at an offset.
func patch(b []byte, at int, with ...byte) []byte {
	b = bytes.Clone(b)
	copy(b[at:], with)
	return b
}

// read returns whether any program in a file has the mark of 43, and all errors.
func read(binary []byte) (found bool, errs string) {
	programs, err := machine.Open(bytes.NewReader(binary), int64(len(binary)))
	if err != nil {
		return false, err.Error()
	}
	for _, p := range programs {
		marks, err := readMarks(p.Graphs)
		if err != nil {
			errs += err.Error()
		}
		_, ok := marks["43"]
		found = found || ok
		p.Place(codeAddr)
		p.Disassemble([]uint64{codeAddr + 40})
	}
	return found, errs
}

type craftedFile struct {
	name   string
	binary []byte
	found  bool
	err    string
}

func craftedFiles() []craftedFile {
	const packed, cut = "packed with UPX; unpack it first", "cut short"
	code := slices.Concat(function(amd64.mark(43, step)), function(amd64.ret))
	huge := bytes.Repeat([]byte{0xff}, 8)
	elfFile, object := craftELF(elf.EM_X86_64, code), craftObject(elf.SHT_PROGBITS, code)
	peFile, machO := craftPE(".text", pe.IMAGE_SCN_MEM_EXECUTE, code), craftMachO(macho.CpuAmd64, "__TEXT", code)
	ppc, empty := craftMachO(macho.CpuPpc, "__TEXT", code), craftMachO(macho.CpuArm64, "__TEXT", arm64.ret)
	universal := craftUniversal(empty, machO)
	return []craftedFile{
		{"ELF", elfFile, true, ""},
		{"relocatable ELF", object, true, ""},
		{"PE", peFile, true, ""},
		{"Mach-O", machO, true, ""},
		{"universal", universal, true, ""},
		{"universal with an unknown slice", craftUniversal(ppc, machO), true, "unknown architecture (ppc)"},
		{"universal with a broken slice", craftUniversal(make([]byte, 64), machO), true, "damaged"},
		{"universal with a library", craftUniversal([]byte("!<arch>\n"), machO), true, ""},
		{"unknown architecture", craftELF(elf.EM_MIPS, code), false, "unknown architecture (mips64le)"},

		{"resource DLL", craftPE(".rsrc", pe.IMAGE_SCN_MEM_READ, code), false, ""},
		{"ELF debug info", craftObject(elf.SHT_NOBITS, code)[:codeOffset], false, ""},
		{"Mach-O debug info", patch(machO, 12, 10)[:codeOffset], false, ""},

		{"UPX ELF", patch(craftELF(elf.EM_X86_64, step), 64+56+4, 'U', 'P', 'X', '!'), false, packed},
		{"UPX ELF by its trailer", slices.Concat(craftELF(elf.EM_X86_64, step), []byte("UPX!"), make([]byte, 32)), false, packed},
		{"UPX PE", craftPE("UPX1", pe.IMAGE_SCN_MEM_EXECUTE, step), false, packed},
		{"UPX PE, renamed", patch(craftPE(".text", pe.IMAGE_SCN_MEM_EXECUTE, step), codeOffset-32, 'U', 'P', 'X', '!'), false, packed},
		{"UPX Mach-O", craftMachO(macho.CpuAmd64, "__XHDR", step), false, packed},
		{"UPX only mentioned", craftELF(elf.EM_X86_64, slices.Concat(code, []byte("UPX!UPX0"), make([]byte, 64))), true, ""},

		{"cut ELF", elfFile[:len(elfFile)-8], true, cut},
		{"cut PE", peFile[:len(peFile)-8], true, cut},
		{"cut Mach-O", machO[:len(machO)-8], true, cut},
		{"cut universal", universal[:len(universal)-8], true, cut},
		{"cut header", elfFile[:20], false, cut},

		{"huge ELF segment", patch(elfFile, 64+32, huge...), true, cut},
		{"huge ELF section count", patch(patch(object, 60, 0, 0), 64+32, huge...), false, "damaged"},
		{"huge PE section count", patch(peFile, 70, 0xff, 0xff), true, cut},
		{"huge PE symbol count", patch(peFile, 76, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff), true, ""},
		{"huge Mach-O command count", patch(machO, 16, huge[:4]...), true, "damaged"},
		{"huge Mach-O commands", patch(machO, 20, huge[:4]...), false, cut},
	}
}

func TestCraftedFiles(t *testing.T) {
	for _, f := range craftedFiles() {
		t.Run(f.name, func(t *testing.T) {
			if !exe.Sniff(f.binary[:min(512, len(f.binary))]) {
				t.Error("Sniff does not know the file")
			}
			var found bool
			var errs string
			if n := marktest.Allocated(func() { found, errs = read(f.binary) }); n > 8<<20 {
				t.Errorf("%d bytes allocated for a file of %d", n, len(f.binary))
			}
			if found != f.found || !strings.Contains(errs, f.err) || f.err == "" && errs != "" {
				t.Errorf("found %t with errors %q; want %t and %q", found, errs, f.found, f.err)
			}
		})
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for _, f := range craftedFiles()[:5] {
		for size := range len(f.binary) {
			if _, errs := read(f.binary[:size]); errs == "" {
				t.Fatalf("%s: no error for the first %d of %d bytes", f.name, size, len(f.binary))
			}
		}
	}
}

func TestSniffRefuses(t *testing.T) {
	for name, head := range map[string]string{
		"nothing":    "",
		"Java class": "\xca\xfe\xba\xbe\x00\x00\x00\x41",
		"Java 1.1":   "\xca\xfe\xba\xbe\x00\x03\x00\x2d",
		"text":       "MZ" + strings.Repeat(" is how it starts", 40),
		"DOS":        "MZ" + strings.Repeat("\x00", 600),
		"wasm":       "\x00asm\x01\x00\x00\x00",
	} {
		if exe.Sniff([]byte(head)) {
			t.Errorf("Sniff takes %s", name)
		}
	}
}
