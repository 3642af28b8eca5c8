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

// agrees reports whether a verdict is the one that is wanted. Where that is a
// candidate, a neighbour may be one too.
func agrees(got, want string) bool {
	return got == want || strings.HasSuffix(want, "?") && strings.HasPrefix(got, want) && !hasMark(got)
}

// without returns a ledger with all of l's lines but those of v.
func without(l *Ledger, v mark.Value) *Ledger {
	return &Ledger{sites: l.sites, lines: slices.DeleteFunc(slices.Clone(l.lines), func(line *Line) bool { return line.Value == v })}
}

// couldBeMadeToName returns the values whose lines data would meet, if all in it that
// speaks against each were destroyed. No cut or damage can do more for a line.
func couldBeMadeToName(t testing.TB, l *Ledger, data []byte) (values []mark.Value) {
	s, err := l.searchBytes(data)
	check(t, err)
	for _, line := range l.lines {
		if line.places == nil {
			continue
		}
		m := s.comparePlaces(line)
		if m.OutOfPlace, m.Differ = 0, 0; m.ByLayout() {
			values = append(values, line.Value)
		}
	}
	return values
}

// damage changes one byte in every so many of m's code, on average.
func damage(m image, every int, seed uint64) []byte {
	data, random := slices.Clone(m.data), rand.New(rand.NewPCG(seed, 0))
	for range len(m.code()) / every {
		data[m.start+random.IntN(len(m.code()))] ^= byte(1 + random.IntN(255))
	}
	return data
}

// lose destroys the sites of a line in its copy, but for one in every so many.
func lose(m image, line *Line, keepEvery int) []byte {
	data := slices.Clone(m.data)
	for i := range line.Sites() {
		if i%keepEvery != 0 {
			data[m.start+int(line.places.offset(i))] ^= 0xff
		}
	}
	return data
}

// scramble changes the operand of each of a line's sites, and no context.
func scramble(m image, line *Line) image {
	m.data = slices.Clone(m.data)
	for i := range line.Sites() {
		at := line.places.offset(i) + operandAt
		if i == line.Sites()-1 || at < line.places.offset(i+1) {
			m.code()[at]++
		}
	}
	return m
}

// A fixture is three copies of a program, a, b and c, and what made them.
type fixture struct {
	*Series
	link      Link
	path, out string // of the ledger, and of the last link
	natural   image
	copies    map[string]image
}

func newFixture(t *testing.T, program string, packages int, noPlaces string) *fixture {
	dir := t.TempDir()
	f := &fixture{path: filepath.Join(dir, "ledger.jsonl"), out: filepath.Join(dir, "app"), copies: map[string]image{}}
	link := Link(marktest.NewLinker(t, marktest.Program(t, program), "amd64").To(f.out))
	var err error
	f.natural, err = link.image(nil)
	check(t, err)
	f.link = func(seed []byte) (string, error) {
		if seed == nil {
			return f.out, os.WriteFile(f.out, f.natural.data, 0o666)
		}
		return link(seed)
	}
	f.Series, err = open(t, f.path).NewSeries(marktest.Key(0), hello, f.link)
	check(t, err)
	f.Packages = packages
	for _, name := range []string{"a", "b", "c"} {
		c, err := f.Record(value(t, name), f.link)
		if err != nil || c.NoLayout != "" || c.NoPlaces != noPlaces {
			t.Fatal(c, err)
		}
		f.copies[name], err = newImage(readFile(t, f.out))
		check(t, err)
	}
	return f
}

// taken returns a link that gives the layout of m the first so many times.
func (f *fixture) taken(m image, times int) Link {
	return func(seed []byte) (string, error) {
		if seed == nil || times == 0 {
			return f.link(seed)
		}
		times--
		return f.out, os.WriteFile(f.out, fmt.Appendf(slices.Clone(m.data), "%d", times), 0o666)
	}
}

