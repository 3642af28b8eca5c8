package source

import (
	"bytes"
	"math/big"
	"testing"

	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/text"
)

// FuzzSource checks that no text panics the reader, and that what it finds is
// on lines that the text has.
func FuzzSource(f *testing.F) {
	mark := marktest.Text(big.NewInt(12))
	f.Add([]byte("package p\nfunc (*T[K]) f(n int) {\n" + mark + "}\n"))
	f.Add([]byte(mark))
	f.Add([]byte("Hi,\nfunc f() {\n<<<<<<< a\n" + mark + "=======\n}\n>>>>>>> b\n`"))
	f.Add([]byte("func f() { s := 0; for { switch s { case 0: s = 1; case 1, 2: s = -2; case 3: s = A; case 4: s = 'x'; case 5: s = 5; case 6: s = 6; if s < 2 { s = 7 } } } }"))
	f.Add([]byte("\xff\xfef\x00o\x00r\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		src := text.Decode(data)
		LooksLikeGo(src)
		lines := 1 + bytes.Count(src, []byte("\n"))
		var c recognize.Collector
		_ = Graphs(src, c.Visit)
		found, _ := c.Finish()
		for _, s := range found {
			if line := Line(s.Pos()); line < 1 || line > lines {
				t.Errorf("a mark on line %d of %d", line, lines)
			}
		}
	})
}
