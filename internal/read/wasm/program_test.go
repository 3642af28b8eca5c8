package wasm

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/cfg"
)

// namedModule imports two functions and one of everything else.
func namedModule(name string) []byte {
	imports := section(importSection, code(`06
		0161 0166 00 00   0161 0174 01 70 01 00 08   0161 016d 02 07 01 02
		0161 0167 03 6370 00   0161 0165 04 00 00   0161 0168 00 00`))
	return coreModule(imports, functions(code("01"), structuredMark(12, nil)), nameSection(3, name))
}

func TestPlace(t *testing.T) {
	for _, c := range []struct {
		file []byte
		want []string
	}{
		{namedModule("host"), []string{"host"}},
		{coreModule(functions(structuredMark(12, nil))), []string{""}},
		{coreModule(functions(structuredMark(12, nil)), nameSection(1<<30, "stray")), []string{""}},
		{component(section(moduleSection, namedModule("a")), section(componentSection, component(section(moduleSection, namedModule("b"))))), []string{"a", "b"}},
	} {
		p := open(t, c.file)
		branches, err := find(t, p, 12)
		var got []string
		for _, addr := range branches {
			name, _, _ := p.Place(addr)
			got = append(got, name)
			if c.file[addr] != byte(opBrIf) {
				t.Errorf("no branch is at %#x", addr)
			}
		}
		if !Sniff(c.file) || err != nil || !slices.Equal(got, c.want) {
			t.Errorf("found in %q, error %v; want %q", got, err, c.want)
		}
	}
}

func TestHeader(t *testing.T) {
	for _, file := range []string{"", "\x00asm", "\x00asm\x02\x00\x00\x00", "\x7fELF\x01\x00\x00\x00"} {
		if _, err := Open(strings.NewReader(file), int64(len(file))); err == nil {
			t.Errorf("%q was opened", file)
		}
	}
}

func TestCut(t *testing.T) {
	tail := bytes.Repeat(code("01"), 50)
	file := coreModule(functions(structuredMark(12, nil), slices.Concat(structuredMark(12, nil), tail)))
	for size := 9; size < len(file); size++ {
		found, err := find(t, open(t, file[:size]), 12)
		if !errors.Is(err, errCut) || size > len(file)-len(tail) && len(found) != 2 {
			t.Errorf("cut to %d of %d bytes: found %d marks, error %v", size, len(file), len(found), err)
		}
	}
}

func TestBadFunctionSparesTheRest(t *testing.T) {
	for name, body := range map[string][]byte{
		"unknown opcode":  code("ff"),
		"far label":       code("0c 05"),
		"stray else":      code("05"),
		"open block":      code("02 40"),
		"early end":       code("0b 01"),
		"huge br_table":   code("0e ffffffff0f"),
		"huge try_table":  code("1f 40 ffffffff0f"),
		"endless number":  code("41 8080808080808080808080"),
		"too many bytes":  bytes.Repeat(code("01"), MaxFunctionSize),
		"too many blocks": bytes.Repeat(code("02 40"), MaxBlocks),
	} {
		found, err := find(t, open(t, coreModule(functions(body, structuredMark(12, nil)))), 12)
		if len(found) != 1 || err == nil || strings.HasPrefix(name, "too many") != strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: found %d marks, error %v", name, len(found), err)
		}
	}
}

func TestHostileCounts(t *testing.T) {
	nested := coreModule()
	for range MaxNesting + 1 {
		nested = component(section(componentSection, nested))
	}
	for name, file := range map[string][]byte{
		"functions": coreModule(section(codeSection, code("ffffffff0f 02000b"))),
		"locals":    coreModule(section(codeSection, code("01 06 ffffffff0f 0b"))),
		"section":   coreModule(code("0a ffffffff0f")),
		"sections":  coreModule(bytes.Repeat(code("01 00"), MaxSections+1)),
		"nesting":   nested,
	} {
		if _, err := find(t, open(t, file), 12); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

// dispatched returns a function in Go's form, each of whose cases may jump back one.
func dispatched(cases int) []byte {
	body := slices.Concat(code("03 40"), bytes.Repeat(code("02 40"), cases), code("20 00 0e"), number(cases-1))
	for i := range cases {
		body = append(body, number(i)...)
	}
	for i := range cases {
		target := max(i-1, 0)
		// Four bytes keep the sign bit clear.
		constant := []byte{byte(target) | 0x80, byte(target>>7) | 0x80, byte(target>>14) | 0x80, 0}
		body = append(body, slices.Concat(code("0b 20 01 04 40 41"), constant, code("21 00 0c"), number(cases-i), code("0b"))...)
	}
	return append(body, code("0b")...)
}

func TestLargeFunction(t *testing.T) {
	const cases = 100_000
	blocks := 0
	err := open(t, coreModule(functions(dispatched(cases)))).Graphs(t.Context(), func(g *cfg.Graph, _ bool) { blocks += g.Len() })
	if err != nil || blocks < cases || blocks > 3*cases {
		t.Errorf("%d blocks, error %v", blocks, err)
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	visits := 0
	p := open(t, coreModule(functions(structuredMark(12, nil), structuredMark(12, nil))))
	err := p.Graphs(ctx, func(*cfg.Graph, bool) {
		visits++
		cancel()
	})
	if visits != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("%d visits, error %v", visits, err)
	}
}

func FuzzProgram(f *testing.F) {
	f.Add(namedModule("host"))
	f.Add(component(section(moduleSection, namedModule("host"))))
	f.Add(coreModule(functions(dispatched(9))))
	f.Add(coreModule(functions(slices.Concat(code("0340"), bytes.Repeat(code("2000 4105 48 0440 4107 2100 0c01 0b"), 8), code("0b")))))
	for _, s := range samples {
		f.Add(coreModule(functions(structuredMark(8, code(s.bytes)))))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		p, err := Open(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			return
		}
		addrs := []uint64{uint64(len(file) / 2), uint64(len(file) - 1)}
		p.Graphs(t.Context(), func(g *cfg.Graph, _ bool) {
			for _, chain := range cfg.Locate(g) {
				addr := chain.Branches[0].Pos
				if addr >= uint64(len(file)) {
					t.Errorf("a branch is at %#x, outside the file", addr)
				}
				addrs = append(addrs, addr)
			}
		})
		p.Disassemble(addrs)
		for _, addr := range addrs {
			p.Place(addr)
		}
	})
}
