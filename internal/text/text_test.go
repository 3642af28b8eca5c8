package text

import (
	"slices"
	"testing"
)

func TestDecode(t *testing.T) {
	for in, want := range map[string]string{
		"plain":                 "plain",
		"\ufeffgo":              "go",
		"\xff\xfeg\x00\xe9\x00": "gé",
		"\xfe\xff\x00g\x00\xe9": "gé",
		"g\x00o\x00":            "go",
		"\x00g\x00o":            "go",
		"g\x00o\x00!":           "go\ufffd",
		"// caf\xe9 é":          "// café é",
	} {
		if got := string(Decode([]byte(in))); got != want {
			t.Errorf("Decode(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestEscape(t *testing.T) {
	for in, want := range map[string]string{
		`dir\é "x".go`:  `dir\é "x".go`,
		"\x1b[2Ja\r\n":  `\x1b[2Ja\r\n`,
		"\u009b\u202ex": `\u009b\u202ex`,
		"\x9b\x7f":      `\x9b\x7f`,
	} {
		if got := Escape(in); got != want {
			t.Errorf("Escape(%q) = %s, want %s", in, got, want)
		}
	}
}

func TestHex(t *testing.T) {
	for decimal, want := range map[string]string{"": "", "12": "", "65535": "", "65536": "0x10000", "1592598101": "0x5eed1e55"} {
		if got := Hex(decimal); got != want {
			t.Errorf("Hex(%q) = %q, want %q", decimal, got, want)
		}
	}
}

func TestSplitWords(t *testing.T) {
	for s, want := range map[string][]string{
		"":                       nil,
		" garble\t-literals ":    {"garble", "-literals"},
		`"./it's/go" 'a "b" c'`:  {"./it's/go", `a "b" c`},
		`tool -X=it's "" C:\bin`: {"tool", "-X=it's", "", `C:\bin`},
	} {
		if got, err := SplitWords(s); err != nil || !slices.Equal(got, want) {
			t.Errorf("SplitWords(%q) = %q, %v; want %q", s, got, err, want)
		}
	}
	if got, err := SplitWords(`tool "open`); err == nil {
		t.Errorf("a quote that is not closed gave %q", got)
	}
}

func TestHideKeys(t *testing.T) {
	got := HideKeys(`go.mod:1: unknown directive: GOWM-KEY-1-ABC234, "gowm-key-1-abc234"; a key begins with GOWM-KEY-1-`)
	want := `go.mod:1: unknown directive: GOWM-KEY-1-(hidden), "gowm-key-1-(hidden)"; a key begins with GOWM-KEY-1-`
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
