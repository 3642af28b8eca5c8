package extract

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// A unit is what pieces add up within: one binary, or all the source.
type unit struct {
	found  []found
	checks int // how many numbers were checked against the key
}

type found struct {
	recognize.Sighting
	place   Place
	excerpt []Line
}

func (f found) graph(r codec.Reading) Graph {
	g := Graph{Place: f.place, Number: r.Value.String(), Width: r.Width, Edits: r.Edits, Excerpt: f.excerpt}
	for _, e := range r.Edits {
		g.Repairs = append(g.Repairs, e.String())
	}
	if f.Half {
		g.Repairs = []string{"read from the half of the graph that is whole"}
	}
	if f.Keyed {
		g.Piece = f.Piece.Index() + 1
	}
	return g
}

// conclude turns a unit's sightings into findings.
func (s *scan) conclude(u unit) {
	pieces := map[mark.Piece][]Graph{}
	var all []mark.Piece
	for _, f := range u.found {
		if f.Keyed {
			all, pieces[f.Piece] = append(all, f.Piece), append(pieces[f.Piece], f.graph(f.Readings[0]))
			continue
		}
		for _, r := range f.Readings {
			finding := newFinding([]Graph{f.graph(r)})
			finding.Reason = f.Doubt
			if s.Key != nil && s.Only != nil && f.Doubt == "" {
				finding.Reason = "it is a plain mark, which anyone can make, and not one under the key"
			}
			v, _ := mark.Number(r.Value) // sight has checked the range
			s.report(v, finding)
		}
	}
	if len(all) == 0 {
		return
	}
	values, rest := s.Key.Join(all)
	for _, v := range values {
		s.report(v.Value, keyedFinding(v.Pieces, pieces))
	}
	if len(rest) > 0 {
		trace := keyedFinding(rest, pieces)
		trace.Odds = odds(len(rest), u.checks)
		trace.Reason = fmt.Sprintf("%s under the key, but a value needs %d of its own; the odds of that by chance are below %.0e",
			text.Count(len(rest), "piece"), trace.Needed, trace.Odds)
		s.locked(func() { s.result.Candidates = append(s.result.Candidates, trace) })
	}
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

func newFinding(graphs []Graph) Finding {
	slices.SortStableFunc(graphs, func(a, b Graph) int { return cmp.Or(a.Piece-b.Piece, a.Place.compare(b.Place)) })
	return Finding{
		Place: graphs[0].Place, Graphs: graphs,
		Repaired: slices.ContainsFunc(graphs, func(g Graph) bool { return len(g.Repairs) > 0 }),
	}
}

func keyedFinding(pieces []mark.Piece, graphs map[mark.Piece][]Graph) Finding {
	var own []Graph
	for _, p := range pieces {
		own = append(own, graphs[p]...)
	}
	f := newFinding(own)
	f.Keyed, f.Found, f.Needed, f.Total = true, len(pieces), pieces[0].Needed(), 2*pieces[0].Needed()
	return f
}

func (s *scan) report(v mark.Value, f Finding) {
	if s.Only != nil && *s.Only != v {
		return
	}
	f.Text = v.Text()
	if f.Text == "" {
		f.W = v.String()
	}
	s.locked(func() {
		if f.Reason == "" {
			s.result.Marks = append(s.result.Marks, f)
		} else {
			s.result.Candidates = append(s.result.Candidates, f)
		}
	})
}

// sort makes the result the same from run to run, however the work was shared.
func (r *Result) sort() {
	for _, findings := range [][]Finding{r.Marks, r.Candidates} {
		slices.SortStableFunc(findings, func(a, b Finding) int {
			return cmp.Or(a.Place.compare(b.Place), compareDigits(a.W, b.W), cmp.Compare(a.Text, b.Text))
		})
	}
	slices.SortFunc(r.Skipped, func(a, b Skip) int { return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Reason, b.Reason)) })
	r.Skipped = slices.Compact(r.Skipped)
}

func (p Place) compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Path, q.Path), cmp.Compare(p.Arch, q.Arch), compareDigits(p.Address, q.Address), p.Line-q.Line)
}

func compareDigits(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
