package magic

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"slices"
	"strings"
)

// minEncoded is the shortest text that is decoded. Source code is full of
// shorter ones, which are test data and icons.
const minEncoded = 1024

// An encoding writes a few bits with each character.
type encoding struct {
	bits   uint
	values [256]int8 // of each character, or else filler or foreign
}

const (
	filler  = -1 // may stand between digits, as a line break does
	foreign = -2 // ends the text
)

// newEncoding returns the encoding whose digits are those of any of the alphabets, in order.
func newEncoding(bits uint, fillers string, alphabets ...string) *encoding {
	e := &encoding{bits: bits}
	for c := range e.values {
		e.values[c] = foreign
	}
	for _, c := range fillers {
		e.values[c] = filler
	}
	for _, alphabet := range alphabets {
		for value, c := range alphabet {
			e.values[c] = int8(value)
		}
	}
	return e
}

const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

var (
	base64Text = newEncoding(6, " \t\r\n", letters+"0123456789+/", letters+"0123456789-_")
	hexText    = newEncoding(4, "\r\n\\x", "0123456789abcdef", "0123456789ABCDEF")
)

// encodedFormats returns base64 and hex. Their signatures are those of the given
// formats, encoded: gzip's becomes "H4sI", "1f8b08" and `\x1f\x8b\x08`. So a
// match tells where decoding must start, which the text alone would not.
func encodedFormats(inner []*Format) []*Format {
	b64 := &Format{Role: Encoded, encoding: base64Text}
	hex := &Format{Role: Encoded, encoding: hexText}

	// Three bytes make four whole digits of base64. The signatures of PE and MP4 do not
	// start with three fixed bytes, so their usual starts stand in.
	starts := []string{"MZ\x90", "MZx", "\x00\x00\x00\x18ft", "\x00\x00\x00\x1cft", "\x00\x00\x00\x20ft"}
	for _, f := range inner {
		for _, s := range f.signatures {
			if len(s) >= 3 && s[2] != '?' && f.Lead == 0 {
				starts = append(starts, s[:3])
			}
		}
	}
	slices.Sort(starts)
	for _, s := range slices.Compact(starts) {
		b64.signatures = append(b64.signatures, base64.StdEncoding.EncodeToString([]byte(s)))
		if s[0] != 0 { // zeros are too common in any text of digits
			escaped := `\x` + strings.ReplaceAll(fmt.Sprintf("% x", s), " ", `\x`)
			hex.signatures = append(hex.signatures, fmt.Sprintf("%x", s), fmt.Sprintf("%X", s), escaped)
		}
	}
	return []*Format{b64, hex}
}

// Decodes reports whether b starts with enough of an Encoded format's text, and
// that decodes to the start of something known. It is too slow for Find to ask.
func (f *Format) Decodes(b []byte) bool {
	if len(b) < minEncoded {
		return false
	}
	var decoded [minEncoded]byte
	d := decoder{encoding: f.encoding}
	n, used := d.decode(decoded[:], b[:minEncoded])
	if used < minEncoded {
		return false
	}
	const anySize, longestLead = 1 << 62, 4
	at, inner := Find(decoded[:n], min(n, longestLead+1), anySize)
	return inner != nil && at == inner.Lead
}

// Decode returns a reader of what an Encoded format's text stands for. It ends
// at the first character that is no part of the text, and leaves that in src.
func (f *Format) Decode(src *bufio.Reader) io.Reader { return &decoder{encoding: f.encoding, src: src} }

// A decoder turns the text of an encoding back into bytes.
type decoder struct {
	*encoding
	src     *bufio.Reader
	pending uint // the bits that do not yet make a byte
	count   uint // how many they are
}

func (d *decoder) Read(p []byte) (int, error) {
	text, err := d.src.Peek(min(len(p), d.src.Size()))
	n, used := d.decode(p, text)
	d.src.Discard(used)
	if used < len(text) {
		err = io.EOF
	}
	return n, err
}

// decode writes to out the bytes that text stands for, up to its first foreign character.
// It returns how many it wrote, and how much of text it used. out must be as long as text.
func (d *decoder) decode(out, text []byte) (n, used int) {
	for i, c := range text {
		switch value := d.values[c]; value {
		case foreign:
			return n, i
		case filler:
		default:
			d.pending = d.pending<<d.bits | uint(value)
			d.count += d.bits
			if d.count >= 8 {
				d.count -= 8
				out[n] = byte(d.pending >> d.count)
				n++
			}
		}
	}
	return n, len(text)
}
