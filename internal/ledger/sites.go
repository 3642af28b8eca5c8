package ledger

import "slices"

const (
	slotsPerSite = 2  // at least
	bitsPerSlot  = 64 // in the filter

	absent = -1
)

// A siteSet numbers some sites from 0, and finds them in any bytes. A large ledger
// asks it millions of times, and a site is already a hash, so it is a table of its
// own and not a map. The zero siteSet is empty.
type siteSet struct {
	list   []site   // by number
	slots  []int32  // a site's number plus one, at or after the slot that it hashes to
	filter []uint64 // for each slot, a bit for each site that hashes to it
}

func (s *siteSet) len() int { return len(s.list) }

// number returns the number of x, or absent.
func (s *siteSet) number(x site) int {
	if len(s.slots) == 0 {
		return absent
	}
	return int(s.slots[s.slot(x)]) - 1
}

// slot returns the slot that has x, or else the free one where it would go.
func (s *siteSet) slot(x site) int {
	mask := len(s.slots) - 1
	i := int(x/bitsPerSlot) & mask
	for s.slots[i] != 0 && s.list[s.slots[i]-1] != x {
		i = (i + 1) & mask
	}
	return i
}

func (s *siteSet) add(x site) {
	if s.number(x) != absent {
		return
	}
	s.list = append(s.list, x)
	first := len(s.list) - 1
	if len(s.list)*slotsPerSite > len(s.slots) {
		size := max(2*len(s.slots), 1024)
		s.slots, s.filter, first = make([]int32, size), make([]uint64, size), 0
	}
	for n := first; n < len(s.list); n++ {
		x := s.list[n]
		s.slots[s.slot(x)] = int32(n + 1)
		s.filter[int(x/bitsPerSlot)&(len(s.filter)-1)] |= 1 << (x % bitsPerSlot)
	}
}

// find calls found for each offset in b at which a whole landmark could start,
// and one of the sites does.
func (s *siteSet) find(b []byte, found func(number, offset int)) {
	filter := s.filter
	if len(filter) == 0 {
		return
	}
	mask := len(filter) - 1
	for rest := b; len(rest) >= landmarkSize; rest = rest[1:] {
		x := siteOf(rest)
		if filter[int(x/bitsPerSlot)&mask]&(1<<(x%bitsPerSlot)) == 0 {
			continue
		}
		if n := s.number(x); n != absent {
			found(n, len(b)-len(rest))
		}
	}
}

// locate returns the offset in code of each site, by its number. That is negative
// unless the site is there exactly once.
func (s *siteSet) locate(code []byte) []int {
	const repeated = -2
	offsets := slices.Repeat([]int{absent}, s.len())
	s.find(code, func(n, offset int) {
		if offsets[n] != absent {
			offset = repeated
		}
		offsets[n] = offset
	})
	return offsets
}
