//go:build linux

package bench

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// BenchmarkScale scans each kind of input at one size and at ten times that.
// Each ends in a mark, so a scan that gave up would fail.
func BenchmarkScale(b *testing.B) {
	gowm, dir := buildGowm(b), marktest.Program(b, "tally")
	marktest.Run(b, dir, []string{"GOOS=linux", "GOARCH=amd64"}, gowm, "build", "-w", "12", "-o", "app")
	marked := filepath.Join(dir, "app")
	compiler := filepath.Join(strings.TrimSpace(marktest.Go(b, "", nil, "env", "GOTOOLDIR")), "compile")

	for _, c := range []struct {
		name  string
		size  int64
		write func(w io.Writer, size int64)
	}{
		{"binary-MB", 100, func(w io.Writer, mb int64) { writeBinary(b, w, mb*1e6, compiler, marked) }},
		{"image-MB", 500, func(w io.Writer, mb int64) { writeImage(b, w, mb*1e6, compiler, marked) }},
		{"false-signatures-MB", 100, func(w io.Writer, mb int64) { writeFalseSignatures(b, w, mb*1e6, marked) }},
		{"branches", 10_000, writeFunction},
	} {
		for _, size := range []int64{c.size, 10 * c.size} {
			b.Run(fmt.Sprint(c.name, "=", size), func(b *testing.B) {
				f, err := os.Create(filepath.Join(b.TempDir(), "suspect"))
				check(b, err)
				w := bufio.NewWriter(f)
				c.write(w, size)
				check(b, w.Flush())
				check(b, f.Close())
				got := run{args: []string{gowm, "extract", "-w", "12", f.Name()}}.measure(b)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(got.seconds, "s")
				b.ReportMetric(got.cpuSeconds, "cpu-s")
				b.ReportMetric(got.megabytes, "peak-MB")
			})
		}
	}
}

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func writeFunction(w io.Writer, branches int64) {
	fmt.Fprintln(w, "package p\n\nfunc f(n int) {\nM0: n++")
	for i := range branches {
		fmt.Fprintf(w, "M%d: n = n*5 + 1; if n&64 == 0 { goto M%d }\n", i+1, max(i-i%7, 0))
	}
	fmt.Fprintln(w, marktest.Text(big.NewInt(12)), "}")
}

// writeFalseSignatures writes the starts of real and made-up files, each cut off
// after 2 to 200 bytes, and then last.
func writeFalseSignatures(b *testing.B, w io.Writer, size int64, last string) {
	program, err := os.ReadFile(last)
	check(b, err)
	starts := []string{
		string(program[:200]), "MZ\x90\x00", "\xcf\xfa\xed\xfe\x07\x00\x00\x01\x03\x00\x00\x00\x02\x00\x00\x00", "\x00asm\x01\x00\x00\x00",
		"PK\x03\x04\x14\x00\x08\x00\x08" + strings.Repeat("\x00", 17) + "\x01\x00\x00\x00a", "7z\xbc\xaf\x27\x1c\x00\x04", "hsqs",
		"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03", "\x78\x9c", "BZh91AY&SY", "\xfd7zXZ\x00\x00\x04\xe6\xd6\xb4\x46", "\x28\xb5\x2f\xfd", "\x04\x22\x4d\x18",
		"\x89PNG\r\n\x1a\n", "\xff\xd8\xff\xe0", "%PDF-1.7\n", "H4sI", "\nfunc f(",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for size > 0 {
		n, _ := io.WriteString(w, starts[random.IntN(len(starts))]) // the caller's Flush reports an error
		size -= int64(n)
	}
	w.Write(program)
}

// writeBinary writes an ELF file whose code is that of filler, over and over,
// and then that of last.
func writeBinary(b *testing.B, w io.Writer, size int64, filler, last string) {
	text := func(path string) *elf.Section {
		f, err := elf.Open(path)
		check(b, err)
		b.Cleanup(func() { f.Close() })
		return f.Section(".text")
	}
	var parts []io.Reader
	end := text(last)
	total := end.Size
	for s := text(filler); total < uint64(size); total += s.Size {
		parts = append(parts, s.Open())
	}
	const headers = 64 + 56
	check(b, binary.Write(w, binary.LittleEndian, struct {
		elf.Header64
		elf.Prog64
	}{
		elf.Header64{
			Ident: [16]byte{0x7f, 'E', 'L', 'F', 2, 1, 1}, Type: uint16(elf.ET_EXEC), Machine: uint16(elf.EM_X86_64),
			Version: 1, Phoff: 64, Ehsize: 64, Phentsize: 56, Phnum: 1,
		},
		elf.Prog64{Type: uint32(elf.PT_LOAD), Flags: uint32(elf.PF_R | elf.PF_X), Off: headers, Vaddr: 1 << 20, Filesz: total, Memsz: total},
	}))
	_, err := io.Copy(w, io.MultiReader(append(parts, end.Open())...))
	check(b, err)
}

// writeImage writes a tar of gzipped layers, each a program, that unpack to size.
func writeImage(b *testing.B, w io.Writer, size int64, filler, last string) {
	add := func(tw *tar.Writer, name, path string) int64 {
		f, err := os.Open(path)
		check(b, err)
		defer f.Close()
		info, err := f.Stat()
		check(b, err)
		check(b, tw.WriteHeader(&tar.Header{Name: name, Size: info.Size(), Mode: 0o755}))
		_, err = io.Copy(tw, f)
		check(b, err)
		return info.Size()
	}
	layer := func(program string) (path string, size int64) {
		f, err := os.Create(filepath.Join(b.TempDir(), "layer"))
		check(b, err)
		gz := gzip.NewWriter(f)
		tw := tar.NewWriter(gz)
		size = add(tw, "usr/bin/app", program)
		check(b, tw.Close())
		check(b, gz.Close())
		check(b, f.Close())
		return f.Name(), size
	}
	image := tar.NewWriter(w)
	path, each := layer(filler)
	for i := range (size + each - 1) / each {
		add(image, fmt.Sprint("blobs/", i), path)
	}
	path, _ = layer(last)
	add(image, "blobs/last", path)
	check(b, image.Close())
}
