package resilience

import (
	"bytes"
	"debug/elf"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A delivery is one customer's copy of a program.
type delivery struct {
	value  string
	data   []byte
	file   *elf.File
	graphs []span // in the same order in every copy
}

// A span is a range of a file.
type span struct{ start, end int }

// A leak is what a customer makes of their own copy, perhaps with another's.
type leak struct {
	name string
	make func(own, other *delivery, random *rand.Rand) []byte

	traced bool // the owner must be named, and nobody else
	runs   bool // it must still work
	moved  bool // its graphs give the other's value; otherwise they give none
}

var leaks = []leak{
	{name: "graphs wiped", traced: true, runs: true, make: func(own, _ *delivery, _ *rand.Rand) []byte { return own.wiped() }},
	{name: "wiped, with the build ID, build info and names", traced: true, make: func(own, _ *delivery, random *rand.Rand) []byte {
		data := own.wiped()
		for _, s := range own.file.Sections {
			if slices.Contains([]string{".note.go.buildid", ".note.gnu.build-id", ".go.buildinfo", ".gopclntab", ".symtab", ".strtab"}, s.Name) {
				for i := range s.Size {
					data[s.Offset+i] = byte(random.Uint32())
				}
			}
		}
		return data
	}},
	{name: "wiped, with 1% of the code changed", traced: true, make: func(own, _ *delivery, random *rand.Rand) []byte {
		data, code := own.wiped(), own.code()
		for range (code.end - code.start) / 100 {
			data[code.start+random.IntN(code.end-code.start)] ^= byte(1 + random.IntN(255))
		}
		return data
	}},
	{name: "wiped, the later half of the code alone", traced: true, make: func(own, _ *delivery, _ *rand.Rand) []byte {
		code := own.code()
		return own.wiped()[(code.start+code.end)/2 : code.end]
	}},
	{name: "another customer's graphs moved in", traced: true, moved: true, runs: true, make: func(own, other *delivery, _ *rand.Rand) []byte {
		data := slices.Clone(own.data)
		for i, g := range own.graphs {
			copy(data[g.start:g.end], other.data[other.graphs[i].start:])
		}
		return data
	}},
	{name: "a splice of two wiped copies", make: func(own, other *delivery, random *rand.Rand) []byte {
		// A cut in the runtime, which is most of the code, would change little.
		code := own.code()
		cut := code.end - random.IntN((code.end-code.start)/4)
		return slices.Concat(own.wiped()[:cut], other.wiped()[cut:])
	}},
}

func (d *delivery) code() span {
	text := d.file.Section(".text")
	return span{int(text.Offset), int(text.Offset + text.Size)}
}

// wiped returns the copy with instructions that do nothing in place of its graphs.
func (d *delivery) wiped() []byte {
	nop := map[elf.Machine][]byte{elf.EM_X86_64: {0x90}, elf.EM_AARCH64: {0x1f, 0x20, 0x03, 0xd5}}[d.file.Machine]
	data := slices.Clone(d.data)
	for _, g := range d.graphs {
		copy(data[g.start:g.end], bytes.Repeat(nop, g.end-g.start))
	}
	return data
}

// newDelivery finds the graphs with the key, which is only the short way to them.
func newDelivery(t *testing.T, value string, data []byte) *delivery {
	file, err := elf.NewFile(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	d := &delivery{value: value, data: data, file: file}
	r, err := extract.Scan(t.Context(), []string{"-"}, extract.Options{Stdin: bytes.NewReader(data), Key: marktest.Key(0), Evidence: true})
	if err != nil || len(r.Marks) != 1 || r.Marks[0].Text != value {
		t.Fatalf("the copy of %s has the marks %v (%v)", value, r, err)
	}
	text, graphs := file.Section(".text"), r.Marks[0].Graphs
	slices.SortFunc(graphs, func(a, b extract.Graph) int { return strings.Compare(a.Function+a.Address, b.Function+b.Address) })
	for _, g := range graphs {
		var branches []int
		for _, line := range g.Excerpt {
			address, err := strconv.ParseUint(strings.TrimPrefix(line.At, "0x"), 16, 64)
			if err != nil {
				t.Fatal(err)
			}
			if line.Node > 0 {
				branches = append(branches, int(address-text.Addr+text.Offset))
			}
		}
		d.graphs = append(d.graphs, span{slices.Min(branches), slices.Max(branches)})
	}
	return d
}
