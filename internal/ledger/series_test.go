package ledger

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

var hello = Program{Name: "hello", Target: "linux/amd64"}

func value(t testing.TB, s string) mark.Value {
	t.Helper()
	v, err := mark.Text(s)
	check(t, err)
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, path string) *Writer {
	t.Helper()
	w, err := Open(path)
	check(t, err)
	return w
}

func read(t testing.TB, paths ...string) *Ledger {
	t.Helper()
	l, err := Read(paths...)
	check(t, err)
	return l
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// verdict returns the marks in data, and then the candidates, each with a "?".
func verdict(t testing.TB, l *Ledger, data []byte) string {
	t.Helper()
	matches, err := l.Trace(t.Context(), bytes.NewReader(data), int64(len(data)))
	check(t, err)
	var names []string
	for _, m := range matches {
		name := m.Line.Value.Text()
		if m.Doubt != "" {
			name += "?"
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func hasMark(verdict string) bool { return strings.Count(verdict, "?") < len(strings.Fields(verdict)) }

// without returns a ledger with all of l's lines but those of v.
func without(l *Ledger, v mark.Value) *Ledger {
	return &Ledger{sites: l.sites, lines: slices.DeleteFunc(slices.Clone(l.lines), func(line *Line) bool { return line.Value == v })}
}

// damage changes one byte in every so many of m's code, on average.
func damage(m image, every int, seed uint64) []byte {
	data, random := slices.Clone(m.data), rand.New(rand.NewPCG(seed, 0))
	for range len(m.code()) / every {
		data[m.start+random.IntN(len(m.code()))] ^= byte(1 + random.IntN(255))
	}
	return data
}

func TestSeries(t *testing.T) {
	dir := t.TempDir()
	path, out := filepath.Join(dir, "ledger.jsonl"), filepath.Join(dir, "app")
	link := Link(marktest.NewLinker(t, marktest.Program(t, "hello"), "amd64").To(out))
	s, err := open(t, path).NewSeries(marktest.Key(0), hello, link)
	check(t, err)
	copies := map[string]image{}
	for _, name := range []string{"a", "b", "c"} {
		c, err := s.Record(value(t, name), link)
		if err != nil || c.NoLayout != "" {
			t.Fatal(c, err)
		}
		copies[name], err = newImage(readFile(t, out))
		check(t, err)
	}
	l, a, b := read(t, path), copies["a"], copies["b"]
	middle := a.start + s.survey.fixed + int(l.lines[0].span)/2

	t.Run("traces", func(t *testing.T) {
		for _, c := range []struct {
			name, want string
			data       []byte
		}{
			{"the copy", "a", a.data},
			{"damaged", "a", damage(a, 100, 1)},
			{"the later half of the code", "a", a.code()[len(a.code())/2:]},
			{"across two chunks", "b", slices.Concat(make([]byte, chunkSize-middle%chunkSize), b.data)},
			{"two copies in one file", "a b", slices.Concat(a.data, b.data)},
			{"a copy does not hide a part of another", "a? b", slices.Concat(a.data[a.end-int(l.lines[0].span)*2/3:], b.data)},
			{"beside an unmarked build", "a", slices.Concat(s.natural.data, a.data, s.natural.data)},
			{"a third of the code that moves", "a?", a.data[a.end-int(l.lines[0].span)/3 : a.end]},
			{"unmarked", "", s.natural.data},
			{"empty", "", nil},
		} {
			if got := verdict(t, l, c.data); got != c.want {
				t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			}
		}
		if got := verdict(t, l, slices.Concat(a.data[:middle], b.data[middle:])); hasMark(got) || !strings.ContainsAny(got, "ab") {
			t.Errorf("a splice: got %q, want its parents as candidates", got)
		}
		for name, m := range copies {
			if got := verdict(t, without(l, value(t, name)), m.data); hasMark(got) {
				t.Errorf("%s without its line: got %q", name, got)
			}
		}
	})

	t.Run("two lines with one layout are both in doubt", func(t *testing.T) {
		joined, twin := read(t, path), *l.lines[0]
		twin.Value, twin.SHA256 = value(t, "twin"), "other"
		joined.add(&twin)
		if got := verdict(t, joined, a.code()); got != "a? twin?" {
			t.Errorf("by layout: got %q", got)
		}
		if got := verdict(t, joined, a.data); got != "a" {
			t.Errorf("by hash: got %q", got)
		}
	})

	t.Run("the same copy again adds nothing", func(t *testing.T) {
		before := readFile(t, path)
		_, err := s.Record(value(t, "a"), link)
		if err != nil || !bytes.Equal(readFile(t, out), a.data) || !bytes.Equal(readFile(t, path), before) {
			t.Errorf("the copy or the ledger changed (%v)", err)
		}
	})

	// This link gives a's layout the first so many times.
	taken := func(times int, last *[]byte) Link {
		return func(seed []byte) (string, error) {
			*last = seed
			times--
			if times < 0 {
				return link(seed)
			}
			return out, os.WriteFile(out, fmt.Appendf(slices.Clone(a.data), "%d", times), 0o666)
		}
	}
	t.Run("a layout that is taken is tried again", func(t *testing.T) {
		var last []byte
		c, err := s.Record(value(t, "d"), taken(1, &last))
		if err != nil || c.NoLayout != "" {
			t.Fatal(c, err)
		}
		if l := read(t, path); verdict(t, l, readFile(t, out)[1:]) != "d" || verdict(t, l, a.code()) != "a" {
			t.Error("a and d are not both traced")
		}
	})
	t.Run("with none left, the copy has the natural layout", func(t *testing.T) {
		var last []byte
		c, err := s.Record(value(t, "e"), taken(maxTries, &last))
		if err != nil || c.NoLayout == "" || last != nil {
			t.Fatal(c, err, last)
		}
		if l := read(t, path); verdict(t, l, s.natural.data) != "e" || verdict(t, l, s.natural.code()) != "" {
			t.Error("e is not traced by its hash alone")
		}
	})
}

func TestProgramWithTooFewLayouts(t *testing.T) {
	dir := marktest.Module(t, map[string]string{"main.go": "package main\n\nimport \"strconv\"\n\nfunc main() { println(strconv.Quote(\"x\")) }\n"})
	link := marktest.NewLinker(t, dir, "amd64").To(filepath.Join(dir, "app"))
	s, err := open(t, filepath.Join(dir, "ledger")).NewSeries(marktest.Key(0), hello, link)
	check(t, err)
	c, err := s.Record(value(t, "a"), link)
	if err != nil || c.NoLayout != errTooSmall.Error() || !bytes.Equal(readFile(t, filepath.Join(dir, "app")), s.natural.data) {
		t.Errorf("got %+v, %v; want the natural layout", c, err)
	}
}
