package report

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
)

func TestOrderCanBeCountedAgain(t *testing.T) {
	const frozen = "../../../extract/testdata/order/"
	r, err := extract.Scan(t.Context(), []string{frozen + "acme.go"}, extract.Options{Ledgers: []string{frozen + "ledger.jsonl"}, Evidence: true})
	if err != nil {
		t.Fatal(err)
	}
	p := render(t, r, Run{})
	p.says(`to the copy made for "acme".`, "release v1.0.0", "47 of the 47 that were counted", "at most one in 247", "reversedr9UUsNV3",
		"F1 at line 3, then T.M0 at line 5")
	p.omits("A layout", "landmark", "the file’s is another")

	// Each row's subtraction gives that pair's entry in the line.
	match := r.Marks[0].Ledger.Order
	for pair := range match.Pairs {
		p.says(fmt.Sprintf(" = %08x", binary.BigEndian.Uint32(match.LinePairs[8*pair:])))
	}
	p.has(match.Agree, ": agrees")

	bystander := r.Marks[0]
	bystander.Text = "globex"
	bystander.Reason = "too few agree"
	r.Candidates = append(r.Candidates, bystander)
	render(t, r, Run{}).omits("globex")

	match.OtherReleases = []string{hostile}
	match.Votes[0].First = extract.Place{Path: hostile, Function: hostile}
	if p = render(t, r, Run{}); strings.ContainsAny(p.html, "\x1b\u202e") {
		t.Error("a name is not escaped")
	}
}
