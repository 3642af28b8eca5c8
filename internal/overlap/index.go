package overlap

import (
	"cmp"
	"slices"
)

const (
	// A fingerprint is the hash of the kinds of gram tokens in a row. Only the least of
	// every window neighbours is kept (Schleimer, Wilkerson and Aiken's winnowing), so
	// two functions with a run of gram+window-1 tokens have one in common.
	gram   = 16
	window = 6

	// minCommon is the fewest fingerprints that a candidate must have in common.
	minCommon = 3

	// These bound the work for one function, however large the index is.
	maxHolders  = 32 // groups that are counted for one fingerprint
	maxGroups   = 6  // groups that are candidates
	maxVersions = 3  // members of one group that are
)

// An Index finds the functions that may share code with a given one. It is safe
// for concurrent use.
//
// Its functions come in groups, each the versions of one function. Otherwise the
// code of a function that was often edited would look as common as an idiom.
type Index struct {
	// postings has a fingerprint in the high half of each element, and a group
	// that has it in the low half. It is sorted.
	postings []uint64

	// versions has the fingerprints of each member, for groups of more than maxVersions.
	versions map[int][][]uint32
	sizes    []int // of the groups
	prints   []int // how many different fingerprints each group has
}

// A Candidate is the function groups[Group][Version] of those given to [NewIndex].
type Candidate struct{ Group, Version int }

// NewIndex returns the index of groups of functions. Among equally good
// candidates, it prefers those that come first.
func NewIndex(groups [][]*Code) *Index {
	x := &Index{versions: map[int][][]uint32{}}
	for g, group := range groups {
		var all []uint32
		for _, code := range group {
			prints := code.fingerprints()
			all = append(all, prints...)
			if len(group) > maxVersions {
				x.versions[g] = append(x.versions[g], slices.Clone(prints))
			}
		}
		slices.Sort(all)
		all = slices.Compact(all)
		x.prints = append(x.prints, len(all))
		for _, print := range all {
			x.postings = append(x.postings, uint64(print)<<32|uint64(g))
		}
		x.sizes = append(x.sizes, len(group))
	}
	slices.Sort(x.postings)
	return x
}

// fingerprints returns those of c, sorted and each once.
func (c *Code) fingerprints() []uint32 {
	hashes := make([]uint32, max(c.Len()-gram+1, 0))
	for i := range hashes {
		hashes[i] = uint32(mix(mix(c.eight(i)) + c.eight(i+8)))
	}
	// One more stands for the whole with its names. It tells an exact copy's
	// original from other functions of the same shape.
	prints := append(make([]uint32, 0, len(hashes)/3+1), uint32(c.Key()))
	for i := 0; i+window <= len(hashes); i++ {
		if least := slices.Min(hashes[i : i+window]); least != prints[len(prints)-1] {
			prints = append(prints, least)
		}
	}
	slices.Sort(prints)
	return slices.Compact(prints)
}

// A tally is what one group, or one version, has in common with a function.
type tally struct {
	id     int
	common int     // fingerprints
	score  float64 // their sum, in which one that n groups have counts as 1/n
}

// best returns the n tallies with the highest scores.
func best(tallies []tally, n int) []tally {
	slices.SortFunc(tallies, func(a, b tally) int { return cmp.Or(cmp.Compare(b.score, a.score), a.id-b.id) })
	return tallies[:min(n, len(tallies))]
}

// Candidates returns the few functions that are the most likely to share code with c.
func (x *Index) Candidates(c *Code) []Candidate {
	prints := c.fingerprints()
	var candidates []Candidate
	for _, group := range best(x.tallyGroups(prints), maxGroups) {
		versions := make([]tally, x.sizes[group.id])
		for v := range versions {
			versions[v].id = v
		}
		for v, own := range x.versions[group.id] {
			versions[v].score = float64(countCommon(prints, own))
		}
		for _, version := range best(versions, maxVersions) {
			candidates = append(candidates, Candidate{group.id, version.id})
		}
	}
	return candidates
}

// Groups returns the groups of the candidates for c, and also every group of which c
// seems to have a fair part, as many functions may have been taken from one.
func (x *Index) Groups(c *Code) []int {
	const fairPart = 4 // that is, a quarter
	tallies := x.tallyGroups(c.fingerprints())
	var groups []int
	for rank, t := range best(tallies, len(tallies)) {
		if rank < maxGroups || fairPart*t.common >= x.prints[t.id] {
			groups = append(groups, t.id)
		}
	}
	return groups
}

// tallyGroups returns the groups that have enough of the fingerprints.
func (x *Index) tallyGroups(prints []uint32) []tally {
	// A vote has a group in its high half, and in its low half the number of groups
	// with that fingerprint. Sorting brings each group's votes together.
	var votes []uint64
	for _, print := range prints {
		holders := x.holders(print)
		for _, posting := range holders {
			votes = append(votes, posting<<32|uint64(len(holders)))
		}
	}
	slices.Sort(votes)

	var tallies []tally
	var current tally
	for i, vote := range votes {
		current.id = int(vote >> 32)
		current.common++
		current.score += 1 / float64(uint32(vote))
		if i+1 < len(votes) && votes[i+1]>>32 == vote>>32 {
			continue
		}
		if current.common >= minCommon {
			tallies = append(tallies, current)
		}
		current = tally{}
	}
	return tallies
}

// holders returns the first postings of a fingerprint.
func (x *Index) holders(print uint32) []uint64 {
	start, _ := slices.BinarySearch(x.postings, uint64(print)<<32)
	end := start
	for end < len(x.postings) && end-start < maxHolders && uint32(x.postings[end]>>32) == print {
		end++
	}
	return x.postings[start:end]
}

// countCommon returns how many numbers are in both of two sorted lists.
func countCommon(a, b []uint32) int {
	n := 0
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			n++
			a = a[1:]
		}
	}
	return n
}
