package series

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

var hello = ledger.Program{Name: "hello", Target: "linux/amd64"}

// tallyPackages is about how many packages that program has to put in order.
const tallyPackages = 28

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

func open(t testing.TB, path string) *ledger.Writer {
	t.Helper()
	w, err := ledger.Open(path)
	check(t, err)
	return w
}

func read(t testing.TB, paths ...string) *ledger.Ledger {
	t.Helper()
	l, err := ledger.Read(nil, paths...)
	check(t, err)
	return l
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func layoutOf(t testing.TB, line *ledger.Line) *fingerprint.Fingerprint {
	t.Helper()
	f, err := fingerprint.Decode(line)
	check(t, err)
	return f
}

// begin begins a series in the ledger at path.
func begin(t testing.TB, path string, p Program, link Link) *Series {
	t.Helper()
	natural, err := link(nil)
	check(t, err)
	s, err := New(open(t, path), marktest.Key(0), p, natural)
	check(t, err)
	return s
}

// start returns the offset of m's code in its file.
func (m image) start() int { return cap(m.data) - cap(m.code) }

// with returns an image like m, with other bytes of the same size.
func (m image) with(data []byte) image {
	return image{data: data, code: data[m.start():][:len(m.code)]}
}

// verdict returns the marks in data, and then the candidates, each with a "?".
func verdict(t testing.TB, l *ledger.Ledger, data []byte) string {
	t.Helper()
	return verdictOf(t, trace.New(l), data)
}

func verdictOf(t testing.TB, tracer *trace.Tracer, data []byte) string {
	t.Helper()
	matches, err := tracer.Trace(t.Context(), bytes.NewReader(data), int64(len(data)))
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

// layouts returns all the layouts of a ledger.
func layouts(l *ledger.Ledger) *taken {
	all := new(taken)
	all.catchUp(l.Lines)
	return all
}

// couldBeMadeToName returns the values whose lines data would meet, if all in it that
// speaks against each were destroyed. No cut or damage can do more for a line.
func couldBeMadeToName(all *taken, data []byte) string {
	var names []string
	found := all.index.SearchCode(data)
	for _, c := range all.layouts {
		m := trace.Match{Layout: c.layout, Measure: found.Measure(c.layout)}
		m.OutOfPlace = 0
		m.Differ = 0
		if m.ByLayout() {
			names = append(names, c.line.Value.Text())
		}
	}
	return strings.Join(names, " ")
}

// damage changes one byte in every so many of m's code, on average.
func damage(m image, every int, seed uint64) []byte {
	data, random := slices.Clone(m.data), rand.New(rand.NewPCG(seed, 0))
	for range len(m.code) / every {
		data[m.start()+random.IntN(len(m.code))] ^= byte(1 + random.IntN(255))
	}
	return data
}

// lose destroys the sites of a line in its copy, but for one in every so many.
func lose(m image, line *fingerprint.Fingerprint, keepEvery int) []byte {
	data := slices.Clone(m.data)
	for i := range line.Sites() {
		if i%keepEvery != 0 {
			data[m.start()+int(line.Offset(i))] ^= 0xff
		}
	}
	return data
}

// scramble changes the operand of each of a line's sites, and no context.
func scramble(m image, line *fingerprint.Fingerprint) image {
	m = m.with(slices.Clone(m.data))
	for i := range line.Sites() {
		at := line.Offset(i) + fingerprint.OperandAt
		if i == line.Sites()-1 || at < line.Offset(i+1) {
			m.code[at]++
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
	f.Series = begin(t, f.path, Program{Program: hello, Packages: packages}, f.link)
	for _, name := range []string{"a", "b", "c"} {
		c, err := f.Record(value(t, name), f.link)
		if err != nil || c.NoLayout != "" || c.NoPlace != noPlaces {
			t.Fatal(c, err)
		}
		f.copies[name], err = readImage(f.out)
		check(t, err)
	}
	return f
}

// repeat returns a link that gives the layout of m the first so many times.
func (f *fixture) repeat(m image, times int) Link {
	return func(seed []byte) (string, error) {
		if seed == nil || times == 0 {
			return f.link(seed)
		}
		times--
		return f.out, os.WriteFile(f.out, fmt.Appendf(slices.Clone(m.data), "%d", times), 0o666)
	}
}

// swapped returns m with the code of two parts, the nth and the next, changed round.
func swapped(m image, line *fingerprint.Fingerprint, n int) image {
	var starts []int64
	for i := range line.Sites() {
		if part := line.Part(i); part != 0 && (i == 0 || part != line.Part(i-1)) {
			starts = append(starts, int64(m.start())+line.Offset(i))
		}
	}
	a, b, c := starts[n], starts[n+1], starts[n+2]
	return m.with(slices.Concat(m.data[:a], m.data[b:c], m.data[a:b], m.data[c:]))
}

func TestSeries(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "tally", tallyPackages, "")
	l, a, b := read(t, f.path), f.copies["a"], f.copies["b"]
	line := layoutOf(t, l.Lines[0])
	at := func(site int) int { return a.start() + int(line.Offset(site)) }
	middle, rewritten := at(line.Sites()/2), scramble(a, line)

	t.Run("traces", func(t *testing.T) {
		for _, c := range []struct {
			name, want string
			data       []byte
		}{
			{"the copy", "a", a.data},
			{"damaged", "a", damage(a, 100, 1)},
			{"the later half of the code", "a", a.code[len(a.code)/2:]},
			{"every operand changed", "a", rewritten.data},
			{"that, with a quarter of the sites", "a", lose(rewritten, line, 4)},
			{"that, among unmarked builds", "a", slices.Concat(f.natural.code, lose(rewritten, line, 4), f.natural.code)},
			{"across two chunks", "b", slices.Concat(make([]byte, fingerprint.ChunkSize-middle%fingerprint.ChunkSize), b.data)},
			{"two copies in one file", "a b", slices.Concat(a.data, b.data)},
			{"a copy does not hide a part of another", "a? b", slices.Concat(a.data[middle:], b.data)},
			{"half of the sites", "a?", a.code[middle-a.start():]},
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
			if got := couldBeMadeToName(layouts(l), m.data); got != name {
				t.Errorf("%s can name %v", name, got)
			}
		}
	})

	t.Run("two lines with one layout are both in doubt", func(t *testing.T) {
		joined, twin := read(t, f.path), *l.Lines[0]
		twin.Value, twin.SHA256 = value(t, "twin"), "other"
		joined.Lines = append(joined.Lines, &twin)
		if got := verdict(t, joined, a.code); got != "a? twin?" {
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
		if got := couldBeMadeToName(layouts(l), near.data); got != "a" {
			t.Fatalf("the order is near to %v", got)
		}
		c, err := f.Record(value(t, "d"), f.repeat(near, 1))
		if err != nil || c.NoLayout != "" {
			t.Fatal(c, err)
		}
		if got := couldBeMadeToName(layouts(read(t, f.path)), readFile(t, f.out)); got != "d" {
			t.Errorf("the copy can name %v", got)
		}
	})

	t.Run("or another's order could be made its own", func(t *testing.T) {
		// This line asks for so much that the new copy does not come near it.
		path, strict := filepath.Join(t.TempDir(), "ledger"), *line
		strict.NeededParts = 0
		strict.Needed = strict.Later
		entry := ledger.Entry{Value: value(t, "a"), Program: hello, SHA256: a.sum(), Kind: ledger.Layout, Evidence: strict.Evidence()}
		check(t, open(t, path).Add(marktest.Key(0), entry))
		_, err := begin(t, path, Program{Program: hello}, f.link).Record(value(t, "d"), f.repeat(rewritten, 1))
		check(t, err)
		if got := couldBeMadeToName(layouts(read(t, path)), a.data); got != "a" {
			t.Errorf("the old copy can name %v", got)
		}
	})

	t.Run("with no order left, the copy has the natural layout", func(t *testing.T) {
		c, err := f.Record(value(t, "e"), f.repeat(a, maxClashes))
		if err != nil || c.NoLayout != TooAlike || !bytes.Equal(readFile(t, f.out), f.natural.data) {
			t.Fatal(c, err)
		}
		if l := read(t, f.path); verdict(t, l, f.natural.data) != "e" || verdict(t, l, f.natural.code) != "" {
			t.Error("e is not traced by its hash alone")
		}
	})

	t.Run("a new copy keeps away from a line of version 1", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "ledger")
		marktest.Write(t, path, asVersion1(l.Lines[0], len(a.code)))
		_, err := begin(t, path, Program{Program: hello}, f.link).Record(value(t, "d"), f.repeat(a, 1))
		check(t, err)
		if l := read(t, path); verdict(t, l, a.code) != "a" || verdict(t, l, readFile(t, f.out)[1:]) != "d" {
			t.Error("a and d are not both traced")
		}
	})

	t.Run("an order that another run takes meanwhile is given up", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "ledger")
		slow := begin(t, path, Program{Program: hello}, f.link)
		_, err := begin(t, path, Program{Program: hello}, f.link).Record(value(t, "quick"), f.repeat(a, 1))
		check(t, err)
		_, err = slow.Record(value(t, "slow"), f.repeat(a, 2))
		check(t, err)
		if l := read(t, path); len(l.Lines) != 2 || verdict(t, l, a.code) != "quick" || verdict(t, l, readFile(t, f.out)[1:]) != "slow" {
			t.Error("quick and slow are not both traced")
		}
	})

	t.Run("the next release keeps a customer's draw, though an earlier one is free", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "ledger")
		marktest.Write(t, path, string(readFile(t, f.path)))
		_, err := begin(t, path, Program{Program: hello}, f.link).Record(value(t, "g"), f.repeat(a, 1))
		check(t, err)
		first := readFile(t, f.out)
		next := Program{Program: hello}
		next.Release = "v2"
		_, err = begin(t, path, next, f.link).Record(value(t, "g"), f.link)
		check(t, err)
		lines := read(t, path).Lines
		last := lines[len(lines)-1]
		if last.Release != "v2" || layoutOf(t, last).Draw == 0 || !bytes.Equal(readFile(t, f.out), first) {
			t.Errorf("release %q has the draw %d, or another order", last.Release, layoutOf(t, last).Draw)
		}
	})

	t.Run("a rebuild keeps its order, though another line has come near", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "ledger")
		marktest.Write(t, path, string(readFile(t, f.path)))
		twin := ledger.Entry{Value: value(t, "twin"), Program: hello, SHA256: "other", Kind: ledger.Layout, Evidence: line.Evidence()}
		check(t, open(t, path).Add(marktest.Key(0), twin))
		c, err := begin(t, path, Program{Program: hello}, f.link).Record(value(t, "a"), f.repeat(a, 1))
		if err != nil || c.Entry.Kind != ledger.Hash || !bytes.HasPrefix(readFile(t, f.out), a.data) {
			t.Errorf("got another order, or a line of the kind %s (%v)", c.Entry.Kind, err)
		}
	})
}

