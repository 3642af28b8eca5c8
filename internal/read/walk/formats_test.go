package walk

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

var (
	fileA, fileB = entry{"a.go", "a"}, entry{"b.go", "b"}
	readAB       = byPath{"-!a.go": "a", "-!b.go": "b"}
	readB        = byPath{"-!b.go": "b"}
)

func formatCases() []archiveCase {
	hello, long := byPath{"-": "hello"}, noise(10_000)
	deb := arOf(entry{"debian-binary", "2.0\n"}, entry{"data.tar.xz/", xzOf(tarOf(entry{"./lib/a.jar", zipOf(fileA)}))})
	image := tarOf(
		entry{"blobs/sha256/1", gzipOf(tarOf(entry{"usr/bin/app", "app"}, entry{"a.deb", deb}))},
		entry{"blobs/sha256/2", zstdOf(tarOf(entry{"usr/bin/.wh.app", ""}))},
		entry{"3/layer.tar", tarOf(fileB)})
	return []archiveCase{
		{"plain", "hello", hello, nil},
		{"empty", "", byPath{"-": ""}, nil},
		{"gzip", gzipOf("hello"), hello, nil},
		{"gzip members and padding", gzipOf("he") + gzipOf("") + gzipOf("llo") + zeros(9), hello, nil},
		{"bzip2", helloBzip2, hello, nil},
		{"zstd", zstdOf("hello"), hello, nil},
		{"zstd after a skippable frame", "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + zstdOf("he") + zstdOf("llo"), hello, nil},
		{"lz4", lz4Of("hello"), hello, nil},
		{"xz", xzOf("hello"), hello, nil},
		{"xz streams and padding", xzWith(xz.WriterConfig{CheckSum: xz.SHA256}, "he") + zeros(8) + xzWith(xz.WriterConfig{NoCheckSum: true}, "llo"), hello, nil},
		{"xz blocks", xzWith(xz.WriterConfig{BlockSize: 3000, CheckSum: xz.CRC32}, long), byPath{"-": long}, nil},
		{"tar", tarOf(fileA, entry{"long.txt", long}, fileB), readAB, nil},
		{"tar v7", patchTar(tarOf(fileA, fileB), map[int]string{156: "\x00", 257: zeros(8)}), readAB, nil},
		{"tars end to end", tarOf(fileA) + zeros(2048) + tarOf(fileB), readAB, nil},
		{"tar and then something else", tarOf(fileA) + zeros(512) + "more", byPath{"-!a.go": "a", "-!@0xa00": "more"}, nil},
		{"tar with a name like a signature", tarOf(entry{"BZh91AY&SY", "a"}), byPath{"-!BZh91AY&SY": "a"}, nil},
		{"tar that points outside", tarOf(entry{"../../a.go", "a"}), byPath{"-!../../a.go": "a"}, nil},
		{"sparse tar", sparseTar("hole", 5, fileB), byPath{"-!hole": zeros(5), "-!b.go": "b"}, nil},
		{"zip", zipOf(fileA, entry{"dir/", ""}, fileB), readAB, nil},
		{"zip stored", zipWith(zip.Store, fileA, fileB), readAB, nil},
		{"zip empty", zipOf(), nil, nil},
		{"zip after a script", "#!/bin/sh\n" + zipOf(fileA), byPath{"-": "#!/bin/sh\n" + zipOf(fileA), "-!a.go": "a"}, nil},
		{"zip after a program", long + zipOf(fileA), byPath{"-": long + zipOf(fileA), "-!a.go": "a"}, nil},
		{"zip with zstd", rawZip(zip.FileHeader{Name: "a.go", Method: 93}, zstdOf("a")), readAB, nil},
		{"zip with xz", rawZip(zip.FileHeader{Name: "a.go", Method: 95}, xzOf("a")), readAB, nil},
		{"ar GNU", arOf(entry{"/", "symbols"}, entry{"//", "x/\na.go/\n"}, entry{"/3", "a"}, entry{"b.go/", "b"}), readAB, nil},
		{"ar BSD", arOf(entry{"#1/6", "a.go\x00\x00a"}, entry{"long.txt", long}, fileB), readAB, nil},
		{"image", gzipOf(image), byPath{
			"-!blobs/sha256/1!usr/bin/app":                      "app",
			"-!blobs/sha256/1!a.deb!debian-binary":              "2.0\n",
			"-!blobs/sha256/1!a.deb!data.tar.xz!lib/a.jar!a.go": "a",
			"-!blobs/sha256/2!usr/bin/.wh.app":                  "",
			"-!3/layer.tar!b.go":                                "b",
		}, nil},

		{"damaged 7z", tarOf(entry{"x", "7z\xbc\xaf\x27\x1c"}, fileB), byPath{"-!x": "7z\xbc\xaf\x27\x1c", "-!b.go": "b"}, byPath{"-!x": "cut short"}},
		{"rar", "Rar!\x1a\x07\x01\x00", byPath{"-": "Rar!\x1a\x07\x01\x00"}, byPath{"-": "rar"}},
		{"git pack", "PACK\x00\x00\x00\x02\x00", byPath{"-": "PACK\x00\x00\x00\x02\x00"}, byPath{"-": "git pack"}},
		{"zip encrypted", rawZip(zip.FileHeader{Name: "x", Flags: zipEncrypted}, "secret"), readB, byPath{"-!x": "encrypted"}},
		{"zip method", rawZip(zip.FileHeader{Name: "x", Method: 9}, "x"), readB, byPath{"-!x": "method 9"}},
	}
}

func TestFormats(t *testing.T) { runCases(t, nil, formatCases()) }

func TestSpilledMembers(t *testing.T) {
	large := noise(1000) + zeros(input.SpillSize+1<<20) + "end" + zeros(1<<20)
	exact := zeros(input.SpillSize)
	runCases(t, nil, []archiveCase{
		{"with holes", zstdOf(tarOf(entry{"x", large}, entry{"y", exact}, fileB)), byPath{"-!x": large, "-!y": exact, "-!b.go": "b"}, nil},
		{"zip", zstdOf(zipWith(zip.Store, entry{"x", large})), byPath{"-!x": large}, nil},
	})
}

func TestTarSpecialMembers(t *testing.T) {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, kind := range []byte{tar.TypeDir, tar.TypeSymlink, tar.TypeLink, tar.TypeChar, tar.TypeFifo} {
		check(w.WriteHeader(&tar.Header{Name: string(kind), Typeflag: kind, Linkname: "a.go"}))
	}
	check(w.Close())
	bothWays(t, b.String(), nil, func(t *testing.T, r *record) {
		r.expect(t, nil, nil)
		if len(r.passed) != 4 {
			t.Errorf("passed over %q", r.passed)
		}
	})
}

func flip(data string, i int) string { return data[:i] + string([]byte{data[i] ^ 1}) + data[i+1:] }

func TestDamage(t *testing.T) {
	gz, x, three := gzipOf(tarOf(fileA, fileB)), xzOf("hello"), tarOf(fileA, entry{"x", "x"}, fileB)
	stored := zipWith(zip.Store, fileA, entry{"inner", zipOf(fileB)})
	zip64 := rawZip(zip.FileHeader{Name: "a.go", Extra: []byte(zip64Sizes + "\x01" + zeros(7) + "\x01" + zeros(7))}, "a")
	deflated := gzipOf("x")[10:]
	runCases(t, nil, []archiveCase{
		{"gzip checksum", flip(gz, len(gz)-6), readAB, byPath{"-": "damaged"}},
		{"xz checksum", flip(x, len(x)-22), byPath{"-": "hello"}, byPath{"-": "damaged"}},
		{"tar header", flip(three, 1024), readAB, byPath{"-": "damaged"}},
		{"first tar header", flip(tarOf(fileA, fileB), 0), readB, byPath{"-": "damaged"}},
		{"ar header", arOf(fileB) + strings.Repeat("x", 100), readB, byPath{"-": "damaged"}},
		{"member of a tar", gzipOf(tarOf(fileA, entry{"x", gz[:10]}, fileB)), readAB, byPath{"-!x": "cut short"}},
		{"member of a zip", rawZip(zip.FileHeader{Name: "x", Method: zip.Deflate}, "\xff\xff\xff\xff\xff\xff"), readB, byPath{"-!x": "damaged"}},
		{"zip checksum", rawZip(zip.FileHeader{Name: "x", Method: zip.Deflate, CRC32: 1}, deflated), byPath{"-!x": "x", "-!b.go": "b"}, byPath{"-!x": "damaged"}},
		{"zip64 cut", zip64[:18] + strings.Repeat("\xff", 8) + zip64[26:len(zip64)-30], readAB, byPath{"-": "cut short"}},
		{"zip cut after an inner zip", stored[:strings.LastIndex(stored, magic.ZipSizesSignature)], byPath{"-!a.go": "a", "-!inner!b.go": "b"}, byPath{"-": "cut short"}},
	})
}

// Wherever an archive is cut, there is one report, and nothing is made up.
func TestCutAnywhere(t *testing.T) {
	first, second := entry{"first", noise(100)}, entry{"second", noise(1501)}
	both := tarOf(first, second)
	for name, data := range map[string]string{
		"tar":        both,
		"tar.gz":     gzipOf(both),
		"tar.xz":     xzOf(both[:1024]) + xzOf(both[1024:]),
		"tar.zst":    zstdOf(both[:1024]) + zstdOf(both[1024:]),
		"zip":        zipOf(first, second),
		"stored zip": zipWith(zip.Store, first, second),
		"ar":         arOf(first, second),
	} {
		for size := 320; size < len(data)-1; size += 16 {
			w, r := recorder(t)
			w.Stdin = strings.NewReader(data[:size])
			must(w.Walk(t.Context(), []string{"-"}))
			if len(r.skips) != 1 || r.skips["-"] != input.ErrCut.Error() {
				t.Errorf("%s cut to %d of %d bytes: skipped %q", name, size, len(data), r.skips)
			}
			part := r.read["-!second"]
			if size > len(data)*3/4 && r.read["-!first"] != first.data || !strings.HasPrefix(second.data, part) && !strings.HasPrefix(part, second.data) {
				t.Errorf("%s cut to %d of %d bytes: read %.20q", name, size, len(data), r.read)
			}
		}
	}
}
