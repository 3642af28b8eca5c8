// Package sight reads the marks and pieces in one control-flow graph, and
// judges how far each reading can be trusted. Every kind of input comes here.
package sight

import (
	"cmp"
	"slices"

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
			if checks += n; s.Keyed {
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

// Strongest keeps, of sightings that share a branch, the one with the most
// evidence. Views of one function, and chains of one view, may overlap.
func Strongest(all []Sighting) []Sighting {
	if len(all) < 2 {
		return all
	}
	slices.SortStableFunc(all, func(a, b Sighting) int { return b.evidence() - a.evidence() })
	var kept []Sighting
	owner := map[uint64]int{}
	for _, s := range all {
		i := slices.IndexFunc(s.Chain.Branches, func(b cfg.Branch) bool { _, ok := owner[b.Pos]; return ok })
		if i < 0 {
			// A chain may end in a one-block loop that begins the next.
			for _, b := range s.Chain.Branches[:len(s.Chain.Branches)-1] {
				owner[b.Pos] = len(kept)
			}
			kept = append(kept, s)
			continue
		}
		rival := &kept[owner[s.Chain.Branches[i].Pos]]
		if !s.Keyed && rival.evidence() == s.evidence() && rival.Readings[0].Value.Cmp(s.Readings[0].Value) != 0 {
			rival.Doubt, s.Doubt = doubtAmbiguous, doubtAmbiguous
			kept = append(kept, s)
		}
	}
	slices.SortStableFunc(kept, func(a, b Sighting) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return kept
}

// evidence ranks sightings: pieces, which have passed a check, and then by the
// nodes that agree, less a few for an edit or for being a part.
func (s Sighting) evidence() int {
	r := s.Readings[0]
	n := 2*r.Width - 5*len(r.Edits)
	if s.Keyed {
		n += 1000
	}
	if s.Half {
		n -= r.Width
	}
	if !s.Chain.Whole {
		n -= 6
	}
	return n
}