// asVersion1 returns the text of a line with the same landmarks, as version 1 had it.
func asVersion1(line *ledger.Line, span int) string {
	landmarks := line.Evidence.Bytes["landmarks"]
	needed := line.Evidence.Numbers["needed"]
	fields := fmt.Appendf(nil, "1\n\n%s\n\n\n\n%s\n%d\n%d\n%s", line.Value.Text(), line.SHA256, span, needed, landmarks)
	return fmt.Sprintf(`{"version":1,"text":%v,"sha256":"%s","span":%d,"needed":%d,"landmarks":"%s","check":"%08x"}`+"\n",
		line.Value, line.SHA256, span, needed, base64.StdEncoding.EncodeToString(landmarks), crc32.ChecksumIEEE(fields))
}

func TestSmallProgramNeedsItsOperands(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "hello", 0, TooFew)
	l, a := read(t, f.path), f.copies["a"]
	withoutAPart := slices.Clone(a.code)
	clear(withoutAPart[layoutOf(t, l.Lines[0]).Offset(150):layoutOf(t, l.Lines[0]).Offset(190)])
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"damaged":               {damage(a, 100, 1), "a"},
		"every operand changed": {scramble(a, layoutOf(t, l.Lines[0])).data, "a?"},
		"a part destroyed":      {withoutAPart, "a?"},
	} {
		if got := verdict(t, l, c.data); !agrees(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestSmallProgramDrawsUntilItCanClaimPlace(t *testing.T) {
	t.Parallel()
	dir := marktest.SmallProgram(t)
	path := filepath.Join(dir, "ledger")
	link := Link(marktest.NewLinker(t, dir, "amd64").To(filepath.Join(dir, "app")))
	s := begin(t, path, Program{Program: hello, Packages: helloPackages + 1}, link)
	redrawn := false
	for _, name := range []string{"a", "b", "c", "d", "e", "f"} {
		c, err := s.Record(value(t, name), link)
		if err != nil || c.NoLayout != "" || c.NoPlace != "" {
			t.Fatal(c.NoLayout, c.NoPlace, err)
		}
		if sum, _ := hashFile(c.Path); sum != c.Entry.SHA256 {
			t.Fatalf("the file of %s is not the copy that was recorded", name)
		}
		if redrawn = c.Entry.Evidence.Numbers["draw"] > 0; redrawn {
			break
		}
	}
	if !redrawn {
		t.Error("every first draw would do, so this needs a smaller program")
	}
}

func TestProgramWithTooFewLayouts(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{"main.go": "package main\n\nimport \"strconv\"\n\nfunc main() { println(strconv.Quote(\"x\")) }\n"})
	link := Link(marktest.NewLinker(t, dir, "amd64").To(filepath.Join(dir, "app")))
	s := begin(t, filepath.Join(dir, "ledger"), Program{Program: hello}, link)
	natural := readFile(t, filepath.Join(dir, "app"))
	c, err := s.Record(value(t, "a"), link)
	if err != nil || c.NoLayout != TooSmall || !bytes.Equal(readFile(t, filepath.Join(dir, "app")), natural) {
		t.Errorf("got %+v, %v; want the natural layout", c, err)
	}
}

// An estimate that is much too high refuses good orders, more with each line in the ledger.
func TestSharedPartsAreNearTheTruth(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "tally", tallyPackages, "")
	all := layouts(read(t, f.path))
	search := func(c *claimed) *fingerprint.Suspect { return all.index.SearchCode(f.copies[c.line.Value.Text()].code) }
	for _, own := range all.layouts {
		for _, other := range all.layouts {
			got := search(own).SharedParts(own.layout.Fingerprint, other.layout).Len()
			truth := search(other).Measure(own.layout).InPlace.Len()
			if got > truth+3 || own == other && got != truth {
				t.Errorf("%v has %d parts of %v in place, and the estimate is %d", other.line.Value, truth, own.line.Value, got)
			}
		}
	}
}
