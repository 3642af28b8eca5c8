package magic

import (
	"bytes"
	"encoding/ascii85"
	"fmt"
	"image"
	"image/color/palette"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func noise(n int) []byte {
	b := make([]byte, n)
	rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

// mediaSamples returns a small file of each kind. The pictures are real, and
// the others have only their framing; "make forms" tries real ones.
func mediaSamples(t testing.TB) map[string]string {
	picture := &image.Paletted{Pix: noise(40 * 40), Stride: 40, Rect: image.Rect(0, 0, 40, 40), Palette: palette.Plan9}
	encoded := func(encode func(io.Writer) error) string {
		var b strings.Builder
		if err := encode(&b); err != nil {
			t.Fatal(err)
		}
		return b.String()
	}
	data := func(n int) string { return strings.Repeat("\x80", n) }
	return map[string]string{
		"PNG":      encoded(func(w io.Writer) error { return png.Encode(w, picture) }),
		"JPEG":     encoded(func(w io.Writer) error { return jpeg.Encode(w, picture, nil) }),
		"GIF":      encoded(func(w io.Writer) error { return gif.Encode(w, picture, nil) }),
		"WebP":     "RIFF\x20\x00\x00\x00WEBPVP8 " + data(24),
		"WOFF2":    "wOF2\x00\x01\x00\x00\x00\x00\x00\x30\x00\x09\x00\x00" + data(32),
		"MP4":      "\x00\x00\x00\x10ftypisom\x00\x00\x00\x00" + "\x00\x00\x00\x01mdat\x00\x00\x00\x00\x00\x00\x00\x20" + data(16),
		"Ogg":      strings.Repeat("OggS\x00"+data(21)+"\x02\xff\x10"+data(255+16), 2),
		"FLAC":     "fLaC\x80\x00\x00\x22\x10\x00\x10\x00\x00\x00\x00\x00\x00\x20\x0a\xc4\x42\xf0\x00\x00\x20\x00" + data(16) + strings.Repeat("\xff\xf8"+data(30), 2),
		"Matroska": "\x1a\x45\xdf\xa3\x84" + data(4) + "\x18\x53\x80\x67\xff" + "\x1f\x43\xb6\x75\x90" + data(16),
		"MP3":      strings.Repeat("\xff\xfb\x90\x00"+data(413), 3),
		"AAC":      strings.Repeat("\xff\xf1\x50\x80\x04\x1f"+data(26), 3),
	}
}

// measure returns the size of the media that b starts with, or 0.
func measure(b []byte) int64 {
	at, f := Find(b, min(len(b), 5), int64(len(b)))
	if f == nil || f.Role != Media || at != f.Lead {
		return 0
	}
	return f.Measure(io.NewSectionReader(bytes.NewReader(b), 0, int64(len(b))))
}

func TestMediaEndsWhereItDoes(t *testing.T) {
	for name, data := range mediaSamples(t) {
		for _, after := range []string{"", "\x01" + string(noise(5000))} {
			if got := measure([]byte(data + after)); got != int64(len(data)) {
				t.Errorf("%s before %d more bytes: measured %d, want %d", name, len(after), got, len(data))
			}
		}
	}
}

func FuzzMedia(f *testing.F) {
	for _, data := range mediaSamples(f) {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if size := measure(data); size < 0 || size > int64(len(data)) {
			t.Errorf("measured %d of %d bytes", size, len(data))
		}
		Sniff(data)
		for rest := data; len(rest) > 0; {
			at, _ := Find(rest, len(rest), int64(len(rest)))
			rest = rest[min(at+1, len(rest)):]
		}
	})
}

func TestInformation(t *testing.T) {
	const block = 4096
	random := noise(block)
	source, err := os.ReadFile("texture.go")
	if err != nil {
		t.Fatal(err)
	}
	if !IsRandom(random) || IsRandom(random[:SampleSize-1]) || IsRandom(source) {
		t.Error("IsRandom is wrong")
	}
	each := func(spell func(i int, c byte) string) (b []byte) {
		for i, c := range random {
			b = append(b, spell(i, c)...)
		}
		return b
	}
	printed := func(format string) []byte { return each(func(_ int, c byte) string { return fmt.Sprintf(format, c) }) }
	base85 := make([]byte, ascii85.MaxEncodedLen(len(random)))
	ascii85.Encode(base85, random)
	repeated := func(s string) []byte { return bytes.Repeat([]byte(s), block) }
	for name, c := range map[string]struct {
		data   []byte
		spells int // how many of the random bytes
	}{
		"hex":           {printed("%02x"), block},
		"array":         {printed("0x%02x, "), block},
		"decimals":      {printed("%d,\n\t"), block},
		"bits":          {printed("%08b "), block},
		"UTF-16":        {bytes.Join(bytes.Split(printed("%02X"), nil), []byte{0}), block},
		"Latin-1":       {printed("%c"), block},
		"base85":        {base85, block},
		"source":        {source, 0},
		"table":         {each(func(i int, c byte) string { return fmt.Sprintf("0x%08x, ", 0x40000000+32*i+int(c%4)) }), 0},
		"digits":        {repeated("3141592653589793238"), 0},
		"words":         {repeated("ABLE\nBaker\nCHARLIE\n"), 0},
		"minified code": {repeated(`function(e,t){return e.hasOwnProperty(t)?e[t]:null};`), 0},
	} {
		b := c.data[:min(block, len(c.data))]
		got, want := Packed(b), c.spells*len(b)/len(c.data)
		if size, ok := Spelled(b); ok {
			got = max(got, size)
		}
		if got < want*9/10 || got > want*3/2+100 {
			t.Errorf("%s: got %d bytes, want about %d", name, got, want)
		}
	}
}
