package wasm

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// code returns the bytes that are written in hexadecimal, with any spaces.
func code(text string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		panic(err)
	}
	return b
}

func number(n int) []byte { return binary.AppendUvarint(nil, uint64(n)) }

func sized(parts ...[]byte) []byte {
	b := slices.Concat(parts...)
	return append(number(len(b)), b...)
}

func section(id byte, parts ...[]byte) []byte { return append([]byte{id}, sized(parts...)...) }

func coreModule(sections ...[]byte) []byte {
	return append(code("0061736d 01000000"), slices.Concat(sections...)...)
}

func component(sections ...[]byte) []byte {
	return append(code("0061736d 0d000100"), slices.Concat(sections...)...)
}

// functions returns the sections for bodies, which lack their locals and last end.
func functions(bodies ...[]byte) []byte {
	all := number(len(bodies))
	for _, body := range bodies {
		all = append(all, sized(code("01 02 7f"), body, code("0b"))...)
	}
	return slices.Concat(section(functionSection, sized(make([]byte, len(bodies)))), section(codeSection, all))
}

func nameSection(index int, name string) []byte {
	return section(customSection, sized([]byte("name")),
		section(0, sized([]byte("module"))),
		section(1, number(1), number(index), sized([]byte(name))))
}

// structuredMark returns the mark of w as nested loops, the way that a compiler
// without a dispatcher writes it. The filler goes in each node.
func structuredMark(w int64, filler []byte) []byte {
	back := marktest.RPG(big.NewInt(w))
	body := code("03 40")
	for node := len(back); node > 0; node-- {
		body = slices.Concat(body, code("03 40"), filler, code("20 00 0d"), number(back[node-1]-node))
	}
	return append(body, bytes.Repeat(code("0b"), len(back)+1)...)
}

func open(t testing.TB, file []byte) *Program {
	t.Helper()
	p, err := Open(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// find returns the position of a branch in each graph that holds the mark of w.
func find(t testing.TB, p *Program, w int64) (branches []uint64, err error) {
	err = p.Graphs(t.Context(), func(g *cfg.Graph, _ bool) {
		if marktest.Has(g, big.NewInt(w)) {
			branches = append(branches, cfg.Locate(g)[0].Branches[0].Pos)
		}
	})
	return branches, err
}
