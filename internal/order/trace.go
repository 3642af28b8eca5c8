package order

import (
	"cmp"
	"slices"
)

// A Tracer matches suspects with records. It is safe for concurrent use.
type Tracer struct {
	releases []*release
	known    map[clue]bool // the clues of every table
}

// A release is a table, and the records that have it.
type release struct {
	table    Table
	meanings map[clue]meaning
	records  []int     // their indexes among all the records
	bits     []pairSet // of each
}

// NewTracer returns a Tracer of records that have passed [Record.Check].
func NewTracer(records []Record) *Tracer {
	t := &Tracer{known: map[clue]bool{}}
	byTable := map[Table]*release{}
	for i, record := range records {
		r := byTable[record.Table]
		if r == nil {
			r = &release{table: record.Table, meanings: record.Table.meanings()}
			byTable[record.Table] = r
			t.releases = append(t.releases, r)
			for c := range r.meanings {
				t.known[c] = true
			}
		}
		r.records = append(r.records, i)
		r.bits = append(r.bits, setOf(record.Bits))
	}
	return t
}

// Sight returns the pairs that are among the functions of one file, which are given in
// their order. It looks at no record's bits.
func (t *Tracer) Sight(funcs []Func) (sightings []Sighting) {
	for i, j := range Near(len(funcs), Reach) {
		for _, c := range PairOf(funcs[i], funcs[j]).clues() {
			if t.known[c] {
				sightings = append(sightings, Sighting{i, j, c})
			}
		}
	}
	return sightings
}

// A Suspect is the sightings in some files, and the ways to read them.
type Suspect struct {
	Files [][]Sighting

	// Groups has each set of files that could be one copy, such as a folder, by their
	// indexes in Files. Groups may overlap. They must not depend on any record's bits.
	Groups [][]int
}

// A Match is a group of files that agrees with a record beyond chance.
type Match struct {
	Record int // its index among the records of the Tracer
	Group  int // and in [Suspect.Groups]

	Counted  int // how many pairs the group has in one order only
	Agree    int // how many of those are in the record's order
	BothWays int // how many it has in both orders

	// Readings is how many different readings of the table's pairs the groups gave,
	// counting those that have enough pairs for a finding. Each was a chance to match.
	Readings int

	// Needed is how many must agree, given Counted and Readings. If Agree is less, the match
	// is no finding, though it would be one in a suspect that had only this group.
	Needed int

	// Ties has the customer's other records that fit the group just as well.
	Ties []int

	release *release
	clues   int // how many of the group's sightings mean something in the release
}

// Found reports whether the chance of m is small enough for a finding.
func (m *Match) Found() bool { return m.Agree >= m.Needed }

// Log2Chance bounds the chance that a suspect made without the record's copy would have
// a group that agrees so well. It returns the binary logarithm.
func (m *Match) Log2Chance() float64 { return Log2Chance(m.Agree, m.Counted, m.Readings) }

// Trace returns the matches of a suspect, the strongest first. Records for which owner
// returns the same number are one customer's, and no two of their matches share a file.
func (t *Tracer) Trace(s Suspect, owner func(record int) int) []*Match {
	var all []Match
	for _, r := range t.releases {
		all = append(all, r.match(s)...)
	}
	sortMatches(all, s)

	// A copy matches again in each of its larger folders, and in the customer's other
	// releases. Keep only the strongest claim that a customer has on a file.
	type claim struct{ owner, file int }
	claimedBy := map[claim]*Match{}
	var kept []*Match
	for i := range all {
		m := &all[i]
		customer := owner(m.Record)
		files := s.Groups[m.Group]
		taken := slices.IndexFunc(files, func(file int) bool { return claimedBy[claim{customer, file}] != nil })
		if taken >= 0 {
			claimedBy[claim{customer, files[taken]}].noteTie(m)
			continue
		}
		for _, file := range files {
			claimedBy[claim{customer, file}] = m
		}
		kept = append(kept, m)
	}
	return kept
}

// noteTie adds another record of m's customer to m.Ties, if it fits as well.
func (m *Match) noteTie(other *Match) {
	if other.Group == m.Group && other.Agree == m.Agree && other.Counted == m.Counted && other.clues == m.clues {
		m.Ties = append(m.Ties, other.Record)
	}
}

