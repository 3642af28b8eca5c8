package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/mark"
)

const figure = `<section class="exhibit"`

func TestPlainMark(t *testing.T) {
	r := scan(t, nil, plain(12))
	p := render(t, r, Run{Version: "v1.2.3", Command: []string{"gowm", "extract", "my file"}})
	p.says("The file carries the plain mark 12.", "Anyone with gowm can make one, or forge", "No key was given",
		r.Suspects[0].SHA256, "gowm v1.2.3", "gowm extract 'my file'", "in f0", "goto L10",
		"8 8 4 7 10 10 8 9 10", "5 6 9 8 1 2 7 4 3", "5 6 9 8 7 4 3 2 1", "0000 1100 1")
	p.omits("could only have been made", "GOWM_KEY", "damaged", "candidate")
	p.has(9, "data-from=")
	p.has(9, `"row branch"`)
}

func TestKeyedMark(t *testing.T) {
	key := mark.NewKey()
	p := render(t, scan(t, key, pieces(t, key, "acme")[1:]...), Run{KeyFromEnv: true})
	p.says(`The file carries the keyed mark "acme".`, "could only have been made with the key", "a million million, for each program and key. That is one in 264", "224", "where the pieces of a mark are",
		"Whoever holds the key", "not who passed it on", key.Fingerprint(), "GOWM_KEY",
		"made as 6 pieces, of which any 3 give the value. 5 were found", "Figure 1. Piece 2 of", "Join the shares")
	p.omits("Copies were mixed", "forge")
	p.has(5, figure)
}

func TestMixedCopiesShareTheFigures(t *testing.T) {
	key := mark.NewKey()
	a, b := strings.Repeat("a", 32), strings.Repeat("b", 32)
	p := render(t, scan(t, key, slices.Concat(pieces(t, key, a), pieces(t, key, b))...), Run{})
	p.says("Copies were mixed", `Piece 10 of the keyed mark "`+a, `Piece 10 of the keyed mark "`+b, "8 more graphs")
	p.has(maxExhibits, figure)
}

func TestRepairIsBesideItsCode(t *testing.T) {
	const w = 0xdeadbeef
	p := render(t, scan(t, nil, without(plain(w), 26)), Run{})
	p.says("plain mark 3735928559", "read by repairing it", "restored node 26", "is missing here")
	p.has(2, `class="repair"`)

	p = render(t, scan(t, nil, strings.Replace(plain(w), "goto L26\n", "goto L66\n", 1)), Run{})
	p.says("pointed the edge from node 25 back at 26", "The shaded nodes, 27 to 23")
	p.has(2, `class="repair"`)
	p.has(1, `"row branch repaired"`)
}

func TestRepairAtEveryNode(t *testing.T) {
	repaired := 0
	for v := 1; v <= 33; v++ {
		// Some deletions leave two readings, which are only candidates.
		r := scan(t, nil, without(plain(0xbeef), v))
		if p := render(t, r, Run{}); len(r.Marks) > 0 && r.Marks[0].Repaired {
			repaired++
			p.has(1, `"row repaired"`)
		}
	}
	if repaired == 0 {
		t.Error("no deletion was repaired")
	}
}

func TestPieceReadFromOneHalf(t *testing.T) {
	key := mark.NewKey()
	bodies := pieces(t, key, "acme")[:3]
	bodies[0] = without(without(bodies[0], 10), 20)
	p := render(t, scan(t, key, bodies...), Run{})
	p.says("has to pass the same checks", "those places are not marked")
	p.has(2, `class="beside"`)
}

func TestGraphOnOneLine(t *testing.T) {
	line := strings.NewReplacer("{\n", "{", ":\n", ":", "\n", ";").Replace(plain(0xdeadbeef))
	p := render(t, scan(t, nil, line), Run{})
	p.says("plain mark 3735928559", "more characters]")
	p.has(0, `class="beside"`)
	p.has(65, "data-from=")
}

func TestTraceIsNotAFinding(t *testing.T) {
	key := mark.NewKey()
	p := render(t, scan(t, key, pieces(t, key, "acme")[:2]...), Run{})
	p.says("No mark was found in the file.", "A candidate is not a finding", "names nobody", "Not a finding: piece 2")
	p.omits("carries", "could only have been made")
}

func TestUnopenedMarkHasAnIDAndNoPlace(t *testing.T) {
	key := mark.NewKey()
	bodies := pieces(t, key, "acme")
	id := scan(t, key, bodies...).Marks[0].ID
	p := render(t, scan(t, mark.NewKey(), bodies...), Run{Date: time.Date(2031, 3, 4, 0, 0, 0, 0, time.UTC)})
	p.says("that this key does not open", id, "6 of 6", "made on 4 March 2031")
	p.omits("in f0", "carries", "Take care")
}

func TestReadingsByChanceAreCounted(t *testing.T) {
	r := scan(t, nil, without(plain(12), 5))
	p := render(t, r, Run{})
	p.says("unmarked programs have by chance")
	p.omits("Not a finding")
	render(t, r, Run{Chance: true}).says("Not a finding: the candidate 12")
}

func TestCandidateIsNotAFinding(t *testing.T) {
	r := scan(t, nil, plain(12))
	r.Marks, r.Candidates = nil, r.Marks
	r.Candidates[0].Reason = "it could be chance"
	p := render(t, r, Run{})
	p.says("No mark was found", "A candidate is not a finding", "it could be chance", "Not a finding: the candidate 12")
	p.omits("carries")
}

func TestNoFinding(t *testing.T) {
	p := render(t, &extract.Result{}, Run{})
	p.says("No mark was found in the file.", "does not prove", "Nothing that could hold a mark was skipped")

	only, _ := mark.ParseNumber("7")
	p = render(t, &extract.Result{Skipped: []extract.Skip{{Path: "tool", Reason: "packed"}}}, Run{Only: &only})
	p.says("No mark of 7 was found in the parts of the file that could be read.", "says even less", "packed", "Only the value 7")
}

func TestManyFindingsAndSkips(t *testing.T) {
	var bodies []string
	for i := range 300 {
		bodies = append(bodies, plain(int64(1000+i%50)))
	}
	r := scan(t, nil, bodies...)
	for i := range maxListed + 7 {
		r.Skipped = append(r.Skipped, extract.Skip{Path: fmt.Sprint("file", i), Reason: "cut short"})
	}
	p := render(t, r, Run{})
	p.says("and 46 other values", "275 more, not printed", "2007 items could not be read", "7 more are not on this page")
	p.has(maxValues*maxPlainCopies, figure)
	if len(p.html) > 1<<20 {
		t.Errorf("the page has %d bytes", len(p.html))
	}
}
