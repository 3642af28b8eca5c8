package ledger

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The files in testdata never change. In each ledger two lines are of builds, of hello
// or of tally, and the third is a stamp's. Each .bin is a build's code with nothing but
// the sites left. In version 1 the rest is cut out, and in version 2 it is zeros.
const (
	frozen   = "testdata/v1/ledger.jsonl"
	frozenV2 = "testdata/v2/ledger.jsonl"
)

func TestFrozenLedgers(t *testing.T) {
	v1, v2, both := read(t, frozen), read(t, frozenV2), read(t, frozenV2, frozen)
	for _, c := range []struct {
		ledger *Ledger
		data   []byte
		want   string // the value, its line, by hash, parts in place, landmarks that match and that differ
	}{
		{v1, readFile(t, "testdata/v1/acme.bin"), `"acme" 1 false 0 256 0`},
		{v1, readFile(t, "testdata/v1/42.bin"), `42 2 false 0 256 0`},
		{v1, []byte("stamped\n"), `"Müller & Söhne" 3 true 0 0 0`},
		{v2, readFile(t, "testdata/v2/acme.bin"), `"acme" 1 false 29 384 0`},
		{v2, []byte("stamped\n"), `"Müller & Söhne" 3 true 0 0 0`},
		{both, readFile(t, "testdata/v1/acme.bin"), `"acme" 1 false 0 256 0`},
		{both, readFile(t, "testdata/v2/acme.bin"), `"acme" 1 false 29 384 0`},
	} {
		matches, err := c.ledger.Trace(t.Context(), bytes.NewReader(c.data), int64(len(c.data)))
		if err != nil || len(matches) != 1 {
			t.Fatal(matches, err)
		}
		m := matches[0]
		if got := fmt.Sprint(m.Line.Value, m.Line.Number, m.Hash, m.InPlace, m.Matched, m.Differ); got != c.want || m.Doubt != "" {
			t.Errorf("got %s (%s), want %s", got, m.Doubt, c.want)
		}
	}
	for path, l := range map[string]*Ledger{frozen: v1, frozenV2: v2} {
		var written []byte
		for _, line := range l.lines {
			text, err := line.encode()
			check(t, err)
			written = append(written, text...)
		}
		if !bytes.Equal(written, readFile(t, path)) {
			t.Errorf("the lines of %s are now written as\n%s", path, written)
		}
	}
}

func TestEditedLine(t *testing.T) {
	const changed, made = "the line has been changed", "2026-12-21T17:54:58Z"
	v1, _, _ := strings.Cut(string(readFile(t, frozen)), "\n")
	v2, _, _ := strings.Cut(string(readFile(t, frozenV2)), "\n")
	for _, c := range []struct{ line, old, new, want string }{
		{v2, made, "2026-12-21T18:54:58+01:00", `time "2026-12-21T18:54:58+01:00", 29 parts`},
		{v2, made, "1999-12-21T17:54:58Z", changed},
		{v2, made, "yesterday", changed},
		{v2, `"needed_parts":26`, `"needed_parts":16`, changed},
		{v2, `"needed_parts":26,`, ``, changed},
		{v2, `"later":384`, `"later":300`, changed},
		{v2, `"places":"AA`, `"places":"AB`, changed},
		{v2, `"version":2`, `"version":1`, changed},
		{v1, `"version":1`, `"version":2`, changed},
		{v1, `"time":"`, `"time":"yesterday`, `time "", 0 parts`},
		// Its checksum does not cover the new fields, so they count for nothing.
		{v1, `"check"`, `"needed_parts":12,"places":"AAAAAAE=","check"`, `Z", 0 parts`},
	} {
		line, err := decodeLine([]byte(strings.Replace(c.line, c.old, c.new, 1)))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("time %q, %d parts", line.Time, line.Parts())
		}
		if !strings.Contains(c.line, c.old) || !strings.Contains(got, c.want) {
			t.Errorf("with %s for %s: got %s, want %s", c.new, c.old, got, c.want)
		}
	}
}

