package extract_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"debug/macho"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
	"github.com/gowm/gowm/stamp"
)

// Its lines are for "acme" and 42, with layouts, and for a stamped copy.
const frozenLedger = "../internal/ledger/testdata/v1/ledger.jsonl"

func frozenFile(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join(filepath.Dir(frozenLedger), name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// withGraphs returns a program that has the keyed mark of v, and no layout.
func withGraphs(t *testing.T, v mark.Value, key int) []byte {
	path := filepath.Join(t.TempDir(), "master")
	marktest.Write(t, path, string(marktest.Master(t, "linux-amd64")))
	master, err := stamp.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer master.Close()
	var program bytes.Buffer
	if err := master.Stamp(&program, v, marktest.Key(key)); err != nil {
		t.Fatal(err)
	}
	return program.Bytes()
}

func TestLedger(t *testing.T) {
	acme, _ := mark.Text("acme")
	number, _ := mark.ParseNumber("42")
	stranger, _ := mark.Text("stranger")
	code, graphsOfAcme, graphsOf42 := frozenFile(t, "acme.bin"), withGraphs(t, acme, 0), withGraphs(t, number, 0)
	part := code[:len(code)*2/3]
	var zipped bytes.Buffer
	z := zip.NewWriter(&zipped)
	w, _ := z.Create("core.1234")
	w.Write(code)
	z.Close()

	for _, c := range []struct {
		name string
		data []byte
		only *mark.Value
		want string // each finding's value and source, with "?" for a candidate and "!" for a warning
	}{
		{"bytes with no header", code, nil, "acme layout"},
		{"in an archive", zipped.Bytes(), nil, "acme layout"},
		{"a program in a dump", slices.Concat(make([]byte, 4096), graphsOfAcme, code), nil, "acme layout, acme machine code"},
		{"a stamped copy", []byte("stamped\n"), nil, "Müller & Söhne hash"},
		{"too small a part", part, nil, "acme layout?"},
		{"graphs and layout agree", slices.Concat(graphsOfAcme, code), nil, "acme layout, acme machine code"},
		{"graphs moved in", slices.Concat(graphsOf42, code), nil, "acme layout, 42 machine code?"},
		{"moved in, and asked for", slices.Concat(graphsOf42, code), &number, "42 machine code?"},
		{"moved in, from a copy with no line", slices.Concat(withGraphs(t, stranger, 0), code), nil, "acme layout, stranger machine code?"},
		{"another program after the end", slices.Concat(code, graphsOf42), nil, "acme layout, 42 machine code!"},
		{"moved into a part", slices.Concat(graphsOf42, part), nil, "acme layout?, 42 machine code?"},
		{"a library author's mark", slices.Concat(withGraphs(t, stranger, 1), code), nil, "acme layout, stranger machine code"},
		{"graphs with no line", withGraphs(t, stranger, 0), nil, "stranger machine code"},
		{"graphs without their layout", graphsOf42, nil, "42 machine code!"},
	} {
		opts := extract.Options{Stdin: bytes.NewReader(c.data), Ledgers: []string{frozenLedger}, Keys: []*mark.Key{marktest.Key(0), marktest.Key(1)}, Only: c.only}
		r, err := extract.Scan(t.Context(), []string{"-"}, opts)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, f := range slices.Concat(r.Marks, r.Candidates) {
			got = append(got, fmt.Sprint(f.W, f.Text, " ", f.From, "?"[:min(len(f.Reason), 1)], "!"[:min(len(f.Warning), 1)]))
		}
		if got := strings.Join(got, ", "); got != c.want || len(r.Passed) > 0 {
			t.Errorf("%s: got %q and passed over %v, want %q", c.name, got, r.Passed, c.want)
		}
	}
}

func TestSlicesAreMatchedByHash(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	acme, _ := mark.Text("acme")
	w, err := ledger.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	// Each slice is a Mach-O header with no commands, on a page of its own.
	const page = 4096
	header := []uint32{macho.MagicFat, 2}
	var body []byte
	for _, cpu := range []macho.Cpu{macho.CpuAmd64, macho.CpuArm64} {
		slice, _ := binary.Append(nil, binary.LittleEndian, macho.FileHeader{Magic: macho.Magic64, Cpu: cpu, Type: macho.TypeExec})
		slice = append(slice, make([]byte, page/2)...)
		entry := ledger.Entry{Value: acme, Kind: ledger.Hash, SHA256: fmt.Sprintf("%x", sha256.Sum256(slice))}
		entry.Program = ledger.Program{Name: "app", Target: cpu.String()}
		if err := w.Add(marktest.Key(0), entry); err != nil {
			t.Fatal(err)
		}
		header = append(header, uint32(cpu), 0, uint32(page+len(body)), uint32(len(slice)), 12)
		body = append(append(body, slice...), make([]byte, page-len(slice))...)
	}
	file := make([]byte, page)
	binary.Encode(file, binary.BigEndian, header)
	r, err := extract.Scan(t.Context(), []string{"-"}, extract.Options{Stdin: bytes.NewReader(append(file, body...)), Ledgers: []string{path}})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range r.Marks {
		got = append(got, f.Text+" "+f.From+" "+f.Ledger.Target)
	}
	if slices.Sort(got); fmt.Sprint(got) != "[acme hash CpuAmd64 acme hash CpuArm64]" {
		t.Errorf("got %v", got)
	}
}
