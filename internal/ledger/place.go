package ledger

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"sort"
)

// A placeList says where each of a line's sites lies, in 5 bytes: its offset in the
// copy's code, and the number of its part.
//
// A part is a package, or a piece of a large one. The sites of a package move
// together, so a hundred of them in their places say no more than one does. What
// tells one order from another is how many parts have a site in its place.
type placeList []byte

const (
	placeSize = 5
	maxParts  = 63 // they are numbered from 1; a site in no part has 0
)

func (list placeList) offset(i int) int64 { return int64(binary.BigEndian.Uint32(list[placeSize*i:])) }

func (list placeList) part(i int) partSet { return 1 << list[placeSize*i+4] &^ 1 }

func (list *placeList) add(offset, part int) {
	*list = append(binary.BigEndian.AppendUint32(*list, uint32(offset)), uint8(part))
}

// partsFrom returns the parts of the sites from the one with the given index on.
func (list placeList) partsFrom(first int) (set partSet) {
	for i := first; i < len(list)/placeSize; i++ {
		set |= list.part(i)
	}
	return set
}

// A partSet has a bit for each of some parts of a line.
type partSet uint64

func (set partSet) len() int { return bits.OnesCount64(uint64(set)) }

// align lays line over s where the most parts have a site in its place, and returns
// where the copy's code then starts in s. It also returns a visit for each site that
// is found: in its place, or else somewhere in that code. So nothing that is added
// before or after a copy counts for it or against it.
func (s *suspect) align(line *Line) (start int64, found []visit) {
	type support struct {
		parts partSet
		sites int
	}
	visits, votes, best := s.visits(line), map[int64]*support{}, support{}
	var at *support
	for i, v := range visits {
		// Sites that follow one another mostly agree, which saves the look-up.
		if i == 0 || line.startFor(v) != line.startFor(visits[i-1]) {
			at = cmp.Or(votes[line.startFor(v)], new(support))
			votes[line.startFor(v)] = at
		}
		at.parts, at.sites = at.parts|line.places.part(v.index), at.sites+1
		if cmp.Or(at.parts.len()-best.parts.len(), at.sites-best.sites) > 0 {
			best, start = *at, line.startFor(v)
		}
	}
	first, last := start+line.places.offset(0), start+line.places.offset(line.Sites()-1)
	found = visits[:0]
	for _, v := range visits {
		switch again := len(found) > 0 && found[len(found)-1].index == v.index; {
		case again && line.startFor(v) == start:
			found[len(found)-1] = v
		case !again && first <= v.offset && v.offset <= last:
			found = append(found, v)
		}
	}
	return start, found
}

// startFor returns where the line's code starts in a suspect, if v is in its place.
func (l *Line) startFor(v visit) int64 { return v.offset - l.places.offset(v.index) }

// comparePlaces matches s with a line that has places.
func (s *suspect) comparePlaces(line *Line) Match {
	m := Match{Line: line}
	start, found := s.align(line)
	var seen partSet
	later := line.Sites() - line.later // the index of the first landmark
	for _, v := range found {
		inPlace := line.startFor(v) == start
		seen |= line.places.part(v.index)
		if inPlace {
			if m.End == 0 {
				m.Start = v.offset
			}
			m.End, m.parts = v.offset+landmarkSize, m.parts|line.places.part(v.index)
		}
		switch {
		case v.index < later:
		case inPlace && v.matches:
			m.Matched++
		default:
			m.Differ++
		}
	}
	m.InPlace, m.OutOfPlace = m.parts.len(), (seen &^ m.parts).len()
	m.lost = line.later - m.Matched - m.Differ
	return m
}

// sharedParts returns the parts of line, which is that of s, that may be in place in
// the copy of another line. That copy is not at hand, but its sites are. Each one that
// is out of place rules out two parts: the one that it lies in, and the one that lies
// where the other copy has it.
func (s *suspect) sharedParts(line, other *Line) partSet {
	start, _ := s.align(other)
	found := s.visits(other) // all of s is the copy, also what lies outside of the other line
	if len(found) < other.Sites()/4 {
		return 0 // it is of other code
	}
	var agree, seen partSet
	for _, v := range found {
		parts := line.partAt(v.offset) | line.partAt(start+other.places.offset(v.index))
		if seen |= parts; other.startFor(v) == start {
			agree |= parts
		}
	}
	return line.places.partsFrom(0) &^ (seen &^ agree)
}

// partAt returns the part that has a site at an offset in the line's code, or on both sides of it.
func (l *Line) partAt(offset int64) partSet {
	i := sort.Search(l.Sites(), func(i int) bool { return l.places.offset(i) >= offset })
	switch {
	case i < l.Sites() && l.places.offset(i) == offset:
		return l.places.part(i)
	case i == 0 || i == l.Sites():
		return 0
	}
	return l.places.part(i-1) & l.places.part(i)
}

// A Run is some sites of one part that lie at the recorded distances from one another.
type Run struct {
	Expected, Found int64 // where in the suspect the first should be, and is
	Size            int64
}

// runs returns where s has the code of a line, in the order of the line.
func (s *suspect) runs(line *Line) (runs []Run) {
	if line.places == nil {
		return nil
	}
	start, found := s.align(line)
	for i, v := range found {
		if i == 0 || line.startFor(v) != line.startFor(found[i-1]) || line.places.part(v.index) != line.places.part(found[i-1].index) {
			runs = append(runs, Run{Expected: start + line.places.offset(v.index), Found: v.offset})
		}
		last := &runs[len(runs)-1]
		last.Size = v.offset + landmarkSize - last.Found
	}
	return runs
}
