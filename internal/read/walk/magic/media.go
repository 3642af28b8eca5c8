package magic

import (
	"bytes"
	"io"
)

// mediaFormats are the ones whose bytes look random. Each is measured, so that
// it excuses no byte that follows it.
var mediaFormats = []*Format{
	media(measurePNG, "\x89PNG\r\n\x1a\n"),
	media(measureJPEG, "\xff\xd8\xff"),
	media(measureGIF, "GIF87a", "GIF89a"),
	media(measureRIFF, "RIFF????WEBP", "RIFF????WAVE", "RIFF????AVI "),
	media(measureWOFF, "wOFF??????????\x00\x00", "wOF2??????????\x00\x00"),
	media(measureOgg, "OggS\x00"),
	media(measureFLAC, "fLaC?\x00\x00\x22"),
	media(measureMatroska, "\x1a\x45\xdf\xa3"),
	{Role: Media, measure: measureMP4, signatures: []string{"ftyp"}, Lead: 4},
	{Role: Media, measure: measureFrames, check: isTwoFrames, signatures: []string{
		"\xff\xfb", "\xff\xfa", "\xff\xf3", "\xff\xf2", "\xff\xe3", "\xff\xf1", "\xff\xf9",
	}},
}

func media(measure func(*view) int64, signatures ...string) *Format {
	return &Format{Role: Media, measure: measure, signatures: signatures}
}

// Measure returns the length of the Media that r starts with, or 0 if it turns
// out to be none. It follows the format's framing, and decodes nothing.
func (f *Format) Measure(r *io.SectionReader) int64 {
	if n := f.measure(&view{r: r}); 0 < n && n <= r.Size() {
		return n
	}
	return 0
}

// A view reads small fields through a buffer.
type view struct {
	r      *io.SectionReader
	buf    [4096]byte
	offset int64 // of buf
	filled int
}

// from returns at least n bytes at offset, or nil. They are valid until the next call.
func (v *view) from(offset int64, n int) []byte {
	if offset < v.offset || offset-v.offset > int64(v.filled-n) {
		v.offset = offset
		v.filled, _ = v.r.ReadAt(v.buf[:], offset)
		if v.filled < n {
			return nil
		}
	}
	return v.buf[offset-v.offset : v.filled]
}

// index returns the first place of s from offset on, or -1.
func (v *view) index(offset int64, s string) int64 {
	for b := v.from(offset, len(s)); b != nil; b = v.from(offset, len(s)) {
		if i := bytes.Index(b, []byte(s)); i >= 0 {
			return offset + int64(i)
		}
		offset += int64(len(b) - len(s) + 1)
	}
	return -1
}

// chain follows records from offset on, and returns the end of the last. Given
// n bytes of a header, size returns the length of its record, or 0 to stop.
func (v *view) chain(offset int64, n int, size func(header []byte) int64) int64 {
	for b := v.from(offset, n); b != nil; b = v.from(offset, n) {
		length := size(b)
		if length <= 0 || length > v.r.Size()-offset {
			break
		}
		offset += length
	}
	return offset
}

func measurePNG(v *view) int64 {
	ended := false
	return v.chain(8, 8, func(chunk []byte) int64 {
		if ended || !isName(chunk[4:8]) {
			return 0
		}
		ended = string(chunk[4:8]) == "IEND"
		return 12 + int64(be.Uint32(chunk))
	})
}

// isName reports whether b could be the name of a chunk or box.
func isName(b []byte) bool {
	for _, c := range b {
		if c < ' ' || c > 'z' {
			return false
		}
	}
	return true
}

// measureJPEG goes from marker to marker. In the coded picture, 0xff is
// followed only by a zero or a restart marker.
func measureJPEG(v *view) int64 {
	const firstMarker, firstRestart, startOfImage, endOfImage, startOfScan = 0xc0, 0xd0, 0xd8, 0xd9, 0xda
	for at, inScan := int64(2), false; ; {
		if inScan {
			at = v.index(at, "\xff")
		}
		b := v.from(at, 2)
		if b == nil || b[0] != 0xff {
			return 0
		}
		switch marker := b[1]; {
		case marker == endOfImage:
			return at + 2
		case marker == 0xff: // padding
			at++
		case inScan && (marker == 0 || marker&^7 == firstRestart):
			at += 2
		case marker < firstMarker || marker == startOfImage || v.from(at, 4) == nil:
			return 0
		default:
			at, inScan = at+2+int64(be.Uint16(v.from(at, 4)[2:])), marker == startOfScan
		}
	}
}

func measureGIF(v *view) int64 {
	const extension, image, trailer = 0x21, 0x2c, 0x3b
	palette := func(flags byte) int64 { return int64(flags>>7) * 6 << (flags & 7) }
	header := v.from(0, 13)
	if header == nil {
		return 0
	}
	for at := 13 + palette(header[10]); ; {
		switch b := v.from(at, 1); {
		case b != nil && b[0] == trailer:
			return at + 1
		case b != nil && b[0] == extension:
			at += 2
		case b != nil && b[0] == image && v.from(at, 10) != nil:
			at += 11 + palette(v.from(at, 10)[9])
		default:
			return 0
		}
		// The data comes in counted blocks, and ends with a count of zero.
		at = 1 + v.chain(at, 1, func(count []byte) int64 { return int64(count[0]) + int64(min(count[0], 1)) })
	}
}

func measureRIFF(v *view) int64 {
	if b := v.from(0, 16); b != nil && isName(b[12:16]) {
		return 8 + int64(le.Uint32(b[4:]))
	}
	return 0
}

func measureWOFF(v *view) int64 {
	if b := v.from(0, 12); b != nil {
		return int64(be.Uint32(b[8:]))
	}
	return 0
}
