package isa

import (
	"debug/elf"
	"go/build"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

var long = marktest.Long()

// agree reports whether both decoders say the same of an instruction.
func agree(t *testing.T, arch *Arch, code []byte) bool {
	size, kind, delta := arch.Decode(code)
	wantSize, wantKind, wantDelta := arch.Reference(code)
	if size != wantSize || kind != wantKind || delta != wantDelta {
		t.Errorf("% x (%s): got size %d, kind %d, delta %d; x/arch gives %d, %d, %d",
			code[:min(max(size, wantSize), len(code))], arch.Text(code, 0), size, kind, delta, wantSize, wantKind, wantDelta)
		return false
	}
	return true
}

// checkProgram compares the decoders on every instruction of an ELF file. If
// the file has symbols, it also checks what x/arch cannot: that the sweep
// arrives at the start of each function, and that stack checks are nowhere else.
func checkProgram(t *testing.T, arch *Arch, path string) {
	f, err := elf.Open(path)
	if err != nil {
		t.Skip(err)
	}
	defer f.Close()
	text := f.Section(".text")
	code, err := text.Data()
	if err != nil {
		t.Fatal(err)
	}
	entries := map[int]string{}
	symbols, _ := f.Symbols()
	for _, s := range symbols {
		if elf.ST_TYPE(s.Info) == elf.STT_FUNC && s.Size > 0 && s.Value-text.Addr < text.Size {
			entries[int(s.Value-text.Addr)] = s.Name
		}
	}
	prologues := 0
	for at := arch.NextPrologue(code, text.Addr, 0); at < len(code); at = arch.NextPrologue(code, text.Addr, at+1) {
		prologues++
		if len(entries) > 0 && entries[at] == "" {
			t.Errorf("a stack check at %#x starts no function", text.Addr+uint64(at))
		}
	}
	if prologues < len(entries)/2 {
		t.Errorf("only %d of %d functions have a stack check", prologues, len(entries))
	}
	count, wrong := 0, 0
	for at := 0; at < len(code) && wrong < 10; count++ {
		delete(entries, at)
		if !agree(t, arch, code[at:]) {
			wrong++
		}
		size, _, _ := arch.Decode(code[at:])
		at += size
	}
	if len(entries) > 0 && wrong == 0 {
		t.Errorf("the sweep misses the starts of %v", entries)
	}
	t.Logf("%d instructions, %d stack checks", count, prologues)
}

func TestToolchain(t *testing.T) {
	if build.Default.GOOS != "linux" || For(build.Default.GOARCH) == nil {
		t.Skip("the toolchain is not made of ELF files that can be read")
	}
	paths := []string{filepath.Join(build.ToolDir, "link")}
	if long {
		tools, _ := filepath.Glob(filepath.Join(build.ToolDir, "*"))
		commands, _ := filepath.Glob(filepath.Join(build.ToolDir, "../../../bin/*"))
		paths = append(tools, commands...)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { checkProgram(t, For(build.Default.GOARCH), path) })
	}
}

// TestCrossCompiled takes a tool with the vector and atomic instructions of the
// hash packages in it.
func TestCrossCompiled(t *testing.T) {
	if !long {
		t.Skip("set GOWM_LONG=1 to run this")
	}
	for name, arch := range archs {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "buildid")
			cmd := exec.Command("go", "build", "-trimpath", "-o", path, "cmd/buildid")
			cmd.Env = append(os.Environ(), "GOOS=linux", "GOARCH="+name, "CGO_ENABLED=0")
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			checkProgram(t, arch, path)
		})
	}
}

// TestRandomWords covers the encodings that a compiler does not happen to use,
// in all sets but x86. A report may show any of them, whole or cut short.
func TestRandomWords(t *testing.T) {
	count := 50_000
	if long {
		count *= 40
	}
	for _, name := range []string{"arm", "arm64", "loong64", "ppc64", "ppc64le", "riscv64", "s390x"} {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for i, wrong := 0, 0; i < count && wrong < 10; i++ {
				code := le.AppendUint64(nil, random.Uint64())
				if !agree(t, For(name), code) {
					wrong++
				}
				For(name).Text(slices.Clip(code[:1+i%8]), 0)
			}
		})
	}
}

// TestSkim compares Skim with Decode on every pair of first bytes, with each kind
// of ModRM and SIB byte after it.
func TestSkim(t *testing.T) {
	skimmed := 0
	for pair := range 1 << 16 {
		for _, operand := range []string{"\x00\x00", "\x04\x24", "\x04\x25", "\x05\x25", "\x44\x25", "\x84\xfd", "\xc4\xff"} {
			// Eight bytes are room for just one instruction to be skimmed.
			code := append(le.AppendUint16(nil, uint16(pair)), operand+"\x81\xf2\x03\x94"...)
			var list [SkimSize]Inst
			starts := []uint64{0}
			next, count := amd64.Skim(code, 0, starts, &list)
			if next == 0 && count == 0 && starts[0] == 0 {
				continue
			}
			skimmed++
			got := Inst{Size: next}
			if count > 0 {
				got = list[0]
			}
			if got.Kind != Branch && got.Kind != Jump {
				got.Delta = 0
			}
			size, kind, delta := amd64.Decode(code)
			if want := (Inst{0, size, delta, kind}); got != want || next != size || starts[0] != 1 {
				t.Fatalf("% x: got %+v, next %d and starts %b; want %+v", code, got, next, starts[0], want)
			}
		}
	}
	if skimmed < 7<<15 {
		t.Errorf("only %d instructions were skimmed", skimmed)
	}
}

// TestX86Lengths has the instructions for which x86asm is no reference. Their
// lengths are from the processor manuals.
func TestX86Lengths(t *testing.T) {
	for name, inst := range map[string]string{
		"ENDBR64":           "\xf3\x0f\x1e\xfa",
		"VZEROUPPER":        "\xc5\xf8\x77",
		"VPSHUFD":           "\xc5\xfd\x70\xc1\x1b",
		"SHLX":              "\xc4\xe2\x71\xf7\xc3",
		"RORX":              "\xc4\xe3\x7b\xf0\xc1\x07",
		"VMOVDQU64":         "\x62\xf1\xfe\x48\x6f\x84\x24\x01\x01\x00\x00",
		"VPTERNLOGD":        "\x62\xf3\x7d\x48\x25\xc1\x96",
		"KMOVW":             "\xc5\xf8\x92\xc8",
		"VPROTD":            "\x8f\xe8\x78\xc2\xc1\x07",
		"SHA256RNDS2":       "\x0f\x38\xcb\xca",
		"ADCX":              "\x66\x48\x0f\x38\xf6\xc3",
		"MOVW with no base": "\x66\xc7\x04\xc5\x00\x00\x00\x00\x01\x00",
	} {
		for _, after := range []int{0, 40} {
			code := append([]byte(inst), make([]byte, after)...)
			if size, kind, _ := amd64.Decode(code); size != len(inst) || kind != Plain {
				t.Errorf("%s: got size %d and kind %d", name, size, kind)
			}
		}
	}
}
