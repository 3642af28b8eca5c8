package ledger

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// The files in testdata never change. The tests of package trace say what they hold.
const (
	frozen   = "testdata/v1/ledger.jsonl"
	frozenV2 = "testdata/v2/ledger.jsonl"
	frozenV3 = "testdata/v3/ledger.jsonl"
)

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
	l, err := Read(nil, paths...)
	check(t, err)
	return l
}

// readText reads a ledger that has the given content.
func readText(t testing.TB, content string, keys ...*mark.Key) (*Ledger, error) {
	path := filepath.Join(t.TempDir(), "ledger")
	marktest.Write(t, path, content)
	return Read(keys, path)
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// entry returns the entry of a stamped copy.
func entry(t testing.TB, name string) Entry {
	v, err := mark.Text(name)
	check(t, err)
	return Entry{Value: v, Program: Program{Name: "hello"}, Kind: Hash, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(name)))}
}

// textOf returns the line that is written for an entry.
func textOf(t testing.TB, e Entry) string {
	data, err := e.Line(marktest.Key(0)).encode(newMACKey(marktest.Key(0)))
	check(t, err)
	return string(data)
}

// forge changes each of some lines and mends its checksum, as anyone can.
func forge(t testing.TB, lines string, change func(*record)) string {
	var forged strings.Builder
	for line := range strings.Lines(lines) {
		var r record
		check(t, r.unmarshal([]byte(line)))
		change(&r)
		r.Check = r.checksum()
		check(t, json.NewEncoder(&forged).Encode(r))
	}
	return forged.String()
}

func TestLinesAreWrittenAsFrozen(t *testing.T) {
	l, err := Read([]*mark.Key{marktest.Key(1), marktest.Key(0)}, frozenV3)
	check(t, err)
	var written []byte
	for _, line := range l.Lines {
		text, err := line.encode(newMACKey(marktest.Key(0)))
		if err != nil || !line.Authenticated {
			t.Errorf("line %d is not authenticated (%v)", line.Number, err)
		}
		written = append(written, text...)
	}
	if !bytes.Equal(written, readFile(t, frozenV3)) {
		t.Errorf("the lines are now written as\n%s", written)
	}
}

func TestTheKeyShowsAnyChange(t *testing.T) {
	line, _, _ := strings.Cut(string(readFile(t, frozenV3)), "\n")
	for name, change := range map[string]func(*record){
		"customer": func(r *record) { r.Text = "globex" },
		"kind":     func(r *record) { r.Kind = Hash },
		"time":     func(r *record) { r.Time = "1999-01-01T00:00:00Z" },
		"program":  func(r *record) { r.Program += "x" },
		"target":   func(r *record) { r.Target = "" },
		"release":  func(r *record) { r.Release = "v9" },
		"hash":     func(r *record) { r.SHA256 = "00" },
		"number":   func(r *record) { r.Evidence.Numbers["needed"]++ },
		"bytes":    func(r *record) { r.Evidence.Bytes["places"][0]++ },
		"no MAC":   func(r *record) { r.MAC = "" },
		"a border": func(r *record) { r.Program, r.Target = r.Program+r.Target[:1], r.Target[1:] },
	} {
		forged := forge(t, line, change)
		l, err := readText(t, forged, marktest.Key(0))
		if err != nil || len(l.Lines) != 0 || len(l.Problems) != 1 || !l.Problems[0].Changed {
			t.Errorf("%s, with the key: got %+v, %v", name, l, err)
		}
		l, err = readText(t, forged, marktest.Key(1))
		if err != nil || len(l.Lines) != 1 || l.Lines[0].Authenticated {
			t.Errorf("%s, with another key: got %+v, %v", name, l, err)
		}
	}
}

