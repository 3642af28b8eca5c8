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

// The files in testdata/v1 never change. Two lines are of builds of hello, and
// each .bin is one's code with all but the sites cut out. The third is a stamp's.
const frozen = "testdata/v1/ledger.jsonl"

func TestVersion1(t *testing.T) {
	l := read(t, frozen)
	var written []byte
	for i, c := range []struct {
		data []byte
		want string
	}{
		{readFile(t, "testdata/v1/acme.bin"), `"acme" false 256 0`},
		{readFile(t, "testdata/v1/42.bin"), `42 false 256 0`},
		{[]byte("stamped\n"), `"Müller & Söhne" true 0 0`},
	} {
		matches, err := l.Trace(t.Context(), bytes.NewReader(c.data), int64(len(c.data)))
		if err != nil || len(matches) != 1 {
			t.Fatal(matches, err)
		}
		m := matches[0]
		if got := fmt.Sprint(m.Line.Value, m.Hash, m.Held, m.Differ); got != c.want || m.Doubt != "" || m.Line.Number != i+1 {
			t.Errorf("got %s on line %d (%s), want %s", got, m.Line.Number, m.Doubt, c.want)
		}
		line, err := m.Line.encode()
		check(t, err)
		written = append(written, line...)
	}
	if !bytes.Equal(written, readFile(t, frozen)) {
		t.Errorf("the lines are now written as\n%s", written)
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
		"a later version":          {rows[0] + `{"version":2,"w":[]}`, "1", ":2: the line is of version 2; upgrade"},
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
	data := bytes.Repeat(readFile(t, "testdata/v1/acme.bin"), maxSightings/maxLandmarks+1)
	if _, err := read(t, frozen).Trace(t.Context(), bytes.NewReader(data), int64(len(data))); err != errCrowded {
		t.Errorf("got %v", err)
	}
}

// Whatever is done to a ledger, the copy is traced to its own value or to nobody.
func FuzzLedger(f *testing.F) {
	text, code := readFile(f, frozen), readFile(f, "testdata/v1/acme.bin")
	f.Add(text)
	for line := range bytes.Lines(text) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var l Ledger
		if l.parse(bufio.NewReaderSize(bytes.NewReader(data), bufferSize), new(position)) != nil {
			return
		}
		if got := verdict(t, &l, code); hasMark(got) && got != "acme" {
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
