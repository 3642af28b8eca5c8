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
	media(measurePDF, "%PDF-1.", "%PDF-2."),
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
