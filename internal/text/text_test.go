package text

import "testing"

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
