// Package text reads text as people save it, and prints text that cannot be
// trusted.
package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// BOM is the byte-order mark in UTF-8.
const BOM = "\ufeff"

// DecodeUnicode returns data as UTF-8 with no byte-order mark. It recognises
// UTF-16 with or without one, and guesses nothing else: the bytes of a legacy
// code page stay as they are.
func DecodeUnicode(data []byte) []byte {
	if order := utf16Order(data); order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		if len(data)%2 != 0 {
			units = append(units, utf8.RuneError) // for the half of a character
		}
		data = []byte(string(utf16.Decode(units)))
	}
	for bytes.HasPrefix(data, []byte(BOM)) {
		data = data[len(BOM):]
	}
	return data
}

// Decode returns data as valid UTF-8. After [DecodeUnicode] it takes any
// invalid byte as Latin-1. If lines end in CR alone, it makes that LF.
func Decode(data []byte) []byte {
	data = DecodeUnicode(data)
	if bytes.IndexByte(data, '\n') < 0 {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	if utf8.Valid(data) {
		return data
	}
	out := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = rune(data[0])
		}
		out, data = utf8.AppendRune(out, r), data[size:]
	}
	return out
}

// utf16Order tells by the first two characters, which in the files of interest
// are a byte-order mark or ASCII.
func utf16Order(d []byte) binary.ByteOrder {
	switch {
	case len(d) < 4:
		return nil
	case d[0] == 0xff && d[1] == 0xfe, d[0] != 0 && d[1] == 0 && d[2] != 0 && d[3] == 0:
		return binary.LittleEndian
	case d[0] == 0xfe && d[1] == 0xff, d[0] == 0 && d[1] != 0 && d[2] == 0 && d[3] != 0:
		return binary.BigEndian
	}
	return nil
}

// Escape writes whatever is not printable in s as a Go escape, so that a name
// cannot move the cursor, change colours, start a line or turn text around.
func Escape(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			b.WriteString(s[:size])
		} else {
			quoted := strconv.Quote(s[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		}
		s = s[size:]
	}
	return b.String()
}

// Count returns "1 file" or "2 files".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Some joins the first few names, and counts the rest, as in "a, b, c, d and 3 more".
func Some(names []string) string {
	const most = 4
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return strings.Join(names[:most], ", ") + " and " + strconv.Itoa(len(names)-most) + " more"
}

// Hex returns a decimal number as 0x and hex digits, by which an author knows the
// part of a hash that they marked with. It returns "" for a number of up to 16
// bits, and for anything that is no number.
func Hex(decimal string) string {
	if w, ok := new(big.Int).SetString(decimal, 10); ok && w.BitLen() > 16 {
		return "0x" + w.Text(16)
	}
	return ""
}

// Normalize returns the one spelling of a customer's value. It drops what cannot
// be seen at the ends, and writes each accented letter in the composed form (NFC)
// that a keyboard gives.
func Normalize(s string) string {
	isUnseen := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
	return norm.NFC.String(strings.TrimFunc(s, isUnseen))
}

// SplitWords splits s as the go command splits the value of -ldflags: at spaces,
// except in a word that begins with a quote. That word runs to the next quote of
// its kind. Any other quote is an ordinary character, and there are no escapes.
func SplitWords(s string) ([]string, error) {
	const spaces = " \t\r\n"
	var words []string
	for {
		s = strings.TrimLeft(s, spaces)
		if s == "" {
			return words, nil
		}
		if quote := s[:1]; quote == `"` || quote == "'" {
			word, rest, closed := strings.Cut(s[1:], quote)
			if !closed {
				return nil, errors.New("a quote that is not closed")
			}
			words = append(words, word)
			s = rest
			continue
		}
		end := strings.IndexAny(s, spaces)
		if end < 0 {
			end = len(s)
		}
		words = append(words, s[:end])
		s = s[end:]
	}
}
