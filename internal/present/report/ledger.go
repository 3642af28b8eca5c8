package report

import (
	"html/template"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/present/draw"
)

// drawOrder returns the picture of a match with a line that has places. It is made of
// numbers alone, so it needs no escaping.
func drawOrder(m *extract.Match) template.HTML {
	var runs [2][]draw.Run
	for i, m := range []*extract.Match{m, m.Next} {
		for n := 0; m != nil && n < len(m.Runs); n++ {
			runs[i] = append(runs[i], draw.Run(m.Runs[n]))
		}
	}
	return template.HTML(draw.Order(runs[0], runs[1]))
}
