package walk

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/hex"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"

	"github.com/gowm/gowm/internal/read/walk/magic"
)

type entry struct{ name, data string }

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// noise returns n bytes that do not compress.
func noise(n int) string {
	b := make([]byte, n)
	rand.NewChaCha8([32]byte{byte(n), byte(n >> 8)}).Read(b)
	return string(b)
}

func zeros(n int) string { return string(make([]byte, n)) }

func through(data string, writer func(io.Writer) io.WriteCloser) string {
	var b bytes.Buffer
	w := writer(&b)
	must(io.WriteString(w, data))
	check(w.Close())
	return b.String()
}

func gzipOf(data string) string {
	return through(data, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func zstdOf(data string) string {
	return through(data, func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w, zstd.WithWindowSize(1<<17))) })
}

func zlibOf(data string) string {
	return through(data, func(w io.Writer) io.WriteCloser { return zlib.NewWriter(w) })
}

func lz4Of(data string) string {
	return through(data, func(w io.Writer) io.WriteCloser { return lz4.NewWriter(w) })
}

func xzOf(data string) string { return xzWith(xz.WriterConfig{}, data) }

func xzWith(config xz.WriterConfig, data string) string {
	config.DictCap = 1 << 16
	return through(data, func(w io.Writer) io.WriteCloser { return must(config.NewWriter(w)) })
}

// helloBzip2 is "hello" compressed, as Go has no writer for that.
var helloBzip2 = string(must(hex.DecodeString("425a68313141592653591931653d00000081000244a000219a68334d07338bb9229c28480c98b29e80")))

func tarOf(entries ...entry) string {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, e := range entries {
		check(w.WriteHeader(&tar.Header{Name: e.name, Size: int64(len(e.data)), Mode: 0o644}))
		must(io.WriteString(w, e.data))
	}
	check(w.Close())
	return b.String()
}

// patchTar overwrites fields of the first header, and corrects its checksum.
func patchTar(archive string, fields map[int]string) string {
	b := []byte(archive)
	for offset, value := range fields {
		copy(b[offset:], value)
	}
	copy(b[148:], "        ")
	sum := 0
	for _, c := range b[:magic.TarBlock] {
		sum += int(c)
	}
	copy(b[148:], fmt.Sprintf("%06o\x00", sum))
	return string(b)
}

// sparseTar has a member that is one hole of the given size, and then the entries.
func sparseTar(name string, size int64, entries ...entry) string {
	octal := fmt.Sprintf("%012o", size)
	return patchTar(tarOf(append([]entry{{name, ""}}, entries...)...),
		map[int]string{156: "S", 257: "ustar  \x00", 386: octal + "00000000000\x00", 483: octal})
}

func zipOf(entries ...entry) string { return zipWith(zip.Deflate, entries...) }

func zipWith(method uint16, entries ...entry) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, e := range entries {
		must(io.WriteString(must(w.CreateHeader(&zip.FileHeader{Name: e.name, Method: method})), e.data))
	}
	check(w.Close())
	return b.String()
}

// rawZip has one member whose header and packed bytes are as given, and then b.go.
func rawZip(h zip.FileHeader, packed string) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	h.CompressedSize64 = uint64(len(packed))
	must(io.WriteString(must(w.CreateRaw(&h)), packed))
	must(io.WriteString(must(w.Create("b.go")), "b"))
	check(w.Close())
	return b.String()
}

func arOf(entries ...entry) string {
	archive := magic.ArSignature
	for _, e := range entries {
		archive += fmt.Sprintf("%-16s%-32d%-10d`\n%s%s", e.name, 0, len(e.data), e.data, "\n"[:len(e.data)%2])
	}
	return archive
}