func TestTheLongestLineFits(t *testing.T) {
	e := entry(t, strings.Repeat("\x01", 254))
	e.Program = Program{strings.Repeat("p", 500), "dragonfly/amd64", strings.Repeat(`"`, maxRelease)}
	e.Kind = Order
	e.Evidence = Evidence{Bytes: map[string][]byte{"pairs": make([]byte, MaxEvidence)}}
	l, err := readText(t, textOf(t, e), marktest.Key(0))
	if err != nil || len(l.Lines) != 1 || l.Lines[0].Value != e.Value {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestReleaseOfAProgram(t *testing.T) {
	const commit = "5c1ab0e7d3f2aaaaaaaaaaaaaaaaaaaaaaaaaaaa"
	for _, c := range []struct{ version, commit, modified, want string }{
		{"v1.2.0", commit, "false", "v1.2.0 5c1ab0e7d3f2"},
		{"v1.2.0+dirty", commit, "true", "v1.2.0+dirty 5c1ab0e7d3f2"},
		{"v0.0.0-20260302091455-5c1ab0e7d3f2", commit, "false", "v0.0.0-20260302091455-5c1ab0e7d3f2"},
		{"v1.2.0", "", "", "v1.2.0"},
		{"(devel)", commit, "true", "5c1ab0e7d3f2+dirty"},
		{"(devel)", "", "", ""},
	} {
		info := &debug.BuildInfo{
			Main:     debug.Module{Version: c.version},
			Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: c.commit}, {Key: "vcs.modified", Value: c.modified}},
		}
		if got := ProgramOf(info).Release; got != c.want {
			t.Errorf("%v: got %q", c, got)
		}
	}
}

func TestEditedLine(t *testing.T) {
	const changed, made = "the line has been changed", "2026-12-21T17:54:58Z"
	v1, _, _ := strings.Cut(string(readFile(t, frozen)), "\n")
	v2, _, _ := strings.Cut(string(readFile(t, frozenV2)), "\n")
	v3, _, _ := strings.Cut(string(readFile(t, frozenV3)), "\n")
	for _, c := range []struct{ line, old, new, want string }{
		{v2, made, "2026-12-21T18:54:58+01:00", `time "2026-12-21T18:54:58+01:00", 1920 bytes of places`},
		{v2, made, "1999-12-21T17:54:58Z", changed},
		{v2, made, "yesterday", changed},
		{v2, `"needed_parts":26`, `"needed_parts":16`, changed},
		{v2, `"needed_parts":26,`, ``, changed},
		{v2, `"later":384`, `"later":300`, changed},
		{v2, `"places":"AA`, `"places":"AB`, changed},
		{v2, `"version":2`, `"version":1`, changed},
		{v1, `"version":1`, `"version":2`, changed},
		{v1, `"time":"`, `"time":"yesterday`, `time "", 0 bytes`},
		// Its checksum does not cover the new fields, so they count for nothing.
		{v1, `"check"`, `"needed_parts":12,"places":"AAAAAAE=","check"`, `Z", 0 bytes`},
		{v2, `"check"`, `"release":"v9","check"`, `release ""`},
		{v2, `"version":2`, `"version":3`, changed},
		{v3, `"version":3`, `"version":2`, changed},
		{v3, `"release":"`, `"release":"x`, changed},
		{v3, `"needed":`, `"needed":1`, changed},
		{v3, `"mac":"`, `"mac":"0`, changed},
	} {
		line, err := decodeLine([]byte(strings.Replace(c.line, c.old, c.new, 1)), nil)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("release %q, time %q, %d bytes of places", line.Release, line.Time, len(line.Evidence.Bytes["places"]))
		}
		if !strings.Contains(c.line, c.old) || !strings.Contains(got, c.want) {
			t.Errorf("with %s for %s: got %s, want %s", c.new, c.old, got, c.want)
		}
	}
}

// inUTF16 returns text as UTF-16, with a byte-order mark.
func inUTF16(order binary.AppendByteOrder, text string) string {
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		wide = order.AppendUint16(wide, unit)
	}
	return string(wide)
}

func TestLedgersAsPeopleKeepThem(t *testing.T) {
	for _, path := range []string{frozen, frozenV2, frozenV3} {
		t.Run(path, func(t *testing.T) { testAsKept(t, string(readFile(t, path))) })
	}
}