// A checksum is no secret, so a line can have a good one and still be nonsense.
func TestUnsoundLine(t *testing.T) {
	for name, change := range map[string]func(*Line){
		"too few places":    func(l *Line) { l.places = l.places[placeSize:] },
		"places alone":      func(l *Line) { l.landmarks = nil },
		"landmarks alone":   func(l *Line) { l.places = nil },
		"too few parts":     func(l *Line) { l.NeededParts = 1 },
		"too many parts":    func(l *Line) { l.NeededParts = 30 },
		"too many later":    func(l *Line) { l.later++ },
		"a negative number": func(l *Line) { l.later = -1 },
		"too few landmarks": func(l *Line) { l.Needed = 1 },
	} {
		line := read(t, frozenV2).lines[0]
		change(line)
		text, err := line.encode()
		check(t, err)
		if _, err := decodeLine(text); err == nil || !strings.Contains(err.Error(), "never writes") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestLedgersAsPeopleKeepThem(t *testing.T) {
	text := string(readFile(t, frozen))
	rows := slices.Collect(strings.Lines(text))
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	var fields map[string]json.RawMessage
	check(t, json.Unmarshal([]byte(rows[0]), &fields))
	sorted, _ := json.MarshalIndent(fields, "", "")

	for name, c := range map[string]struct{ content, lines, damage string }{
		"CRLF":                     {strings.ReplaceAll(text, "\n", "\r\n"), "1 2 3", ""},
		"byte-order mark":          {"\ufeff" + text, "1 2 3", ""},
		"UTF-16":                   {string(wide), "1 2 3", ""},
		"Latin-1":                  {strings.NewReplacer("ü", "\xfc", "ö", "\xf6").Replace(text), "1 2 3", ""},
		"an array":                 {"[" + strings.Join(rows, ",") + "]", "1 2 3", ""},
		"another spelling of time": {strings.ReplaceAll(text, `Z"`, `+00:00"`), "1 2 3", ""},
		"blank lines":              {"\n" + strings.Join(rows, " \n"), "2 4 6", ""},
		"joined to itself":         {text + "\ufeff" + text + "\x1a", "1 2 3", ""},
		"joined with no end":       {strings.TrimSpace(rows[0]) + "\ufeff" + rows[1] + rows[2], "1 1 2", ""},
		"reformatted":              {strings.ReplaceAll(string(sorted), "\n", " ") + "\n" + rows[1], "1 2", ""},
		"torn, then joined":        {rows[0][:900] + rows[1], "1", ":1: the line is cut short"},
		"another customer":         {rows[0] + strings.Replace(rows[1], `"42"`, `"43"`, 1), "1", ":2: the line has been changed"},
		"a landmark changed":       {rows[0][:900] + "AAAA" + rows[0][904:] + rows[1], "2", ":1: the line has been changed"},
		"a later version":          {rows[0] + `{"version":3,"w":[]}`, "1", ":2: the line is of version 3; upgrade"},
		"a merge left its mark":    {rows[0] + "=======\n" + rows[1], "1 3", ":2: the line is cut short"},
	} {
		path := filepath.Join(t.TempDir(), "ledger")
		marktest.Write(t, path, c.content)
		l := read(t, path)
		var numbers []string
		for _, line := range l.lines {
			numbers = append(numbers, fmt.Sprint(line.Number))
		}
		if got := strings.Join(numbers, " "); got != c.lines || len(l.Damaged) != min(len(c.damage), 1) || !strings.Contains(fmt.Sprint(l.Damaged), c.damage) {
			t.Errorf("%s: got lines %s and %v, want %s and %q", name, got, l.Damaged, c.lines, c.damage)
		}
	}
}

func TestTooManyCopiesInOneFile(t *testing.T) {
	data := bytes.Repeat(readFile(t, "testdata/v1/acme.bin"), maxSightings/256+1)
	if _, err := read(t, frozen).Trace(t.Context(), bytes.NewReader(data), int64(len(data))); err != errCrowded {
		t.Errorf("got %v", err)
	}
}

// Whatever is done to a ledger, the copy is traced to its own value or to nobody.
func FuzzLedger(f *testing.F) {
	text := slices.Concat(readFile(f, frozen), readFile(f, frozenV2))
	code := slices.Concat(readFile(f, "testdata/v1/acme.bin"), readFile(f, "testdata/v2/acme.bin"))
	f.Add(text)
	for line := range bytes.Lines(text) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var l Ledger
		if l.parse(bufio.NewReaderSize(bytes.NewReader(data), bufferSize), new(position)) != nil {
			return
		}
		if got := verdict(t, &l, code); slices.ContainsFunc(strings.Fields(got), func(name string) bool { return hasMark(name) && name != "acme" }) {
			t.Errorf("traced to %q", got)
		}
		for _, line := range l.lines {
			data, err := line.encode()
			check(t, err)
			if again, err := decodeLine(data); err != nil || again.Value != line.Value || !slices.Equal(again.landmarks, line.landmarks) {
				t.Errorf("%s does not read back: %v", data, err)
			}
		}
	})
}
