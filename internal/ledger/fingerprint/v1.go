package fingerprint

import (
	"cmp"
	"slices"
)

// This file measures fingerprints of version 1. They have landmarks and no offsets.
// All that is known of where their sites lie is the size of the code: the span.

func byOffset(a, b hit) int { return cmp.Compare(a.offset, b.offset) }

// measureV1 counts the landmarks in the window of a suspect where most of them match.
// A window is no longer than the span. So a disk image with many copies cannot make
// up one layout from several, and another program beside a copy does not count
// against it.
func (f *Fingerprint) measureV1(hits []hit) Measure {
	slices.SortFunc(hits, byOffset)
	var m Measure
	var window []hit
	window, m.Matched = f.bestWindow(hits)
	if m.Matched == 0 {
		return m
	}
	m.Start = window[0].offset
	m.End = window[len(window)-1].offset + landmarkSize

	counted := make([]bool, f.Sites())
	firstSite := int32(f.Sites())
	var lastSite int32
	for _, h := range window {
		counted[h.site] = true
		firstSite = min(firstSite, h.site)
		lastSite = max(lastSite, h.site)
	}

	// The rest of the same code lies within the span of both ends of the window.
	for _, h := range hits {
		inSameCode := m.End-h.offset <= f.span && h.offset-m.Start <= f.span
		if inSameCode && !h.matches && !counted[h.site] {
			counted[h.site] = true
			m.Differ++
		}
	}
	for _, found := range counted[firstSite:lastSite] {
		if !found {
			m.Lost++
		}
	}
	return m
}

// bestWindow slides a window over hits, which are in the order of the suspect. It
// returns the matching hits of the one in which the most different landmarks match,
// and how many those are.
func (f *Fingerprint) bestWindow(hits []hit) (best []hit, most int) {
	var matching []hit
	for _, h := range hits {
		if h.matches {
			matching = append(matching, h)
		}
	}
	times := make([]int, f.Sites()) // how often each landmark matches in the window
	different := 0
	first := 0
	for last, h := range matching {
		times[h.site]++
		if times[h.site] == 1 {
			different++
		}
		for h.offset-matching[first].offset > f.span {
			leaving := matching[first].site
			times[leaving]--
			if times[leaving] == 0 {
				different--
			}
			first++
		}
		if different > most {
			most = different
			best = matching[first : last+1]
		}
	}
	return best, most
}

// AnyWindowMatches reports whether some piece of the suspect has the landmarks that f
// needs, while at most one in tolerance of the sites in that piece differs.
func (s *Suspect) AnyWindowMatches(f Indexed, tolerance int) bool {
	hits := s.appendHits(nil, f)
	slices.SortFunc(hits, byOffset)
	if _, most := f.bestWindow(hits); most < f.Needed {
		return false
	}
	for first := range hits {
		matched := 0
		differ := 0
		for _, h := range hits[first:] {
			if h.matches {
				matched++
			} else {
				differ++
			}
			if matched >= f.Needed && differ*tolerance <= matched+differ {
				return true
			}
		}
	}
	return false
}
