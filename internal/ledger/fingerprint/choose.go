package fingerprint

import (
	"cmp"
	"slices"
)

const (
	// A layout is recorded by maxSites sites, or by all that it has. With fewer than
	// minSites, or with fewer than minPackages packages that moved, it is not recorded.
	maxSites    = 384
	minSites    = 192
	minPackages = 6

	// Half of the sites are shared among so many equal slices of the code that can
	// move, so that any large piece of a copy holds some.
	codeSlices = 8

	// The other half are shared among the first so many packages, however small. Those
	// are the packages that others import, and their order varies the most.
	favouredPackages = 24

	// A part has at most maxPartSize sites. One with fewer than minPartSize is too
	// easily lost to damage, and is not counted.
	minPartSize = 6
	maxPartSize = 20

	// With fewer packages than this, two orders that are drawn at random too often put
	// all the code at the same offsets. Hello world shows up to 12.
	packagesForPlace = 13

	// Such a program gets this many of its sites in the runtime.
	runtimeSites = 96

	// It takes so many sites with one shift to show a package. Fewer may be bytes that
	// only look alike.
	minPackageSites = 3

	// minRuntime is less than the size of the runtime's code on any target.
	minRuntime = 128 << 10

	// The smallest packages come right after the runtime, and have too few sites to show
	// that they moved. They take less than this much code.
	smallPackages = 4 << 10
)

// Fingerprint chooses the sites to record, and says how many of them a suspect needs.
// It returns nil if too little of the code has moved.
func (s *Survey) Fingerprint() *Fingerprint {
	inRuntime, movable := cutRuntime(s.sites)

	// A claim by place must hold once every call is redirected, so it rests only on
	// sites that have no part of a call in them.
	callFree := slices.DeleteFunc(slices.Clone(movable), s.overlapsCall)
	preferred := byPreference(callFree)
	packages := groupByPackage(callFree, preferred)
	claimsPlace := len(packages) >= packagesForPlace
	if !claimsPlace {
		preferred = byPreference(movable)
		packages = groupByPackage(movable, preferred)
	}
	if len(packages) < minPackages {
		return nil
	}

	chosen := choice{}
	if !claimsPlace {
		// Two copies may have all their code at the same offsets. What then tells them
		// apart is the order of their data, to which the runtime has the most references.
		later := slices.DeleteFunc(slices.Clone(inRuntime), func(at site) bool { return !s.isLater(at) })
		chosen.deal([][]site{byPreference(later)}, runtimeSites)
	}
	chosen.deal(groupBySlice(preferred, movable[0].offset, len(s.code)), len(chosen)+maxSites/2)
	chosen.deal(favoured(packages), maxSites)

	f := s.record(chosen)
	f.Needed = max(f.Later*3/4, MinNeeded)
	if claimsPlace {
		// The more packages there are, the more parts a suspect can lack and still rule
		// out every other order.
		parts := f.Parts().Len()
		spare := max(2, min((len(packages)-packagesForPlace)/2, parts/3))
		f.NeededParts = parts - spare
	}
	if f.Sites() < minSites || !f.sound() {
		return nil
	}
	return f
}

// cutRuntime splits sites at the end of the runtime, which is the first long piece of
// code in which nothing moved. Its code stays put, and its data moves only a few bytes
// this way or that, so half of all copies agree at a landmark there.
func cutRuntime(sites []site) (inRuntime, movable []site) {
	lastMoved := 0 // the offset of the last site that moved
	for i := range len(sites) - 2 {
		at := sites[i]
		startsMovedCode := at.shift != 0 && at.shift == sites[i+1].shift && at.shift == sites[i+2].shift
		if !startsMovedCode {
			continue
		}
		if at.offset-lastMoved >= minRuntime {
			cut := slices.IndexFunc(sites, func(early site) bool { return early.offset >= at.offset-smallPackages })
			return sites[:cut], sites[cut:]
		}
		lastMoved = at.offset
	}
	return sites, nil
}

// byPreference returns sites in the order of their ranks, but with one site of every
// change ahead of a second of any.
func byPreference(sites []site) []site {
	byRank := func(a, b site) int { return cmp.Compare(a.rank, b.rank) }
	sites = slices.SortedFunc(slices.Values(sites), byRank)

	// Rank each again, by how many before it have the same change.
	repeats := map[uint32]uint64{}
	for i, at := range sites {
		sites[i].rank = repeats[at.change]
		repeats[at.change]++
	}
	slices.SortStableFunc(sites, byRank)
	return sites
}

// groupByPackage returns the sites of each package. It is given the same sites in two
// orders: the packages follow the first, and the sites of each follow the second.
//
// A package here is all the code with one shift. So packages that stayed side by side
// count as one, and each stands for a choice that the order made.
func groupByPackage(inCodeOrder, preferred []site) [][]site {
	byShift := map[int][]site{}
	for _, at := range preferred {
		byShift[at.shift] = append(byShift[at.shift], at)
	}
	var packages [][]site
	for _, at := range inCodeOrder {
		if len(byShift[at.shift]) >= minPackageSites {
			packages = append(packages, byShift[at.shift])
		}
		delete(byShift, at.shift)
	}
	return packages
}

// favoured returns the first packages that have enough sites for a part.
func favoured(packages [][]site) [][]site {
	var list [][]site
	for _, sites := range packages {
		if len(sites) >= minPartSize && len(list) < favouredPackages {
			list = append(list, sites)
		}
	}
	return list
}

// groupBySlice cuts the code from start to end into equal slices, and returns the
// sites of each.
func groupBySlice(sites []site, start, end int) [][]site {
	groups := make([][]site, codeSlices)
	size := (end-start)/codeSlices + 1
	for _, at := range sites {
		i := (at.offset - start) / size
		groups[i] = append(groups[i], at)
	}
	return groups
}

// A choice has the offsets of the sites that are to be recorded.
type choice map[int]bool

// deal chooses the first site of every group, then the second of every group, and
// so on, until c has total sites or none is left.
func (c choice) deal(groups [][]site, total int) {
	for turn := range total {
		for _, group := range groups {
			if turn < len(group) && len(c) < total {
				c[group[turn].offset] = true
			}
		}
	}
}

// record returns a fingerprint with the chosen sites, and numbers their parts.
func (s *Survey) record(chosen choice) *Fingerprint {
	sites := slices.DeleteFunc(slices.Clone(s.sites), func(at site) bool { return !chosen[at.offset] })
	f := new(Fingerprint)
	parts := 0
	for len(sites) > 0 {
		size := s.nextPartSize(sites)
		part := 0
		if size >= minPartSize && parts < maxParts {
			parts++
			part = parts
		}
		for _, at := range sites[:size] {
			f.addSite(s.code, at.offset, part)
		}
		if s.isLater(sites[0]) {
			f.Later += size
		}
		sites = sites[size:]
	}
	return f
}

// nextPartSize returns how many of the first sites belong together: those of one
// package, in one half of the code. It cuts a large package into equal parts.
func (s *Survey) nextPartSize(sites []site) int {
	first := sites[0]
	size := 1
	for size < len(sites) && sites[size].shift == first.shift && s.isLater(sites[size]) == s.isLater(first) {
		size++
	}
	parts := (size + maxPartSize - 1) / maxPartSize
	return size / parts
}
