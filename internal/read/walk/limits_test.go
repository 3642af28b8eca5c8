package walk

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// overlappingZip lists its one member many times over.
func overlappingZip(copies int) string {
	one := zipOf(entry{"x.txt", noise(3000)})
	start, end := strings.LastIndex(one, "PK\x01\x02"), strings.LastIndex(one, magic.ZipEndSignature)
	record := []byte(one[end:])
	binary.LittleEndian.PutUint16(record[8:], uint16(copies))
	binary.LittleEndian.PutUint16(record[10:], uint16(copies))
	binary.LittleEndian.PutUint32(record[12:], uint32(copies*(end-start)))
	return one[:start] + strings.Repeat(one[start:end], copies) + string(record)
}

// patchXz sets a byte in the first block header, and corrects its checksum.
func patchXz(data string, offset int, value byte) string {
	b := []byte(data)
	header := b[12:][:int(b[12])*4]
	header[offset] = value
	binary.LittleEndian.PutUint32(b[12+len(header):], crc32.ChecksumIEEE(header))
	return string(b)
}

func nest(data string, times int, pack func(string) string) string {
	for range times {
		data = pack(data)
	}
	return data
}

func TestLimits(t *testing.T) {
	longName := strings.Repeat("n", input.MaxName)
	runCases(t, nil, []archiveCase{
		{"deep", nest("x", input.MaxDepth, gzipOf), byPath{"-": "x"}, nil},
		{"too deep", nest("x", input.MaxDepth+1, gzipOf), nil, byPath{"-": "limit of 16 archives"}},
		{"too many windows", nest("x", input.MaxMemory/input.MaxWindow+1, zstdOf), nil, byPath{"-": "limit of 640 MiB"}},
		{"large zip member", rawZip(zip.FileHeader{Name: "x", Method: 93, UncompressedSize64: 1 << 63}, zstdOf("x")), readB, byPath{"-!x": "limit of 64 GiB"}},
		{"sparse member", sparseTar("x", 60e9, fileB), readB, byPath{"-!x": "2000 times its size"}},
		{"overlap", overlappingZip(1000), nil, byPath{"-": "overlap"}},
		{"xz dictionary", xzOf("a") + patchXz(xzOf("b"), 4, 40), byPath{"-": "a"}, byPath{"-": "limit of 128 MiB"}},
		{"xz filter", patchXz(xzOf("a"), 1, 1), nil, byPath{"-": "filter"}},
		{"zstd window", "\x28\xb5\x2f\xfd\x00\xa0\x09\x00\x00x", nil, byPath{"-": "limit of 128 MiB"}},
		{"long name", tarOf(entry{longName + "more", "x"}), byPath{"-!" + longName + "...": "x"}, nil},
	})
}

func TestBombs(t *testing.T) {
	tenfold := func(data string) string { return zipOf(slices.Repeat([]entry{{"x.txt", data}}, 10)...) }
	runCases(t, &input.Quota{Unpacked: 1 << 30, FreeUnpacked: 1 << 20, Members: 1e6, FreeMembers: 100, Memory: 1 << 20}, []archiveCase{
		{"members", nest("", 9, tenfold), nil, byPath{"-": "members"}},
		{"ratio", gzipOf(gzipOf(zeros(8 << 20))), nil, byPath{"-": "2000 times its size"}},
		{"sparse member over the budget", sparseTar("x", 15<<20, fileB), readB, byPath{"-!x": "2000 times its size"}},
		{"zip directory", overlappingZip(5000), nil, byPath{"-": "limit of 1 MiB of memory"}},
	})
	runCases(t, &input.Quota{Unpacked: 1 << 20, FreeUnpacked: 1 << 20, Members: 1e6, FreeMembers: 1e6, Memory: input.MaxMemory}, []archiveCase{
		{"total", gzipOf(tarOf(fileB, entry{"x.txt", zeros(2 << 20)}, fileA)), readB, byPath{"-": "limit of 1 MiB", "-!x.txt": "limit of 1 MiB"}},
	})
}

func TestManySkips(t *testing.T) {
	var entries []entry
	for i := range input.MaxSkips + 5 {
		entries = append(entries, entry{fmt.Sprint(i, ".txt"), "Rar!\x1a\x07"})
	}
	bothWays(t, tarOf(append(entries, fileB)...), nil, func(t *testing.T, r *record) {
		if len(r.skips) != input.MaxSkips+1 || !strings.HasPrefix(r.skips["-"], "5 more") || len(r.read) != 1 {
			t.Errorf("%d skips, the last %q; read %q", len(r.skips), r.skips["-"], r.read)
		}
	})
}

// An image of 5 GiB, in five layers that each hold a program of 1 GiB.
func TestLargeImage(t *testing.T) {
	if !marktest.Long() {
		t.Skip("set GOWM_LONG=1")
	}
	header := patchTar(tarOf(entry{"app", ""}), map[int]string{124: fmt.Sprintf("%011o", 1<<30)})[:magic.TarBlock]
	layer := gzipOf(header) + strings.Repeat(gzipOf(zeros(1<<20)), 1<<10) + gzipOf(zeros(2*magic.TarBlock))
	w, r := recorder(t)
	sizes := make(chan int64, 5)
	w.Stdin = strings.NewReader(tarOf(slices.Repeat([]entry{{"layer", layer}}, 5)...))
	w.Visit = func(_ context.Context, f input.File) {
		sizes <- must(io.Copy(io.Discard, io.NewSectionReader(f, 0, f.Size)))
	}
	must(w.Walk(t.Context(), []string{"-"}))
	r.expect(t, nil, nil)
	if len(sizes) != 5 || <-sizes != 1<<30 {
		t.Error("not every program was read whole")
	}
}

// Files on disk are unpacked side by side, but never two that need much memory.
func TestLargeInputsTakeTurns(t *testing.T) {
	const members = 20
	packed := zstdOf(tarOf(slices.Repeat([]entry{{"x", "Rar!\x1a\x07"}}, members)...))
	inTree(t, entry{"1", packed}, entry{"2", packed}, entry{"3", packed})
	var mu sync.Mutex
	var order []string
	w := Walker{Visit: func(context.Context, File) {}, Skip: func(path, _ string) {
		mu.Lock()
		order = append(order, path[:1])
		mu.Unlock()
		time.Sleep(time.Millisecond) // so that another input would get ahead
	}}
	must(w.Walk(t.Context(), []string{"."}))
	if len(order) != 3*members || len(slices.Compact(slices.Clone(order))) != 3 {
		t.Errorf("the members came in the order %v", order)
	}
}
