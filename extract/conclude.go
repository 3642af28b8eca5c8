package extract

import (
	"fmt"
	"math"

	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// conclude turns sightings into findings. They are those of one binary, or of all
// the source, and took so many checks. locate gives the place and excerpt of each.
func (s *scan) conclude(sightings []recognize.Sighting, checks int, locate func(i int) graph) {
	readings := make([]scheme.Reading, len(sightings))
	for i, sighting := range sightings {
		readings[i] = sighting.Reading
	}
	for _, j := range scheme.Join(readings, s.keys) {
		if j.Value != nil {
			j.Value = new(s.lengthen(*j.Value, j.Key))
			if s.ledger != nil && j.Key != nil {
				v := keyedValue{locate(j.Parts[0].Reading).subject, j.Key.Fingerprint(), *j.Value}
				s.locked(func() { s.keyedValues = append(s.keyedValues, v) })
			}
			if !s.wanted(*j.Value) {
				continue
			}
		}
		var graphs []graph
		for _, part := range j.Parts {
			graphs = append(graphs, describe(locate(part.Reading), sightings[part.Reading], part))
		}
		f := newFinding(j, graphs)
		first := sightings[j.Parts[0].Reading]
		f.Reason, f.Chance = first.Doubt, first.ByChance()
		switch {
		case j.GaveUp:
			f.Odds = odds(f.Found, checks)
			f.Reason = fmt.Sprintf("the search for a value gave up: there are %d pieces under the key, of too many values to tell apart", f.Found)
		case j.Value == nil:
			f.Odds = odds(f.Found, checks)
			f.Reason = fmt.Sprintf("%s under the key, but a value needs %d of its own; the odds of that by chance are below %.0e",
				text.Count(f.Found, "piece"), f.Needed, f.Odds)
		case !f.Keyed && f.Reason == "" && s.Only != nil && len(s.keys) > 0:
			f.Reason = "it is a plain mark, which anyone can make, and not one under the key"
		}
		s.add(f)
	}
	for _, sealed := range scheme.Identify(readings) {
		at := locate(sealed.Reading)
		u := Unopened{Path: at.Path, Arch: at.Arch, ID: sealed.ID, Found: sealed.Found, Total: sealed.Total}
		s.locked(func() { s.unopened = append(s.unopened, unopened{u, at.subject.file}) })
	}
}

// describe adds to g, which has its place, what was read there.
func describe(g graph, s recognize.Sighting, part scheme.Part) graph {
	g.Number, g.Width, g.Edits, g.Unflattened = part.Number.Value.String(), part.Number.Width, part.Number.Edits, s.Unflattened
	for _, e := range g.Edits {
		g.Repairs = append(g.Repairs, e.String())
	}
	if s.Half {
		g.Repairs = []string{"read from the half of the graph that is whole"}
	}
	if s.Keyed() {
		g.Piece = s.Piece.Index() + 1
	}
	return g
}

// newFinding returns the finding that some graphs make together.
func newFinding(j scheme.Joined, graphs []graph) finding {
	sortGraphs(graphs)
	f := finding{
		Finding: Finding{Place: graphs[0].Place, Keyed: j.Key != nil, ID: j.ID, GaveUp: j.GaveUp},
		subject: graphs[0].subject,
		graphs:  graphs,
	}
	if f.Keyed {
		f.Key = j.Key.Fingerprint()
		f.Found = len(j.Pieces)
		f.Needed = j.Pieces[0].Needed()
		f.Total = 2 * f.Needed
	}
	if j.Value != nil {
		f.W, f.Text = spell(*j.Value)
	}
	return f
}

// odds bounds the chance that so many of the numbers checked pass by accident,
// rounded up to a power of ten.
func odds(passed, checks int) float64 {
	p := 1.0
	for i := range passed {
		p *= math.Ldexp(float64(checks), -mark.CheckBits) / float64(i+1)
	}
	return math.Pow10(int(math.Ceil(math.Log10(min(max(p, 1e-300), 1)))))
}