func testAsKept(t *testing.T, text string) {
	rows := slices.Collect(strings.Lines(text))
	// In UTF-16, a half of 上 is the byte of a line end.
	awkward := textOf(t, entry(t, `a上}上{"b{`))
	little, big := binary.LittleEndian, binary.BigEndian
	var fields map[string]any
	check(t, json.Unmarshal([]byte(rows[0]), &fields))
	sorted, _ := json.MarshalIndent(fields, "", "")
	var indented bytes.Buffer
	check(t, json.Indent(&indented, []byte("["+strings.Join(rows, ",")+"]"), "", "  "))
	height := strings.Count(string(sorted), "\n") + 1

	for name, c := range map[string]struct{ content, lines, damage string }{
		"CRLF":                     {strings.ReplaceAll(text, "\n", "\r\n"), "1 2 3", ""},
		"byte-order mark":          {"\ufeff" + text, "1 2 3", ""},
		"UTF-16":                   {inUTF16(little, text), "1 2 3", ""},
		"UTF-16, then UTF-8":       {inUTF16(little, awkward+rows[0]) + rows[1] + rows[2], "1 2 3 4", ""},
		"UTF-8, then UTF-16":       {rows[0] + inUTF16(little, rows[1]+awkward+rows[2]), "1 2 3 4", ""},
		"both orders of bytes":     {inUTF16(big, rows[2]+awkward) + inUTF16(little, rows[0]) + inUTF16(big, rows[1]), "1 2 3 4", ""},
		"a brace in a name":        {awkward + rows[0], "1 2", ""},
		"CR":                       {strings.ReplaceAll(text, "\n", "\r"), "1 2 3", ""},
		"a long array":             {"[" + strings.Repeat(strings.TrimSpace(rows[0])+",", 400) + rows[1] + "]", "1 1", ""},
		"a long row of junk":       {strings.Repeat("x", 3*bufferSize) + text, "1 2 3", ":1: the line is cut short"},
		"zeros after a crash":      {rows[0] + strings.Repeat("\x00", 100), "1", ":2: the line is cut short"},
		"a sorted array":           {"[" + strings.ReplaceAll(string(sorted)+","+string(sorted), "\n", "") + "]", "1", ""},
		"Latin-1":                  {strings.NewReplacer("ü", "\xfc", "ö", "\xf6").Replace(text), "1 2 3", ""},
		"an array":                 {"[" + strings.Join(rows, ",") + "]", "1 2 3", ""},
		"another spelling of time": {strings.ReplaceAll(text, `Z","key"`, `+00:00","key"`), "1 2 3", ""},
		"blank lines":              {"\n" + strings.Join(rows, " \n"), "2 4 6", ""},
		"joined to itself":         {text + "\ufeff" + text + "\x1a", "1 2 3", ""},
		"joined with no end":       {strings.TrimSpace(rows[0]) + "\ufeff" + rows[1] + rows[2], "1 1 2", ""},
		"reformatted":              {strings.ReplaceAll(string(sorted), "\n", " ") + "\n" + rows[1], "1 2", ""},
		"indented":                 {string(sorted) + "\n" + rows[1], fmt.Sprint("1 ", height+1), ""},
		"an indented array":        {indented.String(), fmt.Sprint("2 ", height+2, " ", 2*height+2), ""},
		"torn, then joined":        {rows[0][:900] + rows[1], "1", ":1: the line is cut short"},
		"another program":          {rows[0] + strings.Replace(rows[1], `"program":"`, `"program":"x`, 1), "1", ":2: the line has been changed"},
		"a landmark changed":       {rows[0][:900] + "AAAA" + rows[0][904:] + rows[1], "2", ":1: the line has been changed"},
		"a later version":          {rows[0] + `{"version":4,"w":[]}`, "1", ":2: the line is of version 4; upgrade"},
		"a later kind":             {rows[0] + textOf(t, Entry{Kind: "new", SHA256: "00"}), "1", `:2: the line is of the kind "new"; upgrade`},
		"a merge left its mark":    {rows[0] + "=======\n" + rows[1], "1 3", ":2: the line is cut short"},
	} {
		l, err := readText(t, c.content, marktest.Key(0))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var numbers []string
		for _, line := range l.Lines {
			numbers = append(numbers, fmt.Sprint(line.Number))
		}
		if got := strings.Join(numbers, " "); got != c.lines || len(l.Problems) != min(len(c.damage), 1) || !strings.Contains(fmt.Sprint(l.Problems), c.damage) {
			t.Errorf("%s: got lines %s and %v, want %s and %q", name, got, l.Problems, c.lines, c.damage)
		}
	}
}

// A ledger may be a pipe, so the only way to refuse it at once is to stop reading.
func TestWhatIsNoLedgerIsNotReadToItsEnd(t *testing.T) {
	for _, row := range []string{"1234\n", "x", "\x00", `{"id":1}`, `{"version":9}`} {
		src := strings.NewReader(strings.Repeat(row, (maxBadBytes+2*bufferSize)/len(row)))
		r := &reader{ledger: new(Ledger)}
		err := r.read(bufio.NewReaderSize(src, bufferSize))
		if err == nil || src.Len() == 0 || len(r.ledger.Problems) > 2*maxBadPieces {
			t.Errorf("rows of %q: got %v and %d problems, with %d bytes unread", row, err, len(r.ledger.Problems), src.Len())
		}
	}
}