// match reads every group with the release's table, and only then compares the readings
// with its records.
func (r *release) match(s Suspect) (matches []Match) {
	byReading := r.read(s)
	bars := map[int]bar{}
	for reading, groups := range byReading {
		counted := reading.count()
		if _, ok := bars[counted]; !ok {
			bars[counted] = bar{alone: Needed(counted, 1), here: Needed(counted, len(byReading))}
		}
		bar := bars[counted]
		for i, record := range r.records {
			agree := reading.agreeing(&r.bits[i])
			if agree < bar.alone {
				continue
			}
			for _, g := range groups {
				matches = append(matches, Match{
					Record: record, Group: g.index, Counted: counted, Agree: agree, BothWays: g.bothWays,
					Readings: len(byReading), Needed: bar.here, release: r, clues: g.clues,
				})
			}
		}
	}
	return matches
}

// A bar is how many pairs of a reading must agree, were it the only one, and as it is.
type bar struct{ alone, here int }

// A readGroup is a group that has been read, with the counts that a [Match] takes from it.
type readGroup struct{ index, bothWays, clues int }

// read returns the different readings that the groups give, with the groups that give
// each. A reading of too few pairs can match nothing, and is left out.
func (r *release) read(s Suspect) map[reading][]readGroup {
	files := make([]reading, len(s.Files))
	cluesIn := make([]int, len(s.Files))
	for i, sightings := range s.Files {
		for _, sighting := range sightings {
			if m, ok := r.meanings[sighting.clue]; ok {
				files[i].add(m)
				cluesIn[i]++
			}
		}
	}
	byReading := map[reading][]readGroup{}
	for i, group := range s.Groups {
		var all reading
		clues := 0
		for _, file := range group {
			all.join(&files[file])
			clues += cluesIn[file]
		}
		bothWays := all.dropBothWays()
		if all.count() >= MinPairs {
			byReading[all] = append(byReading[all], readGroup{i, bothWays, clues})
		}
	}
	return byReading
}

// sortMatches puts findings first, and among them the least likely by chance. Of equal
// ones it prefers the smaller group. Releases that differ only in the bodies of functions
// agree equally by name, so it then prefers the one that has more of the same shapes, and
// last the one of which less is missing.
func sortMatches(matches []Match, s Suspect) {
	type counts struct{ agree, counted int }
	chances := map[counts]float64{}
	chance := func(m Match) float64 {
		c := counts{m.Agree, m.Counted}
		if _, ok := chances[c]; !ok {
			chances[c] = Log2Chance(m.Agree, m.Counted, 1)
		}
		return chances[c]
	}
	slices.SortFunc(matches, func(a, b Match) int {
		if a.Found() != b.Found() {
			if a.Found() {
				return -1
			}
			return 1
		}
		return cmp.Or(
			cmp.Compare(chance(a), chance(b)),
			len(s.Groups[a.Group])-len(s.Groups[b.Group]),
			b.clues-a.clues,
			a.release.table.Len()-b.release.table.Len(),
			a.Group-b.Group,
			a.Record-b.Record,
		)
	})
}

// A Vote is one pair that a match counted, and where it was first seen.
type Vote struct {
	Pair     int  // its index in the table
	Reversed bool // in the suspect
	File     int
	Sighting Sighting
}

// Votes returns the pairs that m counted in s, in the order of the table.
func (m *Match) Votes(s Suspect) []Vote {
	var seen reading
	first := map[int]Vote{}
	for _, file := range s.Groups[m.Group] {
		for _, sighting := range s.Files[file] {
			meaning, ok := m.release.meanings[sighting.clue]
			if !ok {
				continue
			}
			seen.add(meaning)
			if _, ok := first[meaning.pair]; !ok {
				first[meaning.pair] = Vote{meaning.pair, meaning.reversed, file, sighting}
			}
		}
	}
	var votes []Vote
	for pair := range m.release.table.Len() {
		if seen.upright.has(pair) != seen.reversed.has(pair) {
			votes = append(votes, first[pair])
		}
	}
	return votes
}
