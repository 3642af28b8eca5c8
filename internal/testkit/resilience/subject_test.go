package resilience

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gowm/gowm/embed"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/mark"
)

// Trials are marked without the go command, and must get the same text.
func TestTrialsHoldWhatEmbedWrites(t *testing.T) {
	subject, err := NewSubject(t.Context(), tally)
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	v := randomValue(keyedWidth, rng)
	program := subject.program.Clone()
	if err := program.Apply(rng, subject.marking(v, ownKey, rng)); err != nil {
		t.Fatal(err)
	}
	plan, err := embed.Prepare(t.Context(), v, nil, embed.Options{Dir: tally, Key: ownKey, Func: "main"})
	if err != nil {
		t.Fatal(err)
	}
	text, added := strings.Join(program.Files("main"), ""), 0
	for line := range strings.Lines(plan.Diff()) {
		if strings.HasSuffix(line, "func() {\n") {
			break // the other pieces follow, which trials have in other hosts
		}
		if line, ok := strings.CutPrefix(line, "+\t"); ok {
			added++
			if !strings.Contains(text, line) {
				t.Fatalf("embed writes %q, and the trial does not have it", line)
			}
		}
	}
	if added == 0 {
		t.Error("embed writes nothing")
	}
}

func TestJudge(t *testing.T) {
	twelve, _ := mark.ParseNumber("12")
	nine, _ := mark.ParseNumber("9")
	for name, c := range map[string]struct {
		keyed   bool
		finding extract.Finding
		want    Outcome
	}{
		"the value":                  {false, extract.Finding{W: "12"}, Read},
		"the value in doubt":         {false, extract.Finding{W: "12", Reason: "doubt"}, Candidate},
		"another value":              {false, extract.Finding{W: "13"}, Misread},
		"another value in doubt":     {false, extract.Finding{W: "13", Reason: "doubt"}, Missed},
		"the attacker's value":       {false, extract.Finding{W: "9"}, Missed},
		"the keyed value":            {true, extract.Finding{W: "12", Keyed: true}, Read},
		"too few pieces":             {true, extract.Finding{Keyed: true, Reason: "few"}, Candidate},
		"a piece taken for a mark":   {true, extract.Finding{W: "12"}, Misread},
		"a keyed text from a number": {true, extract.Finding{Text: "12", Keyed: true}, Misread},
	} {
		trial := &trial{value: twelve, keyed: c.keyed, added: []mark.Value{nine}}
		if got := trial.judge(c.finding); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestFailures(t *testing.T) {
	for name, c := range map[string]struct {
		listed, oneEdit bool
		plain, keyed    Outcome
		fails           bool
	}{
		"a disguise, read":             {true, false, Read, Read, false},
		"a disguise, in doubt":         {true, false, Candidate, Read, true},
		"one edit, in doubt":           {false, true, Candidate, Read, false},
		"one edit, missed":             {false, true, Missed, Read, true},
		"one edit, misread":            {false, true, Misread, Read, true},
		"one edit in each piece":       {false, true, Read, Candidate, true},
		"an attack that works":         {false, false, Misread, Missed, false},
		"an attack that forges a mark": {false, false, Missed, Misread, true},
	} {
		r := Result{Listed: c.listed, Level: Level{Plain: 1, Keyed: 1, OneEdit: c.oneEdit}}
		for form := range forms {
			r.PlainTally[form][c.plain]++
			r.KeyedTally[form][c.keyed]++
		}
		if got := r.Failures(); len(got) > 0 != c.fails {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

// A row that promises nothing would pass if gowm read no mark at all.
func TestRowsFailIfNothingIsRead(t *testing.T) {
	for _, row := range Rows() {
		var failures []string
		for _, level := range row.Levels {
			r := Result{Listed: row.Listed, Level: level}
			r.PlainTally[Source][Candidate], r.KeyedTally[Source][Candidate] = level.Plain, level.Keyed
			failures = append(failures, r.Failures()...)
		}
		if len(failures) == 0 && !strings.HasPrefix(row.Name, "garble hardening") { // which hides every mark
			t.Errorf("%s has no floor", row.Name)
		}
	}
}

func TestListedDisguisesHaveTrialsEnough(t *testing.T) {
	for _, row := range Rows() {
		plain, least := 0, 200
		for _, l := range row.Levels {
			plain += l.Plain
		}
		if row.NeedsGarble() {
			least = 20
		}
		if row.Listed && plain < least {
			t.Errorf("%s has %d plain trials, want %d", row.Name, plain, least)
		}
	}
}