// swapped returns m with the code of two parts, the nth and the next, changed round.
func swapped(m image, line *Line, n int) image {
	var starts []int64
	for i := range line.Sites() {
		if part := line.places.part(i); part != 0 && (i == 0 || part != line.places.part(i-1)) {
			starts = append(starts, int64(m.start)+line.places.offset(i))
		}
	}
	a, b, c := starts[n], starts[n+1], starts[n+2]
	m.data = slices.Concat(m.data[:a], m.data[b:c], m.data[a:b], m.data[c:])
	return m
}

func TestSeries(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "tally", packagesToRedraw, "")
	l, a, b := read(t, f.path), f.copies["a"], f.copies["b"]
	line := l.lines[0]
	at := func(site int) int { return a.start + int(line.places.offset(site)) }
	middle, rewritten := at(line.Sites()/2), scramble(a, line)

	t.Run("traces", func(t *testing.T) {
		for _, c := range []struct {
			name, want string
			data       []byte
		}{
			{"the copy", "a", a.data},
			{"damaged", "a", damage(a, 100, 1)},
			{"the later half of the code", "a", a.code()[len(a.code())/2:]},
			{"every operand changed", "a", rewritten.data},
			{"that, with a quarter of the sites", "a", lose(rewritten, line, 4)},
			{"that, among unmarked builds", "a", slices.Concat(f.natural.code(), lose(rewritten, line, 4), f.natural.code())},
			{"across two chunks", "b", slices.Concat(make([]byte, chunkSize-middle%chunkSize), b.data)},
			{"two copies in one file", "a b", slices.Concat(a.data, b.data)},
			{"a copy does not hide a part of another", "a? b", slices.Concat(a.data[middle:], b.data)},
			{"half of the sites", "a?", a.data[middle:a.end]},
			{"two halves that lie apart", "a?", slices.Concat(a.data[:middle], make([]byte, 32), a.data[middle:])},
			{"two parts changed round", "a?", swapped(swapped(a, line, 3), line, 9).data},
			{"unmarked", "", f.natural.data},
			{"empty", "", nil},
		} {
			if got := verdict(t, l, c.data); !agrees(got, c.want) {
				t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			}
		}
		if got := verdict(t, l, slices.Concat(a.data[:middle], b.data[middle:])); hasMark(got) || !strings.ContainsAny(got, "ab") {
			t.Errorf("a splice: got %q, want its parents as candidates", got)
		}
		for name, m := range f.copies {
			if got := couldBeMadeToName(t, without(l, value(t, name)), m.data); len(got) > 0 {
				t.Errorf("%s without its line can name %v", name, got)
			}
		}
	})

	t.Run("two lines with one layout are both in doubt", func(t *testing.T) {
		joined, twin := read(t, f.path), *line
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
		before := readFile(t, f.path)
		_, err := f.Record(value(t, "a"), f.link)
		if err != nil || !bytes.Equal(readFile(t, f.out), a.data) || !bytes.Equal(readFile(t, f.path), before) {
			t.Errorf("the copy or the ledger changed (%v)", err)
		}
	})

	t.Run("an order is tried again if destroying parts could make it another's", func(t *testing.T) {
		near := swapped(rewritten, line, 3)
		if got := couldBeMadeToName(t, l, near.data); len(got) != 1 {
			t.Fatalf("the order is near to %v", got)
		}
		c, err := f.Record(value(t, "d"), f.taken(near, 1))
		if err != nil || c.NoLayout != "" {
			t.Fatal(c, err)
		}
		if got := couldBeMadeToName(t, read(t, f.path), readFile(t, f.out)); fmt.Sprint(got) != `["d"]` {
			t.Errorf("the copy can name %v", got)
		}
	})

	t.Run("or another's order could be made its own", func(t *testing.T) {
		// This line asks for so much that the new copy does not come near it.
		path, strict := filepath.Join(t.TempDir(), "ledger"), *line
		strict.NeededParts, strict.Needed = 0, strict.later
		text, err := strict.encode()
		check(t, err)
		marktest.Write(t, path, string(text))
		s, err := open(t, path).NewSeries(marktest.Key(0), hello, f.link)
		check(t, err)
		_, err = s.Record(value(t, "d"), f.taken(rewritten, 1))
		check(t, err)
		if got := couldBeMadeToName(t, read(t, path), a.data); fmt.Sprint(got) != `["a"]` {
			t.Errorf("the old copy can name %v", got)
		}
	})

	t.Run("with no order left, the copy has the natural layout", func(t *testing.T) {
		c, err := f.Record(value(t, "e"), f.taken(a, maxClashes))
		if err != nil || c.NoLayout != tooAlike || !bytes.Equal(readFile(t, f.out), f.natural.data) {
			t.Fatal(c, err)
		}
		if l := read(t, f.path); verdict(t, l, f.natural.data) != "e" || verdict(t, l, f.natural.code()) != "" {
			t.Error("e is not traced by its hash alone")
		}
	})

	t.Run("a new copy keeps away from a line of version 1", func(t *testing.T) {
		path, old := filepath.Join(t.TempDir(), "ledger"), *line
		old.Version, old.span, old.places, old.later, old.NeededParts = 1, int64(len(a.code())), nil, 0, 0
		text, err := old.encode()
		check(t, err)
		marktest.Write(t, path, string(text))
		s, err := open(t, path).NewSeries(marktest.Key(0), hello, f.link)
		check(t, err)
		_, err = s.Record(value(t, "d"), f.taken(a, 1))
		check(t, err)
		if l := read(t, path); verdict(t, l, a.code()) != "a" || verdict(t, l, readFile(t, f.out)[1:]) != "d" {
			t.Error("a and d are not both traced")
		}
	})
}

