package mark_test

import (
	"strings"
	"testing"

	"github.com/gowm/gowm/mark"
)

func TestLongTexts(t *testing.T) {
	key, err := mark.ParseKey([]byte("GOWM-KEY-1-AAAQEAYEAUDAOCAJBIFQYDIOB4IBCEQTCQKRMFYYDENBWHA5DYP5E72A"))
	if err != nil {
		t.Fatal(err)
	}
	// The digests were worked out from docs/format.md by another program.
	for text, want := range map[string]string{
		strings.Repeat("x", 32):                strings.Repeat("x", 32),
		strings.Repeat("x", 33):                "digest:43v532lgw66ttw6z7wr",
		"123e4567-e89b-12d3-a456-426614174000": "digest:fp7y3evajc2antlom3m",
		strings.Repeat("é", 127):               "digest:j6gqpur4qndm3vo6u6s",
	} {
		v, err := mark.Text(text)
		if err != nil {
			t.Fatal(err)
		}
		found, _ := key.Join(key.Split(v))
		if len(found) != 1 || found[0].Value.Text() != want || found[0].Value != key.Shorten(v) {
			t.Fatalf("the mark of %q gives %v, want %q", text, found, want)
		}
		isLong := text != want
		if found[0].Value.IsDigest() != isLong {
			t.Errorf("IsDigest(%q) = %v", want, !isLong)
		}
		if isLong && mark.NewKey().Shorten(v) == key.Shorten(v) {
			t.Errorf("two keys give %q one digest", text)
		}
	}
}
