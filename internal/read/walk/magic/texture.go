package magic

import (
	"bytes"
	"hash/crc32"

	"github.com/klauspost/compress"
)

// This file estimates how much of a program a block of bytes could hide, however
// it was compressed or spelled. Each function takes a block of a few kilobytes.

// SampleSize is how many bytes [IsRandom] needs.
const SampleSize = 1024

// IsRandom reports whether b starts with bytes that are encrypted or well compressed.
//
// It counts the pairs of bytes that are equal. In random bytes one pair in 256
// is, and in the output of a compressor hardly more. In machine code it is
// about one in 30, and in text one in 15.
func IsRandom(b []byte) bool {
	const rarest = 170 // ordinary bytes have at least one equal pair in this many
	const pairs = SampleSize * (SampleSize - 1)
	if len(b) < SampleSize {
		return false
	}
	// Zeros alone usually make enough equal pairs, and are counted much faster.
	if zeros := bytes.Count(b[:SampleSize], []byte{0}); zeros*(zeros-1)*rarest >= pairs {
		return false
	}
	var counts [256]uint16
	for _, c := range b[:SampleSize] {
		counts[c]++
	}
	equal := 0
	for _, n := range &counts {
		equal += int(n) * (int(n) - 1)
	}
	return equal*rarest < pairs
}

// Packed returns the bytes of information in b if it has more than text or code would,
// and otherwise 0. It catches the output of LZ4 and its like, which is too uneven for
// [IsRandom], and random bytes that are written as base64 or as characters of any script.
func Packed(b []byte) int {
	const leastBits = 5 // for each byte; prose and machine code have about four
	b = bytes.ReplaceAll(b, []byte{0}, nil)
	if compress.ShannonEntropyBits(b) < leastBits*len(b) { // a quick upper bound
		return 0
	}
	if bits := information(b); bits >= leastBits*len(b) {
		return bits / 8
	}
	return 0
}

// Spelled returns the bytes of information in the digits of b, and whether b is text
// that consists largely of digits. Quotes, commas, indentation and the zeros of UTF-16
// make no difference, and nor does the base.
//
// Generated tables are digits too, but mostly of numbers wider than a byte. So wide
// numbers count only if they are as good as random.
func Spelled(b []byte) (size int, ok bool) {
	const randomHex = 3.8 // bits for each digit, of 4
	digits, wide := digitsOf(b)
	bits := information(digits)
	isTable := wide && float64(bits) <= randomHex*float64(len(digits))
	return bits / 8, digits != nil && !isTable
}

// digitsOf joins the words of b that are not like those of a language, such as "0x1f",
// "207" and "H4sIAAAA". It returns nil if they are few, or b is not text. wide says
// whether most of them are hexadecimal numbers of more than one byte.
func digitsOf(b []byte) (digits []byte, wide bool) {
	var w word
	inWords := 0 // the characters of all words
	inWide := 0  // and those of wide numbers
	for _, c := range b {
		switch {
		case 'a' <= c && c <= 'z':
			w.text = append(w.text, c)
			w.lowerCase++
		case 'A' <= c && c <= 'Z':
			w.text = append(w.text, c)
		case '0' <= c && c <= '9':
			w.text = append(w.text, c)
			w.hasDigit = true
		case c == 0: // as UTF-16 has
		case c < '\t' || '\r' < c && c < ' ':
			return nil, false
		case len(w.text) > 0: // the end of a word
			number, isHex := bytes.CutPrefix(w.text, []byte("0x"))
			inWords += len(number)
			if w.isCode() {
				digits = append(digits, number...)
			}
			if isHex && len(number) > 2 {
				inWide += len(number)
			}
			w = word{text: w.text[:0]}
		}
	}
	if len(w.text) > longestWord { // it runs on past the block
		digits = append(digits, w.text...)
	}
	if 4*len(digits) <= inWords {
		return nil, false
	}
	return digits, 2*inWide > len(digits)
}

// A word is a run of letters and digits.
type word struct {
	text      []byte
	lowerCase int // how many of its letters are
	hasDigit  bool
}

const longestWord = 40 // of a language

// isCode reports whether w is likelier to spell bytes than to be a word of a language.
func (w word) isCode() bool {
	mixedCase := 0 < w.lowerCase && 2*w.lowerCase <= len(w.text)
	return w.hasDigit || mixedCase || len(w.text) <= 2 || len(w.text) > longestWord
}

// information estimates the bits that b would compress to, as the entropy of its byte
// values, less the parts that come a second time. A part is long enough to have 40 bits,
// so that none comes twice by chance.
func information(b []byte) int {
	const partBits, slotBits = 40, 13
	bits := compress.ShannonEntropyBits(b)
	if bits == 0 {
		return 0
	}
	length := partBits*len(b)/bits + 1
	var latest [1 << slotBits]uint16 // by the hash of a part, where it last started, from 1
	repeated := 0                    // how many bytes are in parts that came before
	covered := 0                     // where the last such part ends
	for i := 0; i+length <= len(b); i++ {
		part := b[i : i+length]
		slot := &latest[crc32.Checksum(part, castagnoli)>>(32-slotBits)]
		if *slot > 0 && bytes.HasPrefix(b[*slot-1:], part) {
			repeated += i + length - max(covered, i)
			covered = i + length
		}
		*slot = uint16(i + 1)
	}
	return bits * (len(b) - repeated) / len(b)
}

// castagnoli gives a hash that is fast, and the same in every run.
var castagnoli = crc32.MakeTable(crc32.Castagnoli)
