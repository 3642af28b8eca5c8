package report

import (
	"slices"

	"github.com/gowm/gowm/extract"
)

// Each graph that is drawn takes about a printed page.
const (
	maxExhibits    = 20 // in all, which is room for every piece of the longest value
	maxPlainCopies = 3
	maxCandidates  = 3
)

// chooseExhibits draws the graphs that there is room for, sharing it evenly
// among the values, and numbers them in the order in which they are printed.
func (p *page) chooseExhibits() error {
	drawn := 0
	for i, v := range p.Values {
		graphs, left := v.listed(), maxExhibits-drawn
		spare := left
		for _, later := range p.Values[i+1:] {
			spare -= len(later.listed())
		}
		room := max(spare, left/(len(p.Values)-i))
		var pieces []*exhibit
		for j, g := range graphs {
			e, err := newExhibit(g)
			if err != nil {
				return err
			}
			// The copies of a piece are next to each other, and one is enough.
			if isCopy := v.Keyed && j > 0 && graphs[j-1].Number == g.Number; !isCopy && len(v.Exhibits) < room {
				drawn++
				e.Figure, v.Exhibits = drawn, append(v.Exhibits, e)
			}
			pieces = append(pieces, e)
		}
		v.Pieces, v.Undrawn = newTable(pieces), len(v.graphs)-len(v.Exhibits)
	}
	if len(p.Marks) == 0 {
		return p.chooseCandidates()
	}
	return nil
}

// listed returns the pieces of a keyed value's first mark, or a few copies of a
// plain one.
func (v *carried) listed() []extract.Graph {
	if v.Keyed {
		return v.Graphs
	}
	return v.graphs[:min(len(v.graphs), maxPlainCopies)]
}

// chooseCandidates draws the pieces of traces or, if there is none, a few other
// candidates.
func (p *page) chooseCandidates() error {
	var graphs []extract.Graph
	for _, f := range p.Candidates {
		if isTrace(f) || !f.Keyed && !p.Traces {
			graphs = append(graphs, f.Graphs...)
		}
	}
	if p.Traces {
		graphs = slices.CompactFunc(graphs, func(a, b extract.Graph) bool { return a.Number == b.Number })
		graphs = graphs[:min(len(graphs), maxExhibits/2)]
	} else {
		graphs = graphs[:min(len(graphs), maxCandidates)]
	}
	for i, g := range graphs {
		e, err := newExhibit(g)
		if err != nil {
			return err
		}
		e.Figure, e.Candidate = i+1, true
		p.CandidateExhibits = append(p.CandidateExhibits, e)
	}
	return nil
}
