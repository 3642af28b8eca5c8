package report

import (
	"encoding/base64"
	"fmt"

	"github.com/gowm/gowm/extract"
)

// An orderExhibit is a finding by the order of functions, with all that it counted.
type orderExhibit struct {
	extract.Finding
	*extract.OrderMatch
	Rows table[orderRow]
}

// An orderRow is one pair that was counted.
type orderRow struct{ extract.Vote }

// newOrderExhibits returns an exhibit for each of the first few marks that rest on the
// order of functions. A candidate gets none, since its line is a bystander's.
func newOrderExhibits(marks []extract.Finding) (exhibits []orderExhibit) {
	for _, f := range marks {
		if f.From != extract.FromOrder || len(exhibits) == maxValues {
			continue
		}
		var rows []orderRow
		for _, vote := range f.Ledger.Order.Votes {
			rows = append(rows, orderRow{vote})
		}
		exhibits = append(exhibits, orderExhibit{f, f.Ledger.Order, newTable(rows)})
	}
	return exhibits
}

// PairsField and BitsField return the evidence of the line, as the ledger spells it.
func (e orderExhibit) PairsField() string { return base64.StdEncoding.EncodeToString(e.LinePairs) }
func (e orderExhibit) BitsField() string  { return base64.StdEncoding.EncodeToString(e.LineBits) }

// Subtraction returns the sum that gives the pair's entry in the line.
func (r orderRow) Subtraction() string {
	a, b := r.FirstDigest, r.SecondDigest
	if r.Reversed {
		return fmt.Sprintf("%08x − %08x = %08x", b, a, b-a)
	}
	return fmt.Sprintf("%08x − %08x = %08x", a, b, a-b)
}
