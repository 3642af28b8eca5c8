package trace

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// frozen returns a file of the ledger's testdata, which never changes. In each ledger
// two lines are of builds, of hello or of tally, and the third is a stamp's. Each .bin
// is a build's code with nothing but the sites left. In version 1 the rest is cut out,
// and in later ones it is zeros.
func frozen(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("../testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// read reads the frozen ledgers of some versions.
func read(t testing.TB, versions ...string) *ledger.Ledger {
	var paths []string
	for _, version := range versions {
		paths = append(paths, filepath.Join("../testdata", version, "ledger.jsonl"))
	}
	l, err := ledger.Read([]*mark.Key{marktest.Key(0)}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func trace(t testing.TB, l *ledger.Ledger, data []byte) ([]Match, error) {
	return New(l).Trace(t.Context(), bytes.NewReader(data), int64(len(data)))
}

func TestFrozenLedgers(t *testing.T) {
	stamped := []byte("stamped\n")
	for _, c := range []struct {
		version string
		data    []byte
		want    string // the value, its line, by hash, parts in place, landmarks that match and that differ
	}{
		{"v1", frozen(t, "v1/acme.bin"), `"acme" 1 false 0 256 0`},
		{"v1", frozen(t, "v1/42.bin"), `42 2 false 0 256 0`},
		{"v1", stamped, `"Müller & Söhne" 3 true 0 0 0`},
		{"v2", frozen(t, "v2/acme.bin"), `"acme" 1 false 29 384 0`},
		{"v2", stamped, `"Müller & Söhne" 3 true 0 0 0`},
		{"v3", frozen(t, "v3/acme.bin"), `"acme" 1 false 27 384 0`},
		{"v3", stamped, `"Müller & Söhne" 3 true 0 0 0`},
	} {
		for _, l := range []*ledger.Ledger{read(t, c.version), read(t, "v1", "v2", "v3")} {
			matches, err := trace(t, l, c.data)
			if err != nil || len(matches) != 1 {
				t.Fatal(matches, err)
			}
			m := matches[0]
			if got := fmt.Sprint(m.Line.Value, m.Line.Number, m.Hash, m.InPlace.Len(), m.Matched, m.Differ); got != c.want || m.Doubt != "" {
				t.Errorf("%s: got %s (%s), want %s", c.version, got, m.Doubt, c.want)
			}
		}
	}
}

func TestAnAuthenticatedLineIsPreferred(t *testing.T) {
	matches, err := trace(t, read(t, "v2", "v3", "v1"), []byte("stamped\n"))
	if err != nil || len(matches) != 1 || !matches[0].Line.Authenticated {
		t.Errorf("got %+v, %v", matches, err)
	}
}

// Two releases of one customer are alike, and both may meet the rule.
func TestTheReleaseThatFitsBestIsNamed(t *testing.T) {
	l := read(t, "v3")
	earlier := *l.Lines[0]
	earlier.Release = "earlier"
	earlier.Evidence.Bytes = maps.Clone(earlier.Evidence.Bytes)
	places := slices.Clone(earlier.Evidence.Bytes["places"])
	places[100*5+3]++ // one site lay a byte further on
	earlier.Evidence.Bytes["places"] = places
	l.Lines = slices.Insert(l.Lines, 0, &earlier)

	matches, err := trace(t, l, frozen(t, "v3/acme.bin"))
	if err != nil || len(matches) != 1 || matches[0].Line == &earlier {
		t.Errorf("got %+v, %v", matches, err)
	}
}

// A checksum is no secret, so a line can have a good one and still be nonsense.
func TestUnsoundLine(t *testing.T) {
	for name, change := range map[string]func(ledger.Evidence){
		"too few places":    func(e ledger.Evidence) { e.Bytes["places"] = e.Bytes["places"][5:] },
		"places alone":      func(e ledger.Evidence) { e.Bytes["landmarks"] = nil },
		"landmarks alone":   func(e ledger.Evidence) { e.Bytes["places"] = nil },
		"too few parts":     func(e ledger.Evidence) { e.Numbers["needed_parts"] = 1 },
		"too many parts":    func(e ledger.Evidence) { e.Numbers["needed_parts"] = 30 },
		"too many later":    func(e ledger.Evidence) { e.Numbers["later"]++ },
		"a negative number": func(e ledger.Evidence) { e.Numbers["later"] = -1 },
		"too few landmarks": func(e ledger.Evidence) { e.Numbers["needed"] = 1 },
	} {
		l := read(t, "v2")
		change(l.Lines[0].Evidence)
		New(l)
		if len(l.Lines) != 2 || !strings.Contains(fmt.Sprint(l.Problems), ":1: the line has a layout that gowm never writes") {
			t.Errorf("%s: got %v", name, l.Problems)
		}
	}
}

func TestTooManyCopiesInOneFile(t *testing.T) {
	data := bytes.Repeat(frozen(t, "v1/acme.bin"), fingerprint.MaxHits/256+1)
	if _, err := trace(t, read(t, "v1"), data); err != fingerprint.ErrCrowded {
		t.Errorf("got %v", err)
	}
}

// Whatever is done to a ledger, the copy is traced to its own value or to nobody.
func FuzzLedger(f *testing.F) {
	var text, code []byte
	for _, version := range []string{"v1", "v2", "v3"} {
		text = append(text, frozen(f, version+"/ledger.jsonl")...)
		code = append(code, frozen(f, version+"/acme.bin")...)
	}
	f.Add(text)
	for line := range bytes.Lines(text) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		path := filepath.Join(t.TempDir(), "ledger")
		marktest.Write(t, path, string(data))
		l, err := ledger.Read(nil, path)
		if err != nil {
			return
		}
		matches, err := trace(t, l, code)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range matches {
			if m.Doubt == "" && m.Line.Value.Text() != "acme" {
				t.Errorf("traced to %v", m.Line.Value)
			}
		}
	})
}
