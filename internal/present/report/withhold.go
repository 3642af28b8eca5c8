package report

import (
	"slices"

	"github.com/gowm/gowm/extract"
)

// withheld stands for the value of a customer whom the report does not name.
const withheld = "[name withheld]"

// valueOrWithheld returns what a finding says, unless that is a keyed value which is no
// finding. A report may be handed to the accused, who must not learn from it who the
// vendor's other customers are. Nor may it cast doubt on one who was only a candidate.
func (p *page) valueOrWithheld(f extract.Finding) string {
	if !f.Keyed || isTrace(f) {
		return value(f)
	}
	isFound := slices.ContainsFunc(p.Marks, func(m extract.Finding) bool {
		return m.Keyed && m.W == f.W && m.Text == f.Text
	})
	v, _ := f.Value()
	wasAskedFor := p.Run.Only != nil && *p.Run.Only == v
	if isFound || wasAskedFor {
		return value(f)
	}
	return withheld
}