func TestSmallProgramNeedsItsOperands(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "hello", 0, tooFew)
	l, a := read(t, f.path), f.copies["a"]
	withoutAPart := slices.Clone(a.code())
	clear(withoutAPart[l.lines[0].places.offset(150):l.lines[0].places.offset(150+2*maxPartSize)])
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"damaged":               {damage(a, 100, 1), "a"},
		"every operand changed": {scramble(a, l.lines[0]).data, "a?"},
		"a part destroyed":      {withoutAPart, "a?"},
	} {
		if got := verdict(t, l, c.data); !agrees(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestProgramWithTooFewLayouts(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{"main.go": "package main\n\nimport \"strconv\"\n\nfunc main() { println(strconv.Quote(\"x\")) }\n"})
	link := Link(marktest.NewLinker(t, dir, "amd64").To(filepath.Join(dir, "app")))
	s, err := open(t, filepath.Join(dir, "ledger")).NewSeries(marktest.Key(0), hello, link)
	check(t, err)
	natural := readFile(t, filepath.Join(dir, "app"))
	c, err := s.Record(value(t, "a"), link)
	if err != nil || c.NoLayout != tooSmall || !bytes.Equal(readFile(t, filepath.Join(dir, "app")), natural) {
		t.Errorf("got %+v, %v; want the natural layout", c, err)
	}
}

// An estimate that is much too high refuses good orders, more with each line in the ledger.
func TestSharedPartsAreNearTheTruth(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "tally", packagesToRedraw, "")
	l := read(t, f.path)
	for _, line := range l.lines {
		own, err := l.searchBytes(f.copies[line.Value.Text()].code())
		check(t, err)
		for _, other := range l.lines {
			theirs, err := l.searchBytes(f.copies[other.Value.Text()].code())
			check(t, err)
			if got, truth := own.sharedParts(line, other).len(), theirs.comparePlaces(line).InPlace; got > truth+3 || line == other && got != truth {
				t.Errorf("%v has %d parts of %v in place, and the estimate is %d", other.Value, truth, line.Value, got)
			}
		}
	}
}
