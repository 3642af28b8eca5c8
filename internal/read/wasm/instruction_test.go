package wasm

import (
	"bytes"
	"slices"
	"testing"
)

// samples has an instruction of each kind of immediate, and those at the edges
// of each run. Immediates are 0b where they can be, which ends a block if misread.
var samples = []struct{ bytes, text string }{
	{"02 40", "block"},
	{"03 7b", "loop"},
	{"04 8b01", "if"},
	{"06 63 0b", "try"},
	{"07 0b", "catch 11"},
	{"0a", "throw_ref"},
	{"0e 02 00 01 0b", "br_table 0 1 11"},
	{"10 8b80808000", "call 11"},
	{"11 0b 0b", "call_indirect 11"},
	{"12 0b", "return_call 11"},
	{"13 0b 0b", "return_call_indirect 11"},
	{"15 0b", "return_call_ref 11"},
	{"18 0b", "delegate 11"},
	{"19", "catch_all"},
	{"1c 01 64 70", "select"},
	{"1f 40 04 000b01 010b02 0203 0304", "try_table 1 2 3 4"},
	{"26 0b", "table.set 11"},
	{"28 02 0b", "i32.load offset=11"},
	{"3e 42 0b 8080808010", "i64.store32 offset=4294967296"},
	{"40 0b", "memory.grow 11"},
	{"41 7f", "i32.const -1"},
	{"42 808080808080808080 7f", "i64.const -9223372036854775808"},
	{"43 0000c03f", "f32.const 1.5"},
	{"44 000000000000f83f", "f64.const 1.5"},
	{"5a", "i64.ge_u"},
	{"8a", "i64.rotr"},
	{"a6", "f64.copysign"},
	{"bb", "f64.promote_f32"},
	{"c4", "i64.extend32_s"},
	{"d0 6f", "ref.null"},
	{"d2 0b", "ref.func 11"},
	{"d4", "ref.as_non_null"},
	{"d6 0b", "br_on_non_null 11"},
	{"fb 01 0b", "(opcode 0xfb 1) 11"},
	{"fb 05 0b 0b", "(opcode 0xfb 5) 11"},
	{"fb 08 0b 0b", "(opcode 0xfb 8) 11"},
	{"fb 0f", "(opcode 0xfb 15)"},
	{"fb 13 0b 0b", "(opcode 0xfb 19) 11"},
	{"fb 17 6e", "(opcode 0xfb 23)"},
	{"fb 18 03 01 6e 0b", "br_on_cast 1"},
	{"fb 1e", "(opcode 0xfb 30)"},
	{"fc 07", "i64.trunc_sat_f64_u"},
	{"fc 08 0b 0b", "memory.init 11"},
	{"fc 0a 0b 0b", "memory.copy 11"},
	{"fc 0b 0b", "memory.fill 11"},
	{"fc 0e 0b 0b", "table.copy 11"},
	{"fc 11 0b", "table.fill 11"},
	{"fd 0b 04 0b", "(opcode 0xfd 11) offset=11"},
	{"fd 0d 0b0b0b0b 0b0b0b0b 0b0b0b0b 0b0b0b0b", "(opcode 0xfd 13)"},
	{"fd 14", "(opcode 0xfd 20)"},
	{"fd 22 01", "(opcode 0xfd 34) 1"},
	{"fd 54 00 0b 0b", "(opcode 0xfd 84) offset=11"},
	{"fd 5d 03 0b", "(opcode 0xfd 93) offset=11"},
	{"fd 9302", "(opcode 0xfd 275)"},
	{"fe 02 03 0b", "(opcode 0xfe 2) offset=11"},
	{"fe 03 00", "(opcode 0xfe 3) 0"},
	{"fe 4e 02 0b", "(opcode 0xfe 78) offset=11"},
}

func TestImmediates(t *testing.T) {
	for _, s := range samples {
		b := code(s.bytes)
		p := &Program{file: bytes.NewReader(b), size: int64(len(b))}
		r := p.reader(span{0, p.size})
		var in instruction
		if !r.next(&in) || r.more() || in.String() != s.text {
			t.Errorf("%s: read %d bytes as %q, error %v; want %q", s.bytes, r.offset(), &in, r.err, s.text)
		}
	}
}

func TestControlInstructions(t *testing.T) {
	for name, filler := range map[string]string{
		"nothing":     "",
		"if and else": "2000 0440 01 05 01 0b",
		"br_table":    "0240 0240 2000 0e01 00 01 0b 01 0b",
		"try":         "0640 1000 0700 01 19 01 0b",
		"delegate":    "0640 1000 1800",
		"try_table":   "0240 1f40 01 0200 1000 0b 0b",
		"throw":       "2000 0440 0800 0b",
		"tail call":   "2000 0440 1200 0b",
		"br_on_null":  "0240 d070 d500 1a 0b",
	} {
		p := open(t, coreModule(functions(structuredMark(43, code(filler)))))
		if found, err := find(t, p, 43); len(found) != 1 || err != nil {
			t.Errorf("with %s in each node: found %d times, error %v", name, len(found), err)
		}
	}
}

func TestDisassemble(t *testing.T) {
	p := open(t, coreModule(functions(code("2000 4103 46 0d00 2001 0d00"))))
	got := p.Disassemble([]uint64{0x18, 0x1c, 0x14, 3, 1 << 63})
	want := []string{"0x13  local.get 0", "0x15  i32.const 3", "0x17  i32.eq", "0x18  br_if 0", "0x1a  local.get 1", "0x1c  br_if 0"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
