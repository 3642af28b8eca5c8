package ledger

import (
	"cmp"
	"slices"
)

const (
	// A layout is recorded by maxSites sites, or by all that it has. With fewer than
	// minSites, or in fewer than minPackages packages, it is not recorded.
	maxSites    = 384
	minSites    = 192
	minPackages = 6

	// Movable code is split into this many equal zones. Half of the sites are shared
	// equally among the zones, so that any large piece of a copy holds some.
	zones = 8

	// The other half are shared among the first so many packages, however small. Those
	// are the packages that others import, and their order varies the most.
	favouredPackages = 24

	// A part has at most maxPartSize sites. One with fewer than minPartSize is too
	// easily lost to damage, and is not counted.
	minPartSize = 6
	maxPartSize = 20

	// With fewer packages than this, two orders that are drawn at random too often put
	// all the code in the same places. Hello world shows up to 12.
	packagesForPlaces = 13

	// Such a program gets this many of its sites in the runtime.
	runtimeSites = 96
)

// describe gives line the sites of a copy, and says what a suspect needs of them. It
// reports whether the copy has enough.
func describe(line *Line, code []byte, all []spot) bool {
	fixed, spots := cutRuntime(all)
	// A package here is all the code that lies at one distance from where go build
	// puts it. So packages that stayed side by side are one, and each is a choice that
	// the layout made.
	byShift, byZone := map[int][]spot{}, make([][]spot, zones)
	for _, s := range byPreference(spots) {
		zone := (s.offset - spots[0].offset) / ((len(code)-spots[0].offset)/zones + 1)
		byZone[zone], byShift[s.shift] = append(byZone[zone], s), append(byShift[s.shift], s)
	}
	packages, favoured := 0, [][]spot{}
	for _, s := range spots {
		if len(byShift[s.shift]) > 2 { // fewer are places that only look alike
			packages++
		}
		if len(byShift[s.shift]) >= minPartSize && len(favoured) < favouredPackages {
			favoured = append(favoured, byShift[s.shift])
		}
		delete(byShift, s.shift)
	}
	chosen := map[int]bool{} // by offset
	if packages < packagesForPlaces {
		// Two copies may have all their code in the same places. What then tells them
		// apart is the order of their data, to which the runtime has the most references.
		later := slices.DeleteFunc(slices.Clone(fixed), func(s spot) bool { return s.offset < len(code)/2 })
		deal(chosen, [][]spot{byPreference(later)}, runtimeSites)
	}
	deal(chosen, byZone, len(chosen)+maxSites/2)
	deal(chosen, favoured, maxSites)
	line.addSites(code, slices.DeleteFunc(all, func(s spot) bool { return !chosen[s.offset] }))

	line.Needed = max(line.later*3/4, minNeeded)
	if parts := line.Parts(); packages >= packagesForPlaces {
		// The more packages there are, the more a suspect can spare and still rule out
		// every other order.
		line.NeededParts = parts - max(2, min((packages-packagesForPlaces)/2, parts/3))
	}
	return packages >= minPackages && line.Sites() >= minSites && line.soundPlaces()
}

// addSites records spots, which are in the order of the code, and numbers their parts.
func (l *Line) addSites(code []byte, spots []spot) {
	isLater := func(s spot) bool { return s.offset >= len(code)/2 }
	for parts := 0; len(spots) > 0; {
		size := 1
		for size < len(spots) && spots[size].shift == spots[0].shift && isLater(spots[size]) == isLater(spots[0]) {
			size++
		}
		size /= (size + maxPartSize - 1) / maxPartSize // cut a large package evenly
		part := 0
		if size >= minPartSize && parts < maxParts {
			parts++
			part = parts
		}
		for _, s := range spots[:size] {
			l.landmarks.add(landmarkOf(code[s.offset:]))
			l.places.add(s.offset, part)
		}
		if isLater(spots[0]) {
			l.later += size
		}
		spots = spots[size:]
	}
}

// byPreference returns spots in the key's order, but with one spot of every change
// ahead of a second of any.
func byPreference(spots []spot) []spot {
	byRank := func(a, b spot) int { return cmp.Compare(a.rank, b.rank) }
	spots = slices.SortedFunc(slices.Values(spots), byRank)
	repeats := map[uint32]uint64{}
	for i, s := range spots {
		spots[i].rank = repeats[s.change]
		repeats[s.change]++
	}
	slices.SortStableFunc(spots, byRank)
	return spots
}

// deal chooses the first spot of every group, then the second of every group, and
// so on, until total are chosen or none is left.
func deal(chosen map[int]bool, groups [][]spot, total int) {
	for turn := range total {
		for _, group := range groups {
			if turn < len(group) && len(chosen) < total {
				chosen[group[turn].offset] = true
			}
		}
	}
}
