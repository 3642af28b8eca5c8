package extract_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// scanWithLedger scans some bytes with a ledger, and with the first two test keys.
func scanWithLedger(t *testing.T, data []byte, path string) *extract.Result {
	opts := extract.Options{Stdin: bytes.NewReader(data), Ledgers: []string{path}, Keys: []*mark.Key{marktest.Key(0), marktest.Key(1)}}
	r, err := extract.Scan(t.Context(), []string{"-"}, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// TestWhenALayoutSpeaksAgainstGraphs puts globex's graphs in front of code that is
// acme's, or near to it.
func TestWhenALayoutSpeaksAgainstGraphs(t *testing.T) {
	const frozen = "../internal/ledger/testdata/v3/"
	l, err := ledger.Read(nil, frozen+"ledger.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	acmes, err := os.ReadFile(frozen + "acme.bin")
	if err != nil {
		t.Fatal(err)
	}
	// Another order of the same release has all the sites, and some of them elsewhere.
	// Another program lacks some too.
	cut := len(acmes) / 2
	neighbour := slices.Concat(acmes[:cut], make([]byte, 32), acmes[cut:])
	otherProgram := neighbour[:len(neighbour)*3/4]

	acme, _ := mark.Text("acme")
	globex, _ := mark.Text("globex")
	graphs := withGraphs(t, globex, 0)
	entry := func(v mark.Value, release string, like *ledger.Line) ledger.Entry {
		program := ledger.Program{Name: "app", Target: "linux/amd64", Release: release}
		return ledger.Entry{Value: v, Program: program, SHA256: like.SHA256, Kind: like.Kind, Evidence: like.Evidence}
	}
	acmesLayout, otherLayout, hashOnly := l.Lines[0], l.Lines[1], l.Lines[2]
	sameRelease := []ledger.Entry{entry(globex, "v2", otherLayout)}

	for _, c := range []struct {
		name     string
		code     []byte
		acmesKey int
		globexs  []ledger.Entry
		want     string // what is said of the graphs
	}{
		{"the layout is a finding", acmes, 0, nil, "candidate"},
		{"that, under another key", acmes, 1, nil, "mark"},
		{"their own copy of the release looks otherwise", neighbour, 0, sameRelease, "candidate"},
		{"they have no line", neighbour, 0, nil, "mark"},
		{"their line is of another release", neighbour, 0, []ledger.Entry{entry(globex, "v1", otherLayout)}, "mark with a warning"},
		{"their line has no layout", neighbour, 0, []ledger.Entry{entry(globex, "v2", hashOnly)}, "mark"},
		{"the code is not of that release", otherProgram, 0, sameRelease, "mark with a warning"},
	} {
		path := filepath.Join(t.TempDir(), "ledger.jsonl")
		w, err := ledger.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if err := w.Add(marktest.Key(c.acmesKey), entry(acme, "v2", acmesLayout)); err != nil {
			t.Fatal(err)
		}
		for _, e := range c.globexs {
			if err := w.Add(marktest.Key(0), e); err != nil {
				t.Fatal(err)
			}
		}

		r := scanWithLedger(t, slices.Concat(graphs, c.code), path)
		findings := slices.Concat(r.Marks, r.Candidates)
		if !slices.ContainsFunc(findings, func(f extract.Finding) bool { return f.Text == "acme" }) {
			t.Errorf("%s: the code is not even a candidate for acme", c.name)
		}
		got := "nothing"
		for _, f := range findings {
			if said := f.Reason + f.Warning; strings.Contains(said, "acme") || strings.Contains(said, "globex") {
				t.Errorf("%s: a customer is named in %q", c.name, said)
			}
			switch {
			case f.From != extract.FromMachineCode:
			case f.Reason != "":
				got = "candidate"
			case f.Warning != "":
				got = "mark with a warning"
			default:
				got = "mark"
			}
		}
		if got != c.want {
			t.Errorf("%s: the graphs are a %s, want a %s", c.name, got, c.want)
		}
	}
}

// A line of version 2 has no MAC, so anyone can give it another customer.
func TestOldLineThatTheGraphsContradict(t *testing.T) {
	acme, _ := mark.Text("acme")
	program := withGraphs(t, acme, 0)
	sum := fmt.Sprintf("%x", sha256.Sum256(program))
	key := marktest.Key(0).Fingerprint()

	for customer, want := range map[string]struct{ marks, skipped int }{"acme": {2, 0}, "globex": {1, 1}} {
		check := crc32.ChecksumIEEE(fmt.Appendf(nil, "2\n\n%s\n%s\napp\n\n%s\n0\n0\n0\n0\n0\n", customer, key, sum))
		path := filepath.Join(t.TempDir(), "ledger.jsonl")
		marktest.Write(t, path, fmt.Sprintf(
			`{"version":2,"text":%q,"time":"1970-01-01T00:00:00Z","key":%q,"program":"app","sha256":%q,"check":"%08x"}`, customer, key, sum, check))

		r := scanWithLedger(t, program, path)
		if len(r.Marks) != want.marks || len(r.Skipped) != want.skipped || len(r.Candidates) > 0 {
			t.Errorf("with a line for %s: got %+v", customer, r)
		}
		for _, f := range r.Marks {
			if f.Text != "acme" || f.Ledger != nil && f.Ledger.Authenticated {
				t.Errorf("with a line for %s: got the mark %+v", customer, f)
			}
		}
		for _, skip := range r.Skipped {
			if !strings.Contains(skip.Reason, "has been changed") || strings.Contains(skip.Reason, customer) {
				t.Errorf("the line is skipped because %s", skip.Reason)
			}
		}
	}
}
