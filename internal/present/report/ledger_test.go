package report

import (
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/mark"
)

func TestLedger(t *testing.T) {
	const frozen = "../../ledger/testdata/v1/"
	r, err := extract.Scan(t.Context(), []string{frozen + "acme.bin"}, extract.Options{Ledgers: []string{frozen + "ledger.jsonl"}, Evidence: true})
	if err != nil {
		t.Fatal(err)
	}
	p := render(t, r, Run{})
	p.says(`The ledger traces the file to the copy made for "acme".`, "as good as the ledger", "line 1 of "+frozen+"ledger.jsonl",
		"example.com/hello for linux/amd64", "256 of 256 match, and 0 differ; a finding by landmarks needs 192", "Another customer’s line",
		"No. A line of version 1 has only a checksum")
	p.omits("No mark", "plain mark", "does not prove", "From the code to the value")

	key := mark.NewKey()
	moved := scan(t, key, pieces(t, key, "globex")...).Marks[0]
	moved.Reason = "these graphs were moved in"
	r.Candidates = append(r.Candidates, moved)
	p = render(t, r, Run{})
	p.says(`made for "acme".`, withheld, "these graphs were moved in")
	p.omits("globex", "42, line", "carries", "trace is", "unknown value")

	// A customer whom the command names is no secret.
	asked, _ := moved.Value()
	render(t, r, Run{Only: &asked}).omits(withheld)

	// A ledger may come from the other side of a dispute.
	m := r.Marks[0].Ledger
	m.Release = hostile
	m.File, m.Program, m.Target, m.Time, m.SHA256, m.Next.W = hostile, hostile, hostile, hostile, hostile, hostile
	if p = render(t, r, Run{}); strings.Contains(p.html, "<script") || strings.ContainsAny(p.html, "\x1b\u202e") {
		t.Error("a line of the ledger is not escaped")
	}
}

func TestDrawingOfOrder(t *testing.T) {
	const frozen = "../../ledger/testdata/v2/"
	r, err := extract.Scan(t.Context(), []string{frozen + "acme.bin"}, extract.Options{Ledgers: []string{frozen + "ledger.jsonl"}, Evidence: true})
	if err != nil {
		t.Fatal(err)
	}
	p := render(t, r, Run{})
	p.says("29 of 29 parts are in place, and 0 out of place", "by the vendor’s own record", "A ribbon joins each piece")
	m := r.Marks[0].Ledger
	const blue, red = `fill="#2f7bd9"`, `fill="#e0362c"`
	if svg := string(drawOrder(m)); !strings.Contains(svg, "Next best") || strings.Count(svg, red) < m.Next.OutOfPlace {
		t.Errorf("the next best line's %d parts out of place are not drawn:\n%s", m.Next.OutOfPlace, svg)
	}
	m.Next = nil
	if svg := string(drawOrder(m)); strings.Contains(svg, "Next best") || strings.Contains(svg, red) || strings.Count(svg, blue) < m.Parts {
		t.Errorf("the line's %d parts are not all drawn in place:\n%s", m.Parts, svg)
	}
}
