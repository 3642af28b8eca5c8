package ledger

import (
	"cmp"
	"slices"
)

// This file matches lines of version 1. They have landmarks in the order of the code
// and no places, so all that is known of where they lie is the size of the code.

func byOffset(a, b visit) int { return cmp.Compare(a.offset, b.offset) }

// compareStretch matches line with the stretch of s in which most of its landmarks
// match, and which is no longer than its code. So a disk image with many copies cannot make up
// one layout from several, and another program beside a copy does not count
// against it.
func (s *suspect) compareStretch(line *Line) Match {
	m := Match{Line: line}
	visits := s.visits(line)
	slices.SortFunc(visits, byOffset)
	hits := slices.DeleteFunc(slices.Clone(visits), func(v visit) bool { return !v.matches })
	times := make([]int, line.Sites()) // how often each matches in the window
	var best []visit
	first, matched := 0, 0
	for last, v := range hits {
		times[v.index]++
		if times[v.index] == 1 {
			matched++
		}
		for ; v.offset-hits[first].offset > line.span; first++ {
			times[hits[first].index]--
			if times[hits[first].index] == 0 {
				matched--
			}
		}
		if matched > m.Matched {
			m.Matched, best = matched, hits[first:last+1]
		}
	}
	if best == nil {
		return m
	}
	m.Start, m.End = best[0].offset, best[len(best)-1].offset+landmarkSize

	// The rest of the same code lies within its size of both ends.
	counted := make([]bool, line.Sites())
	for _, v := range best {
		counted[v.index] = true
	}
	first, last := slices.Index(counted, true), slices.MaxFunc(best, func(a, b visit) int { return a.index - b.index }).index
	for _, v := range visits {
		if !v.matches && !counted[v.index] && m.End-v.offset <= line.span && v.offset-m.Start <= line.span {
			counted[v.index] = true
			m.Differ++
		}
	}
	for _, seen := range counted[first:last] {
		if !seen {
			m.lost++
		}
	}
	return m
}

// nearStretch reports whether s, or any stretch of it, comes near to meeting the
// rule for line.
func (s *suspect) nearStretch(line *Line) bool {
	if line.Needed == 0 || s.atMost(line) < line.Needed {
		return false
	}
	visits := s.visits(line)
	slices.SortFunc(visits, byOffset)
	for first := range visits {
		matched := 0
		for i, v := range visits[first:] {
			if v.matches {
				matched++
			}
			if seen := i + 1; matched >= line.Needed && (seen-matched)*buildTolerance <= seen {
				return true
			}
		}
	}
	return false
}
