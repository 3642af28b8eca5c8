package resilience

import (
	"fmt"
	"slices"
	"strings"
)

// A Form is what is scanned.
type Form int

const (
	Source Form = iota
	AMD64
	ARM64
	forms
)

func (f Form) String() string { return [...]string{"source", "amd64", "arm64"}[f] }

// An Outcome is what a scan made of a trial. Of several, the greatest counts.
type Outcome int

const (
	Missed    Outcome = iota
	Candidate         // the value, or a trace of its pieces, is among the candidates
	Read              // the value is among the marks
	Misread           // a value that nobody embedded is among the marks
	outcomes
)

func (o Outcome) String() string { return [...]string{"missed", "a candidate", "read", "misread"}[o] }

// A Tally counts the trials of each outcome.
type Tally [outcomes]int

// A Result is what became of the trials of one level.
type Result struct {
	Row    string
	Listed bool
	Level

	PlainTally, KeyedTally [forms]Tally

	plainest [forms]int                // the candidates that are so by design; see trial.isPlainest
	notes    [forms][outcomes][]string // on each trial that was not read
}

// Failures returns the promises that r breaks.
func (r *Result) Failures() (all []string) {
	for form := range forms {
		plain, keyed := r.PlainTally[form], r.KeyedTally[form]
		var broken string
		switch {
		case keyed[Misread] > 0:
			broken = "a keyed mark was misread"
		case r.Listed && plain[Read]+r.plainest[form]+keyed[Read] < r.Plain+r.Keyed:
			broken = "a disguised mark was not read"
		case r.OneEdit && plain[Misread]+plain[Missed] > 0:
			broken = "one edit lost a plain mark, or made a wrong one"
		case r.OneEdit && keyed[Read] < r.Keyed:
			broken = "one edit in each piece lost a keyed mark"
		case plain[Read] < r.Plain*r.floor.plain/100 || keyed[Read] < r.Keyed*r.floor.keyed/100:
			broken = fmt.Sprintf("under %d%% of the plain marks or %d%% of the keyed were read", r.floor.plain, r.floor.keyed)
		default:
			continue
		}
		notes := slices.Concat(r.notes[form][Misread], r.notes[form][Missed], r.notes[form][Candidate])
		all = append(all, fmt.Sprintf("%s, %s, %s: %s: %.600s", r.Row, r.Strength, form, broken, strings.Join(notes, "; ")))
	}
	return all
}

// Table returns the results in Markdown. The three forms share a line where
// their tallies are the same.
func Table(results []*Result) string {
	var b strings.Builder
	b.WriteString("| Transformation | Strength | Mark | Read from | Read | Candidate | Missed | Misread |\n")
	b.WriteString("|---|---|---|---|--:|--:|--:|--:|\n")
	for _, r := range results {
		line := func(kind, from string, t Tally) {
			fmt.Fprintf(&b, "| %s | %s | %s | %s | %d | %d | %d | %d |\n", r.Row, r.Strength, kind, from, t[Read], t[Candidate], t[Missed], t[Misread])
		}
		for i, tallies := range [][forms]Tally{r.PlainTally, r.KeyedTally} {
			kind := [...]string{"plain", "keyed"}[i]
			switch {
			case tallies[AMD64] != tallies[Source] || tallies[ARM64] != tallies[Source]:
				for form, t := range tallies {
					line(kind, Form(form).String(), t)
				}
			case tallies[Source] != Tally{}:
				line(kind, "all", tallies[Source])
			}
		}
	}
	return b.String()
}
