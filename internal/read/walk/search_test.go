package walk

import (
	"context"
	"debug/elf"
	"encoding/base32"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/search"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

func offset(n int) string { return fmt.Sprintf("!@%#x", n) }

// Each thing is found whole, wherever it lies among blocks and windows, and
// whatever follows it.
func TestSearchAtEveryOffset(t *testing.T) {
	long := noise(2000)
	for name, c := range map[string]struct{ data, want string }{
		"program":     {program, program},
		"WebAssembly": {wasmModule, wasmModule},
		"source":      {goText, goText},
		"gzip":        {gzipOf("he") + gzipOf("llo"), "hello"},
		"zlib":        {zlibOf("hello"), "hello"},
		"bzip2":       {helloBzip2, "hello"},
		"xz":          {xzOf("hello"), "hello"},
		"zstd":        {zstdOf("hello"), "hello"},
		"lz4":         {lz4Of("hello"), "hello"},
		"base64":      {base64.StdEncoding.EncodeToString([]byte(gzipOf(long))), long},
		"hex":         {hex.EncodeToString([]byte(gzipOf(long))), long},
	} {
		for _, at := range []int{101, search.BlockSize - 9, search.BlockSize - 1, search.BlockSize, search.WindowSize - 2, search.WindowSize + 1} {
			for _, after := range []string{"", "\x01", "\x00" + c.data} {
				w, r := recorder(t)
				w.Stdin = strings.NewReader(zeros(at) + c.data + after)
				must(w.Walk(t.Context(), []string{"-"}))
				places := []int{at}
				if len(after) > 1 {
					places = append(places, at+len(c.data)+1)
				}
				for _, place := range places {
					// Encoded text is visited as it decodes, and then as that decompresses.
					if !slices.Contains(strings.Split(r.read["-"+offset(place)], " AND "), c.want) || len(r.skips) > 0 {
						t.Errorf("%s at %d, before %.9q: read %.20q, skipped %q", name, place, after, r.read, r.skips)
					}
				}
			}
		}
	}
}

// A searchCase is an input, the readers that its parts are for, and its skips.
type searchCase struct {
	name, data   string
	kinds, skips byPath
}

func searchCases() []searchCase {
	const x86, hidden = "ELF amd64", "compressed or encrypted bytes"
	random, much := noise(input.MinHidden+2*search.BlockSize), strings.Repeat(amd64Function, search.WholeCode)
	fragments := byPath{"-": "fragments of Go code"}
	picture, text := pngOf(random), byPath{"-": "text"}
	cabinet := "MSCF" + zeros(4) + "\x24" + zeros(15) + "\x03\x01" + zeros(10)
	return []searchCase{
		{"program in a program", program + program, byPath{"-": x86, "-!@0x88": x86}, nil},
		{"program in code for another processor", elfOf(elf.ET_EXEC, elf.EM_AARCH64, program), byPath{"-": "ELF arm64", "-!@0x78": x86}, nil},
		{"program in code that is read anyway", elfOf(elf.ET_EXEC, elf.EM_X86_64, program), byPath{"-": x86}, nil},
		{"program for no processor of Go's", "\x00" + elfOf(elf.ET_EXEC, elf.EM_BPF, "code"), nil, nil},
		{"archive after a script", "#!/bin/sh\n" + gzipOf(tarOf(entry{"app", program})), byPath{"-!app": x86}, nil},
		{"zip between others", "\x00" + zipOf(entry{"app", program}) + wasmModule, byPath{"-!app": x86, "-" + offset(1+len(zipOf(entry{"app", program}))): "wasm"}, nil},
		{"program in a virtual disk", "QFI\xfb" + program, byPath{"-!@0x4": x86}, byPath{"-": "qemu-img"}},
		{"source late in a large text", strings.Repeat("log\n", search.MaxOtherText/4) + goText, text, nil},

		{"program in a module's data", wasmWithData(program), byPath{"-": "wasm", "-!@0x1d!@0x10": x86}, nil},
		{"picture in a module's data", "\x00" + wasmWithData(picture), byPath{"-!@0x1": "wasm"}, nil},
		{"random bytes in a module's data", wasmWithData(random), byPath{"-": "wasm"}, byPath{"-!@0x1d": hidden}},

		{"bare code", "\x00" + amd64Function + "\x00" + arm64Function + amd64Function, byPath{"-": "bare code amd64, bare code arm64"}, fragments},
		{"code that is all out of step", strings.Repeat(amd64Function+"\x00", search.WholeCode), byPath{"-": "bare code amd64"}, fragments},
		{"bare code in a program", program + much, byPath{"-": x86, "-!@0x88": "bare code amd64"}, nil},
		{"checks at odd places in a program", elfOf(elf.ET_EXEC, elf.EM_X86_64, "\x90"+much), byPath{"-": x86}, nil},
		{"a constant in a program", program + arm64Function, byPath{"-": x86}, nil},
		{"Go in an unknown format", "\x00" + buildInfo, nil, byPath{"-": "Go program in a format"}},
		{"Go with bare code", zeros(112) + much + buildInfo, byPath{"-": "bare code amd64"}, nil},

		{"random bytes", random, nil, byPath{"-": hidden}},
		{"few random bytes", random[:input.MinHidden-search.BlockSize], nil, nil},
		{"random bytes far apart", strings.Repeat(random[:input.MinHidden/2]+zeros(input.MinHidden), 3), nil, nil},
		{"random bytes with gaps", strings.Repeat(random[:input.MinHidden/4]+zeros(search.BlockSize), 5), nil, byPath{"-": hidden}},
		{"random bytes in a stream", "\x00" + gzipOf(random), nil, byPath{"-!@0x1": hidden}},
		{"random bytes after a tar", tarOf() + random, nil, byPath{"-": hidden}},
		{"picture", program + picture + picture, byPath{"-": x86}, nil},
		{"random bytes after a picture", picture + random, nil, byPath{"-": hidden}},
		{"picture in base64", "url(data:," + base64.StdEncoding.EncodeToString([]byte(picture)) + ")", text, nil},
		{"base64", base64.StdEncoding.EncodeToString([]byte(random)), text, byPath{"-": "encoded bytes"}},
		{"array of bytes", fmt.Sprintf("%#v", []byte(noise(300<<10))), text, byPath{"-": "encoded bytes"}},
		{"quoted lines in UTF-16", strings.Join(strings.Split(fmt.Sprintf("%q", slices.Collect(slices.Chunk(hex.AppendEncode(nil, []byte(random)), 60))), ""), "\x00") + "\x00", text, byPath{"-": "encoded bytes"}},
		{"program attached to a PDF", "%PDF-1.7\nstream\n" + zlibOf(program) + "\nendstream\n%%EOF\n", byPath{"-!@0x10": x86}, nil},
		{"base32", base32.StdEncoding.EncodeToString([]byte(random)), text, byPath{"-": "encoded bytes"}},

		{"program that a zip does not list", zipWithGap(program + zeros(2*unpack.ZipGap)), byPath{"-!@0x24": x86, "-!a.go": "text"}, nil},
		{"core file without the code", elfOf(elf.ET_CORE, elf.EM_X86_64, "vdso"), byPath{"-": x86 + " " + exe.ErrNoCode.Error()}, nil},
		{"installer", program + cabinet, byPath{"-": x86}, byPath{"-": "MSI installer or other cabinet at 0x88"}},
		{"stream cut short", "\x00" + gzipOf(program + noise(40_000))[:39_000], byPath{"-!@0x1": x86}, byPath{"-!@0x1": "cut short"}},
		{"signatures as constants", program + allSignatures, byPath{"-": x86}, nil},
	}
}

const allSignatures = "\x7fELFMZ\xcf\xfa\xed\xfePK\x03\x047z\xbc\xaf\x27\x1chsqsBZh91AY&SY\x1f\x8b\x08\x04\x22\x4d\x18\xfd7zXZ\x00\x78\x9c" +
	"\x28\xb5\x2f\xfd\x00asm\x01\x00\x00\x00MSCF\x00\x00\x00\x00Rar!\x1a\x07\x89PNG\r\n\x1a\n\xff\xd8\xffGIF89a%PDF-1.4 H4sI\nfunc f("

func TestSearch(t *testing.T) {
	for _, c := range searchCases() {
		t.Run(c.name, func(t *testing.T) {
			bothWays(t, c.data, nil, func(t *testing.T, r *record) {
				r.read = nil
				r.expect(t, nil, c.skips)
				if !maps.Equal(r.kinds, c.kinds) {
					t.Errorf("got the readers %q, want %q", r.kinds, c.kinds)
				}
			})
		})
	}
}

// A countingFile counts the bytes that are read from it.
type countingFile struct {
	r io.ReaderAt
	n atomic.Int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.r.ReadAt(p, offset)
	f.n.Add(int64(n))
	return n, err
}

// Each of these starts something that fails only after a long way.
func TestFalseStartsAreNotQuadratic(t *testing.T) {
	const size = 1 << 20
	for name, start := range map[string]string{
		"program": elfOf(elf.ET_EXEC, elf.EM_X86_64, zeros(size))[:125],
		"zip":     zipOf(fileA)[:34],
		"GIF":     "GIF89a" + zeros(7) + "\x21\x00" + "\x0f",
		"gzip":    "\x1f\x8b\x08\x00" + zeros(6) + "\x00\xfb\xff\x04\x00",
	} {
		data := "\x00" + strings.Repeat(start, size/len(start)) + zeros(size/2) + gzipOf("end")
		w, r := recorder(t)
		w.Visit = func(_ context.Context, f input.File) {
			if f.Size == int64(len("end")) {
				r.read[f.Path] = "end"
			}
		}
		file := &countingFile{r: strings.NewReader(data)}
		run := w.start(t.Context())
		run.newDescent(int64(len(data))).readInput(input.Content{ID: new(Identity), Size: int64(len(data)), Store: input.NewStore(file, func() {})})
		run.waitForVisits()
		if read := file.n.Load(); read > 2*search.FreeWaste || len(r.read) != 1 {
			t.Errorf("%s: read %d MiB, found %q, skipped %q", name, read>>20, r.read, r.skips)
		}
	}
}

// LZ4 leaves the values of bytes uneven, and some of a program's code as it was.
func TestBlocksOfLz4(t *testing.T) {
	packed := lz4Of(string(must(os.ReadFile(must(os.Executable())))[:1<<20]))
	bothWays(t, packed[len("\x04\x22\x4d\x18"):], nil, func(t *testing.T, r *record) {
		if !strings.Contains(r.skips["-"], "compressed or encrypted bytes") {
			t.Errorf("skipped %q", r.skips)
		}
	})
}
