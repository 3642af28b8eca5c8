package scheme

import (
	"slices"

	"github.com/gowm/gowm/mark"
)

// A Sealed is a keyed mark that none of the keys opens.
type Sealed struct {
	ID           string // empty if too few pieces agree; see [mark.Sealed]
	Found, Total int    // pieces; the total is known only with an ID
	Reading      int    // the index of a reading that is one of them
}

// Identify returns the keyed marks that the unopened readings of one program add
// up to. Pieces that give no ID are returned, as one mark, only if there is no
// other keyed mark: beside one, they are likelier to be its own, damaged.
func Identify(readings []Reading) (all []Sealed) {
	var pieces []mark.Piece
	first := map[mark.Piece]int{} // the first reading that has each piece
	for i, r := range readings {
		for _, n := range r.Numbers {
			p, _ := mark.ParsePiece(n.Value)
			if _, seen := first[p]; r.Kind == Unopened && !seen {
				pieces, first[p] = append(pieces, p), i
			}
		}
	}
	summarize := func(id string, pieces []mark.Piece, total int) Sealed {
		var graphs []int // a damaged graph may stand for several pieces
		for _, p := range pieces {
			graphs = append(graphs, first[p])
		}
		slices.Sort(graphs)
		return Sealed{id, len(slices.Compact(graphs)), total, graphs[0]}
	}
	marks, rest := mark.Identify(pieces)
	for _, m := range marks {
		all = append(all, summarize(m.ID, m.Pieces, 2*m.Pieces[0].Needed()))
	}
	if len(all) == 0 && len(rest) > 0 && !slices.ContainsFunc(readings, Reading.Keyed) {
		all = append(all, summarize("", rest, 0))
	}
	return all
}
