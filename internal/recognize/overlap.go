package recognize

import (
	"cmp"
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/scheme"
)

// strongest keeps, of the sightings that share a branch, the one with the most
// evidence. They arise when a function is read both as it stands and unflattened,
// or in several orders, or with and without the loop that follows a mark. Two
// plain numbers with equal evidence are both kept, as candidates.
func strongest(all []Sighting) []Sighting {
	if len(all) < 2 {
		return all
	}
	slices.SortStableFunc(all, func(a, b Sighting) int {
		// Two paths through one mark may give the same value. Prefer the one with no doubt.
		return cmp.Or(b.evidence()-a.evidence(), cmp.Compare(a.Doubt, b.Doubt), cmp.Compare(a.Pos(), b.Pos()))
	})
	var kept []Sighting
	owner := map[uint64]int{} // for each branch, the index in kept of its sighting
	for _, s := range all {
		i := slices.IndexFunc(s.Chain.Branches, func(b cfg.Branch) bool { _, ok := owner[b.Pos]; return ok })
		if i < 0 {
			// The last branch is left free: it may be a self-loop that begins the next mark.
			for _, b := range s.Chain.Branches[:len(s.Chain.Branches)-1] {
				owner[b.Pos] = len(kept)
			}
			kept = append(kept, s)
			continue
		}
		rival := &kept[owner[s.Chain.Branches[i].Pos]]
		if s.Kind == scheme.Plain && rival.evidence() == s.evidence() && rival.Numbers[0].Value.Cmp(s.Numbers[0].Value) != 0 {
			rival.Doubt, s.Doubt = doubtAmbiguous, doubtAmbiguous
			kept = append(kept, s)
		}
	}
	slices.SortStableFunc(kept, func(a, b Sighting) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return kept
}

// evidence scores a sighting. A piece has passed a check, and beats any plain
// number. Otherwise the score is about the number of nodes that agree, less a
// penalty for each edit and for a chain that may be only a part. So a whole 12-bit
// graph with one edit (39) beats an exact 8-bit stretch of it (30).
func (s Sighting) evidence() int {
	r := s.Numbers[0]
	n := 20 + 2*r.Width - 5*len(r.Edits)
	if s.Keyed() {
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

// Evidence scores all the sightings in a file, so that two ways of reading it can
// be compared.
func Evidence(all []Sighting) (n int) {
	for _, s := range all {
		n += s.evidence()
	}
	return n
}
