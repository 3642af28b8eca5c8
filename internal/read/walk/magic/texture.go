package magic

import "bytes"

// A Texture is what the counts of its bytes say of a sample.
type Texture uint8

const (
	Ordinary Texture = iota // text, code, tables
	Random                  // compressed or encrypted
	Digits                  // bytes written as text: hex, base32, base64, base85, uuencode
)

// SampleSize is how many bytes [TextureOf] needs.
const SampleSize = 1024

// TextureOf classifies the first SampleSize bytes of b.
//
// It counts the pairs of bytes that are equal. In random bytes one pair in 256
// is, and in the output of a compressor hardly more. In machine code it is
// about one in 30, and in text one in 15.
func TextureOf(b []byte) Texture {
	if len(b) < SampleSize {
		return Ordinary
	}
	const rarest = 170 // of the ordinary: one pair in this many
	// Zeros alone usually make enough equal pairs, and are counted much faster.
	if zeros := bytes.Count(b[:SampleSize], []byte{0}); zeros*(zeros-1)*rarest >= SampleSize*(SampleSize-1) {
		return Ordinary
	}
	var counts histogram
	for _, c := range b[:SampleSize] {
		counts[c]++
	}
	equal := 0
	for _, n := range &counts {
		equal += int(n) * (int(n) - 1)
	}
	switch {
	case equal*rarest < SampleSize*(SampleSize-1):
		return Random
	case counts[0] == 0 && counts.areDigits():
		return Digits
	}
	return Ordinary
}

type histogram [256]uint16

func (h *histogram) between(first, last byte) (sum int) {
	for _, n := range h[first : int(last)+1] {
		sum += int(n)
	}
	return sum
}

// areDigits tells encoded bytes from text. Prose, lists and indented code have
// spaces or short lines; minified code and JSON have few capitals; a source map
// has many, but also a few very common characters. An encoding has only one
// such, which stands for zeros.
func (h *histogram) areDigits() bool {
	breaks := int(h['\n'])
	if h.between('!', '~')+breaks+int(h['\r']) < SampleSize-SampleSize/64 || breaks > SampleSize/32 {
		return false
	}
	hexLetters := h.between('a', 'f') + h.between('A', 'F')
	if hexLetters > 0 && hexLetters+h.between('0', '9')+int(h['\\']+h['x']+h['\r'])+breaks == SampleSize {
		return true
	}
	common := 0
	for _, n := range h {
		if n > SampleSize/10 {
			common++
		}
	}
	return common <= 1 && 2*h.between('A', 'Z') > h.between('a', 'z')
}
