package stamp_test

import (
	"bytes"
	"fmt"
	"io"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/render"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// output is what program prints.
const output = "1579011"

// program returns a main package with the blanks 0 to 17, in every kind of
// host. The generic one is compiled twice. Blank 18 is in a host that the linker
// drops. It also has a plain mark of 12, and a loop of its own that has the
// shape of a blank. The salt decides the families and the constants.
func program(t testing.TB, salt int) string {
	var src strings.Builder
	host := func(head string, site render.Site, numbers ...int) {
		site.Salt, site.Taken = fmt.Sprint(salt), map[string]bool{"n": true, "s": true}
		lines, err := render.Lines(render.Blanks(site, numbers...))
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&src, "//go:noinline\nfunc %s(n int, s string) {%s total += n + len(s) }\n", head, render.OneLine(lines))
	}
	types := []string{"uint32", "int32"}
	host("number", render.Site{Param: "n", ParamType: "int", Types: types}, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11)
	host("length", render.Site{Param: "s", Len: true, Types: types}, 12)
	host("seedless", render.Site{Types: types}, 13)
	host("untyped", render.Site{}, 14)
	host("literal", render.Site{Param: "n", ParamType: "int", Types: types, Closure: true}, 15)
	host("generic[T any]", render.Site{Param: "n", ParamType: "int", Types: types}, 16, 17)
	host("dropped", render.Site{Types: types}, 18)
	lookalike := marktest.Graph(slices.Repeat(codec.RPG{stamp.Nodes + 1}, stamp.Nodes))
	return marktest.Module(t, map[string]string{"hosts.go": "package main\n" + src.String(), "main.go": fmt.Sprintf(`package main

var total int

func main() {
	for n := 0; n < 1024; n++ {
		for _, f := range []func(int, string){number, length, seedless, untyped, literal, generic[int], generic[string], marked, lookalike} {
			f(n/3, "abc"[:n%%4])
		}
	}
	print(total)
}

func marked(n int, _ string) { %s total += n }

func lookalike(n int, _ string) { %s total += n }
`, marktest.Text(big.NewInt(12)), lookalike)})
}

// blanksInProgram counts the generic host's blanks twice.
const blanksInProgram = stamp.MasterBlanks + 2

// randomValue returns a number or a text of any length.
func randomValue(t testing.TB, rng *rand.Rand) mark.Value {
	data := make([]byte, 1+rng.IntN(32))
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	v, err := mark.Number(new(big.Int).SetBytes(data))
	if rng.IntN(2) == 0 {
		v, err = mark.Text(fmt.Sprintf("%x", data)[:len(data)])
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// contentOf returns a function that takes the results of Stamp or Master.
func contentOf(t testing.TB) func(io.WriterTo, error) []byte {
	return func(content io.WriterTo, err error) []byte {
		t.Helper()
		var buf bytes.Buffer
		if err == nil {
			_, err = content.WriteTo(&buf)
		}
		if err != nil {
			t.Fatal(err)
		}
		return buf.Bytes()
	}
}

// save writes data to a new file.
func save(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "app")
	marktest.Write(t, path, string(data))
	return path
}

func mustOpen(t testing.TB, open func(string) (*stamp.Binary, error), path string) *stamp.Binary {
	t.Helper()
	b, err := open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

// checkMark has extract read the file, which must hold every piece of v unharmed.
func checkMark(t testing.TB, path string, v mark.Value) []extract.Finding {
	t.Helper()
	result, err := extract.Scan(t.Context(), []string{path}, extract.Options{Key: marktest.Key(0)})
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(result.Marks, func(f extract.Finding) bool { return f.Keyed })
	if i < 0 {
		t.Fatalf("%s is not in the copy: %+v", v, result)
	}
	if m := result.Marks[i]; m.Text != v.Text() || m.Text == "" && m.W != v.String() || m.Repaired || m.Found != m.Total {
		t.Errorf("the copy for %s holds %+v", v, m)
	}
	return result.Marks
}
