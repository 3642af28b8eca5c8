package fingerprint

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A Measure says how far a suspect agrees with a fingerprint.
type Measure struct {
	InPlace    PartSet // the parts that have a site at its offset
	OutOfPlace PartSet // those that have none there, but some elsewhere in that code

	SitesInPlace int // how many sites are at their offsets
	SitesMoved   int // how many are elsewhere in that code

	Matched int // how many landmarks match, at their offsets
	Differ  int // how many have another operand, or another offset
	Lost    int // how many are missing; in version 1, between the first and last that match

	Start, End int64 // where in the suspect the code that agrees lies; both 0 if none does
}

// usualHits is room for the hits of one fingerprint in one program. That much fits
// on the stack, so measuring a large ledger leaves no garbage.
const usualHits = 512

// Measure lays f over the suspect where they agree best, and counts.
func (s *Suspect) Measure(f Indexed) Measure {
	var room [usualHits]hit
	hits := s.appendHits(room[:0], f)
	if !f.HasOffsets() {
		return f.measureV1(hits)
	}
	if len(hits) < MinNeededParts {
		return Measure{} // unrelated programs have so few sites in common
	}

	var m Measure
	var moved PartSet
	firstLater := int32(f.firstLater())
	start := align(hits)
	for _, h := range f.onePerSite(hits, start) {
		inPlace := h.start == start
		if inPlace {
			if m.SitesInPlace == 0 {
				m.Start = h.offset
			}
			m.End = h.offset + landmarkSize
			m.InPlace |= h.part
			m.SitesInPlace++
		} else {
			moved |= h.part
			m.SitesMoved++
		}
		switch {
		case h.site < firstLater: // its landmark does not count
		case inPlace && h.matches:
			m.Matched++
		default:
			m.Differ++
		}
	}
	m.OutOfPlace = moved &^ m.InPlace
	m.Lost = f.Later - m.Matched - m.Differ
	return m
}

// A vote is some hits that agree on where the copy's code starts.
type vote struct {
	start int64
	parts PartSet
	sites int
	last  int // the index of the last of the hits
}

// beats reports whether v has more parts than other, or as many and more sites. Of two
// equal votes, the one that ends earlier wins.
func (v vote) beats(other vote) bool {
	return cmp.Or(v.parts.Len()-other.parts.Len(), v.sites-other.sites, other.last-v.last) > 0
}

// align returns where the copy's code starts in a suspect. Each hit votes for one
// start, and the start with the most parts wins.
func align(hits []hit) int64 {
	// The hits of one package follow one another and agree, so they share a vote.
	votes := make([]vote, 0, 64)
	for i := 0; i < len(hits); {
		v := vote{start: hits[i].start}
		for ; i < len(hits) && hits[i].start == v.start; i++ {
			v.parts |= hits[i].part
			v.sites++
			v.last = i
		}
		votes = append(votes, v)
	}

	// Add up the votes for each start.
	slices.SortFunc(votes, func(a, b vote) int { return cmp.Compare(a.start, b.start) })
	var total, best vote
	for _, v := range votes {
		if v.start != total.start {
			total = vote{start: v.start}
		}
		total.parts |= v.parts
		total.sites += v.sites
		total.last = max(total.last, v.last)
		if total.beats(best) {
			best = total
		}
	}
	return best.start
}

// onePerSite keeps at most one hit of each site: the one at its offset, or else the
// first that lies within the copy's code. So nothing that is added before or after
// a copy counts for it or against it. The result overwrites hits.
func (f *Fingerprint) onePerSite(hits []hit, start int64) []hit {
	first := start + f.Offset(0)
	last := start + f.Offset(f.Sites()-1)
	kept := hits[:0]
	for _, h := range hits {
		haveSite := len(kept) > 0 && kept[len(kept)-1].site == h.site
		switch {
		case haveSite && h.start == start:
			kept[len(kept)-1] = h
		case !haveSite && first <= h.offset && h.offset <= last:
			kept = append(kept, h)
		}
	}
	return kept
}

// A Run is some sites of one part that lie at the recorded distances from one another.
type Run struct {
	Expected, Found int64 // where in the suspect the first should be, and is
	Size            int64
}

// Runs returns where the suspect has the code of f, in the order of f, for a drawing.
func (s *Suspect) Runs(f Indexed) []Run {
	if !f.HasOffsets() {
		return nil
	}
	hits := s.appendHits(nil, f)
	start := align(hits)

	var runs []Run
	runStart := int64(math.MinInt64) // the start that the hits of the last run agree on
	var runPart PartSet
	for _, h := range f.onePerSite(hits, start) {
		if h.start != runStart || h.part != runPart {
			runs = append(runs, Run{Expected: start + f.Offset(int(h.site)), Found: h.offset})
			runStart = h.start
			runPart = h.part
		}
		last := &runs[len(runs)-1]
		last.Size = h.offset + landmarkSize - last.Found
	}
	return runs
}

// SharedParts estimates which parts of own would be in place in another customer's
// copy. The suspect must be the code that own describes.
//
// The other copy is not at hand, but its fingerprint is. Each of its sites that is not
// at its offset here rules out two of own's parts: the one that it lies in, and the one
// that lies where the other copy has it. Any part that is not ruled out may be shared.
func (s *Suspect) SharedParts(own *Fingerprint, other Indexed) PartSet {
	hits := s.appendHits(nil, other)
	if len(hits) < other.Sites()/4 {
		return 0 // the other copy is of other code
	}
	start := align(hits)
	var agreeing, disagreeing PartSet
	for _, h := range hits {
		parts := own.partAt(h.offset) | own.partAt(start+other.Offset(int(h.site)))
		if h.start == start {
			agreeing |= parts
		} else {
			disagreeing |= parts
		}
	}
	ruledOut := disagreeing &^ agreeing
	return own.Parts() &^ ruledOut
}

// partAt returns the part that has a site at an offset in the copy's code, or has
// sites on both sides of it.
func (f *Fingerprint) partAt(offset int64) PartSet {
	i := sort.Search(f.Sites(), func(i int) bool { return f.Offset(i) >= offset })
	switch {
	case i < f.Sites() && f.Offset(i) == offset:
		return f.Part(i)
	case i == 0 || i == f.Sites():
		return 0
	}
	return f.Part(i-1) & f.Part(i)
}
