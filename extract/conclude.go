package extract

import (
	"fmt"
	"math"

	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// A haul is the graphs that were seen in one binary, or in all the source. Pieces
// add up to a value only within one haul.
type haul struct {
	sightings []recognize.Sighting
	checks    int               // how many numbers were checked against a key
	locate    func(i int) graph // gives the place and the excerpt of a sighting
}

// conclude turns a haul into marks, candidates, and keyed marks that no key opens.
func (s *scan) conclude(h haul) {
	readings := make([]scheme.Reading, len(h.sightings))
	for i, sighting := range h.sightings {
		readings[i] = sighting.Reading
	}
	for _, joined := range scheme.Join(readings, s.keys) {
		s.addJoined(h, joined)
	}
	for _, sealed := range scheme.Identify(readings) {
		at := h.locate(sealed.Reading)
		u := Unopened{Path: at.Path, Arch: at.Arch, ID: sealed.ID, Found: sealed.Found, Total: sealed.Total}
		s.locked(func() { s.unopened = append(s.unopened, unopened{u, at.subject.file}) })
	}
}

// addJoined records the finding of one value, or of the pieces under one key that give
// none. It leaves out a value that was not asked for.
func (s *scan) addJoined(h haul, j scheme.Joined) {
	first := j.Parts[0].Reading
	if j.Value != nil {
		j.Value = new(s.lengthen(*j.Value, j.Key))

		// A keyed value can show that a ledger's line was changed, whether or not it was asked for.
		if s.ledger != nil && j.Key != nil {
			v := keyedValue{h.locate(first).subject, j.Key.Fingerprint(), *j.Value}
			s.locked(func() { s.keyedValues = append(s.keyedValues, v) })
		}
		if !s.wanted(*j.Value) {
			return
		}
	}

	graphs := make([]graph, len(j.Parts))
	for i, part := range j.Parts {
		graphs[i] = h.graphOf(part)
	}
	f := newFinding(j, graphs)
	f.Reason = h.sightings[first].Doubt
	f.Chance = h.sightings[first].ByChance()

	// Besides a doubtful graph, three things make a finding only a candidate.
	asksForKeyed := s.Only != nil && len(s.keys) > 0
	switch {
	case j.GaveUp:
		f.Odds = odds(f.Found, h.checks)
		f.Reason = fmt.Sprintf("the search for a value gave up: there are %d pieces under the key, of too many values to tell apart", f.Found)
	case j.Value == nil:
		f.Odds = odds(f.Found, h.checks)
		f.Reason = fmt.Sprintf("%s under the key, but a value needs %d of its own; the odds of that by chance are below %.0e",
			text.Count(f.Found, "piece"), f.Needed, f.Odds)
	case asksForKeyed && !f.Keyed && f.Reason == "":
		f.Reason = "it is a plain mark, which anyone can make, and not one under the key"
	}
	s.add(f)
}

// graphOf returns one graph of a finding: where it is, and what was read there.
func (h haul) graphOf(part scheme.Part) graph {
	sighting := h.sightings[part.Reading]
	g := h.locate(part.Reading)
	g.Number = part.Number.Value.String()
	g.Width = part.Number.Width
	g.Edits = part.Number.Edits
	g.Unflattened = sighting.Unflattened
	for _, e := range g.Edits {
		g.Repairs = append(g.Repairs, e.String())
	}
	if sighting.Half {
		g.Repairs = []string{"read from the half of the graph that is whole"}
	}
	if sighting.Keyed() {
		g.Piece = sighting.Piece.Index() + 1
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
	// On average, this many pass. The chance that n do is at most expectedⁿ / n!.
	expected := math.Ldexp(float64(checks), -mark.CheckBits)
	bound := 1.0
	for i := range passed {
		bound *= expected / float64(i+1)
	}
	bound = min(max(bound, 1e-300), 1)
	return math.Pow10(int(math.Ceil(math.Log10(bound))))
}
