package resilience

import (
	"bytes"
	"cmp"
	"debug/elf"
	"debug/gosym"
	"encoding/binary"
	"encoding/json"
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
	line   string // in the ledger
	data   []byte
	file   *elf.File
	graphs []span // in the same order in every copy

	functions []span // each with its padding
	sites     []int  // where its line says they are, in the file
}

// A leaker has their own copy, and what else may help.
type leaker struct {
	own, other     *delivery
	nearest        *delivery // the copy whose line has the most sites in place in own
	unmarked, next []byte    // builds of this version and of the next
	random         *rand.Rand

	redirected, respelled []byte // own, wiped and then rewritten so far
}

func newLeaker(copies []*delivery, i int, unmarked, next []byte) *leaker {
	own := copies[i]
	l := &leaker{own: own, other: copies[(i+1)%len(copies)], unmarked: unmarked, next: next, random: rand.New(rand.NewPCG(*seed, uint64(i)))}
	l.nearest = slices.MaxFunc(slices.Delete(slices.Clone(copies), i, i+1), func(a, b *delivery) int { return a.sitesIn(own.data) - b.sitesIn(own.data) })
	l.redirected = own.wiped()
	own.redirectCalls(l.redirected)
	l.respelled = slices.Clone(l.redirected)
	own.respell(l.respelled, l.random)
	return l
}

// likeNearest returns the wiped copy without the code that its nearest neighbour has
// in another place. A real leaker would have to guess which that is.
func (l *leaker) likeNearest() []byte {
	data := l.own.wiped()
	for _, f := range l.own.functions {
		if _, same := slices.BinarySearchFunc(l.nearest.functions, f, compareSpans); !same {
			clear(data[f.start:f.end])
		}
	}
	return data
}

func compareSpans(a, b span) int { return cmp.Or(a.start-b.start, a.end-b.end) }

// These sizes are those of docs/format.md.
const contextSize, landmarkSize = 12, 19

// sitesIn returns how many of the copy's sites data has in their places.
func (d *delivery) sitesIn(data []byte) (count int) {
	for _, at := range d.sites {
		if bytes.Equal(data[at:at+contextSize], d.data[at:at+contextSize]) {
			count++
		}
	}
	return count
}

// A span is a range of a file.
type span struct{ start, end int }

// A leak is what a customer makes of their own copy, perhaps with another's.
type leak struct {
	name string
	make func(*leaker) []byte

	traced bool // the owner must be named
	joint  bool // the other customer has a part in it
	runs   bool // it must still work
	moved  bool // its graphs give the other's value; otherwise they give none
}

var leaks = []leak{
	{name: "Graphs wiped", traced: true, runs: true, make: func(l *leaker) []byte { return l.own.wiped() }},
	{name: "Wiped, with the build ID, build info and names", traced: true, make: func(l *leaker) []byte {
		data := l.own.wiped()
		for _, s := range l.own.file.Sections {
			if slices.Contains([]string{".note.go.buildid", ".note.gnu.build-id", ".go.buildinfo", ".gopclntab", ".symtab", ".strtab"}, s.Name) {
				for i := range s.Size {
					data[s.Offset+i] = byte(l.random.Uint32())
				}
			}
		}
		return data
	}},
	{name: "Wiped, with 1% of the code changed", traced: true, make: func(l *leaker) []byte {
		data, code := l.own.wiped(), l.own.code()
		for range (code.end - code.start) / 100 {
			data[code.start+l.random.IntN(code.end-code.start)] ^= byte(1 + l.random.IntN(255))
		}
		return data
	}},
	{name: "Wiped, the later half of the code alone", traced: true, make: func(l *leaker) []byte {
		code := l.own.code()
		return l.own.wiped()[(code.start+code.end)/2 : code.end]
	}},
	{name: "Another customer's graphs moved in", traced: true, joint: true, moved: true, runs: true, make: func(l *leaker) []byte {
		data := slices.Clone(l.own.data)
		for i, g := range l.own.graphs {
			copy(data[g.start:g.end], l.other.data[l.other.graphs[i].start:])
		}
		return data
	}},
	{name: "A splice of two wiped copies", joint: true, make: func(l *leaker) []byte {
		// A cut in the runtime, which is most of the code, would change little.
		code := l.own.code()
		cut := code.end - l.random.IntN((code.end-code.start)/4)
		return slices.Concat(l.own.wiped()[:cut], l.other.wiped()[cut:])
	}},
	{name: "Wiped, and every call redirected", traced: true, runs: true, make: func(l *leaker) []byte { return l.redirected }},
	{name: "That, and instructions rewritten until half of the sites are lost", traced: true, runs: true, make: func(l *leaker) []byte { return l.respelled }},
	{name: "That, with an unmarked build added", traced: true, runs: true, make: func(l *leaker) []byte { return slices.Concat(l.respelled, l.unmarked) }},
	{name: "That, with the next version added in front", traced: true, make: func(l *leaker) []byte { return slices.Concat(l.next, l.respelled) }},
	{name: "Rewritten, and sites destroyed at random until a quarter are left", make: func(l *leaker) []byte {
		data := slices.Clone(l.respelled)
		for _, i := range l.random.Perm(len(l.own.sites)) {
			if at := l.own.sites[i]; 4*l.own.sitesIn(data) > len(l.own.sites) {
				data[at] = ^l.own.data[at]
			}
		}
		return data
	}},
	{name: "Wiped, without the packages that the nearest neighbour has elsewhere", make: (*leaker).likeNearest},
	{name: "That, and without the sites at which its operands differ", make: func(l *leaker) []byte {
		data := l.likeNearest()
		for _, at := range l.nearest.sites {
			if !bytes.Equal(data[at:at+landmarkSize], l.nearest.data[at:at+landmarkSize]) {
				data[at] = ^l.nearest.data[at]
			}
		}
		return data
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
func newDelivery(t *testing.T, value, line string, data []byte) *delivery {
	file, err := elf.NewFile(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	d := &delivery{value: value, line: line, data: data, file: file}
	r, err := extract.Scan(t.Context(), []string{"-"}, extract.Options{Stdin: bytes.NewReader(data), Key: marktest.Key(0), Evidence: true})
	if err != nil || len(r.Marks) != 1 || r.Marks[0].Text != value {
		t.Fatalf("the copy of %s has the marks %v (%v)", value, r, err)
	}
	text, graphs := file.Section(".text"), r.Marks[0].Graphs
	var record struct{ Evidence struct{ Places []byte } }
	if err := json.Unmarshal([]byte(line), &record); err != nil || len(record.Evidence.Places) == 0 {
		t.Fatalf("the line of %s has no places (%v)", value, err)
	}
	for place := range slices.Chunk(record.Evidence.Places, 5) {
		d.sites = append(d.sites, int(text.Offset)+int(binary.BigEndian.Uint32(place)))
	}
	pclntab, _ := file.Section(".gopclntab").Data()
	table, err := gosym.NewTable(nil, gosym.NewLineTable(pclntab, text.Offset))
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range table.Funcs {
		d.functions = append(d.functions, span{int(f.Entry), int(f.End)})
	}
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
		graph := span{slices.Min(branches), slices.Max(branches)}
		d.graphs = append(d.graphs, graph)
		if slices.ContainsFunc(d.sites, func(site int) bool { return graph.start <= site && site+12 <= graph.end }) {
			t.Errorf("the line of %s has a site in a graph of %s", value, g.Function)
		}
	}
	return d
}
