package main

import (
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
)

func TestVerdict(t *testing.T) {
	type findings = []extract.Finding
	chance := extract.Finding{W: "12", Reason: "too small", Chance: true}
	for want, r := range map[string]extract.Result{
		`found the keyed mark "a"`:                                  {Marks: findings{{Text: "a", Keyed: true}, {Text: "a", Keyed: true}}, Candidates: findings{chance}},
		"found the plain marks 1, 2, 3, 4 and 1 more, which":        {Marks: findings{{W: "1"}, {W: "2"}, {W: "3"}, {W: "4"}, {W: "5"}}},
		"found the keyed mark 7; what was skipped could hold":       {Marks: findings{{W: "7", Keyed: true}}, Skipped: []extract.Skip{{}}},
		"no mark found; a keyed mark shows only with -key":          {Candidates: findings{chance}},
		"no mark found, only 1 candidate":                           {Candidates: findings{chance, {W: "42", Reason: "ambiguous"}}},
		"no mark found, but the search for a value gave up":         {Candidates: findings{{Keyed: true, GaveUp: true}}},
		"no mark found, but there are traces of a keyed mark":       {Unopened: []extract.Unopened{{Found: 1}}},
		"no mark found; an unstamped master has none":               {Masters: []string{"app"}, Binaries: 1},
		"no mark found in what could be read, but there is a keyed": {Unopened: []extract.Unopened{{ID: "ab"}}, Skipped: []extract.Skip{{}}},
	} {
		lines := new(extractFlags).summarize(&r, nil)
		if got := lines[len(lines)-1]; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestReadingsByChanceAreListedOnRequest(t *testing.T) {
	r := &extract.Result{Candidates: []extract.Finding{{W: "12", Reason: "too small", Chance: true}}}
	for _, list := range []bool{false, true} {
		c := extractFlags{chance: list}
		counted := strings.Contains(strings.Join(c.summarize(r, nil), "\n"), "left out 1 reading")
		if listed := len(describeFindings(r, list)) > 0; listed != list || counted == list {
			t.Errorf("with -chance=%v: listed %v, counted %v", list, listed, counted)
		}
	}
}
