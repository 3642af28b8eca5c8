package recognize

import (
	"cmp"
	"slices"

	"github.com/gowm/gowm/cfg"
)

// Strongest keeps, of sightings that share a branch, the one with the most
// evidence. Views of one function, and chains of one view, may overlap.
func Strongest(all []Sighting) []Sighting {
	if len(all) < 2 {
		return all
	}
	slices.SortStableFunc(all, func(a, b Sighting) int {
		// Two paths through one mark can give its value, and only one be clean.
		return cmp.Or(b.evidence()-a.evidence(), cmp.Compare(a.Doubt, b.Doubt), cmp.Compare(a.Pos(), b.Pos()))
	})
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
	n := 20 + 2*r.Width - 5*len(r.Edits)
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

// Evidence returns a measure of how much some sightings show, by which two
// views of one file can be compared.
func Evidence(all []Sighting) (n int) {
	for _, s := range all {
		n += s.evidence()
	}
	return n
}
