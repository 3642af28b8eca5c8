// Package recognize reads the marks and pieces in one control-flow graph, and
// judges how far each reading can be trusted. Every kind of input comes here.
package recognize

import (
	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/mark"
)

// A Sighting is one loop that reads as a plain mark or as a piece.
type Sighting struct {
	Chain cfg.Chain

	// Readings has a plain mark's readings, or the one of a piece.
	Readings []codec.Reading

	// Doubt says why a plain mark is only a candidate, or is empty.
	Doubt string

	Keyed bool
	Piece mark.Piece

	// Half is set for a piece that is more than one edit from its graph, and
	// was read from the half that is whole. Its reading has no edits or nodes.
	Half bool

	// What the reader knows of the graph, for the caller to fill in.
	Function    string
	Unflattened bool
}

// Nodes returns the label of the branch at each position, by the first reading.
func (s Sighting) Nodes() map[uint64]int {
	labels := map[uint64]int{}
	for label, i := range s.Readings[0].Nodes {
		if i >= 0 {
			labels[s.Chain.Branches[i].Pos] = label
		}
	}
	return labels
}

// Pos returns the position of the first branch.
func (s Sighting) Pos() uint64 { return s.Chain.Branches[0].Pos }

// Read returns the sightings in g, and how many numbers it checked against the
// key, which may be nil.
func Read(g *cfg.Graph, key *mark.Key) (all []Sighting, checks int) {
	for _, c := range cfg.Locate(g) {
		jumps := Jumps(c)
		readings := codec.ReadJumps(jumps)
		if key != nil {
			s, n := readPiece(c, jumps, readings, key)
			checks += n
			if s.Keyed {
				all = append(all, s)
				continue
			}
		}
		if s := readPlain(c, readings); len(s.Readings) > 0 {
			all = append(all, s)
		}
	}
	return Strongest(all), checks
}

// Jumps returns a chain's branches as the codec takes them.
func Jumps(c cfg.Chain) []codec.Jump {
	jumps := make([]codec.Jump, len(c.Branches))
	for i, b := range c.Branches {
		jumps[i] = codec.Jump{From: b.From, To: b.To}
	}
	return jumps
}

func readPiece(c cfg.Chain, jumps []codec.Jump, readings []codec.Reading, key *mark.Key) (s Sighting, checks int) {
	check := func(r codec.Reading) bool {
		checks++
		s.Piece, s.Keyed = key.Check(r.Value)
		s.Chain, s.Readings = c, []codec.Reading{r}
		return s.Keyed
	}
	for _, r := range readings {
		if r.Width == mark.PieceWidth && (check(r) || len(r.Edits) == 0) {
			return s, checks
		}
	}
	s.Half = true
	for _, w := range codec.GuessJumps(jumps, mark.PieceWidth) {
		if check(codec.Reading{Value: w, Width: mark.PieceWidth}) {
			break
		}
	}
	return s, checks
}
