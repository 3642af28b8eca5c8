package fingerprint

import "slices"

const (
	minSlots     = 1024
	slotsPerSite = 4  // at least
	bitsPerSlot  = 32 // in the filter

	absent = -1
)

// A siteSet numbers some sites from 0, and finds them in any bytes. A large ledger
// asks it millions of times, and its keys are hashes already, so it is a table of its
// own and not a map. The zero siteSet is empty.
type siteSet struct {
	list   []siteHash // by number
	slots  []int32    // a site's number plus one, at or after the slot that it hashes to
	filter []uint32   // for each slot, a bit for each site that hashes to it
}

func (s *siteSet) len() int { return len(s.list) }

// number returns the number of a site, or absent.
func (s *siteSet) number(site siteHash) int {
	if len(s.slots) == 0 {
		return absent
	}
	return int(s.slots[s.slot(site)]) - 1
}

// slot returns the slot that has a site, or else the free one where it would go.
func (s *siteSet) slot(site siteHash) int {
	mask := len(s.slots) - 1
	i := int(site/bitsPerSlot) & mask
	for s.slots[i] != 0 && s.list[s.slots[i]-1] != site {
		i = (i + 1) & mask
	}
	return i
}

// add adds a site, unless the set has it, and returns its number.
func (s *siteSet) add(site siteHash) int {
	if number := s.number(site); number != absent {
		return number
	}
	if (s.len()+1)*slotsPerSite > len(s.slots) {
		s.grow()
	}
	s.list = append(s.list, site)
	number := s.len() - 1
	s.enter(number)
	return number
}

// grow doubles the table, and enters every site again.
func (s *siteSet) grow() {
	size := max(2*len(s.slots), minSlots)
	s.slots = make([]int32, size)
	s.filter = make([]uint32, size)
	for number := range s.list {
		s.enter(number)
	}
}

// enter puts a site of the list into the table and the filter.
func (s *siteSet) enter(number int) {
	site := s.list[number]
	s.slots[s.slot(site)] = int32(number + 1)
	s.filter[int(site/bitsPerSlot)&(len(s.filter)-1)] |= 1 << (site % bitsPerSlot)
}

// find calls found for each offset in b at which one of the sites starts, and has
// room for its operand.
func (s *siteSet) find(b []byte, found func(number, offset int)) {
	for at := s.nextPossible(b, 0); at != absent; at = s.nextPossible(b, at+1) {
		if number := s.number(hashSite(b[at:])); number != absent {
			found(number, at)
		}
	}
}

// nextPossible returns the first offset in b, from the given one on, that passes the
// filter, or else absent. The filter turns away nearly every offset with one read of
// memory. This loop is most of a search, and runs faster with no call in it.
func (s *siteSet) nextPossible(b []byte, from int) int {
	filter := s.filter
	if len(filter) == 0 {
		return absent
	}
	mask := siteHash(len(filter) - 1)
	for at := from; at <= len(b)-landmarkSize; at++ {
		site := hashSite(b[at : at+siteSize : at+siteSize])
		if filter[(site/bitsPerSlot)&mask]&(1<<(site%bitsPerSlot)) != 0 {
			return at
		}
	}
	return absent
}

// locate returns the offset in code of each site, by its number. That is negative
// unless the site is there exactly once.
func (s *siteSet) locate(code []byte) []int {
	const repeated = -2
	offsets := slices.Repeat([]int{absent}, s.len())
	s.find(code, func(number, offset int) {
		if offsets[number] != absent {
			offset = repeated
		}
		offsets[number] = offset
	})
	return offsets
}
