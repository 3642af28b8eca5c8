package ledger

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/gowm/gowm/internal/text"
)

const (
	// These are the fewest landmarks, and the fewest parts, that ever make a mark.
	minNeeded = 64
	minParts  = 12

	// And these are the fewest that make a candidate.
	minTrace      = 16
	minTraceParts = 4

	// Of the sites that a suspect has, at most one in markTolerance may differ from a
	// line. Changing 1% of the bytes makes one in 100 differ. A new copy must differ from
	// every line of version 1 at more than one in buildTolerance, which leaves a margin.
	markTolerance  = 22
	buildTolerance = 14

	// maxCandidates is enough for both parents of a splice. Beyond those, a line
	// that comes near is only a neighbour.
	maxCandidates = 2
)

// A Match says how far a suspect agrees with a line.
type Match struct {
	Line *Line
	Hash bool // the suspect is the line's copy, byte for byte

	InPlace    int     // how many of the line's parts have a site in its place
	OutOfPlace int     // how many have none, though some of their sites are there
	parts      partSet // those in place

	Matched int // how many of the line's landmarks match
	Differ  int // how many have another operand, or another place
	lost    int // how many are missing; in version 1, between the first and last that match

	Start, End int64 // where in the suspect the code that agrees lies
	Runs       []Run // where it has each piece of the line's code

	Doubt string // why it is only a candidate, or ""
	Next  *Match // the best line of another value, if any agrees at all
}

// ByLayout is the rule, other lines aside: the suspect is the line's copy by place,
// or else by landmarks.
func (m Match) ByLayout() bool { return m.byPlace() || m.byLandmarks() }

// byPlace looks at no operand. Whatever is destroyed, no more parts come into place.
func (m Match) byPlace() bool {
	return m.Line.NeededParts > 0 && m.InPlace-m.OutOfPlace >= m.Line.NeededParts
}

// byLandmarks serves where places are too few to rule out every other order: in a small
// program, or in the later half of a large one. Operands show where the rest lies.
func (m Match) byLandmarks() bool {
	return m.Matched > 0 && m.Matched >= m.Line.Needed && m.consistent() && m.OutOfPlace == 0 && m.Line.laterAmong(m.parts)
}

// laterAmong reports whether parts has every part in the later half of the code.
func (l *Line) laterAmong(parts partSet) bool {
	return l.places.partsFrom(l.Sites()-l.later)&^parts == 0
}

// consistent reports whether damage explains the landmarks that differ. It hits a
// context twelve times as often as an operand, so a suspect that has lost no sites
// gets no allowance, beyond one changed byte.
func (m Match) consistent() bool {
	return m.Differ <= 1+m.lost/2 && m.Differ*markTolerance <= m.Matched+m.Differ
}

func (m Match) worthTelling() bool {
	return m.Hash || m.InPlace >= max(minTraceParts, m.OutOfPlace) ||
		m.Matched >= minTrace && (3*m.Matched >= 2*m.Line.Needed || m.consistent())
}

// Trace returns the lines that the bytes of r may have come from, one for each
// value: the marks, and then the best candidates. Size is a hint of how many bytes there are.
func (l *Ledger) Trace(ctx context.Context, r io.Reader, size int64) ([]Match, error) {
	s, err := l.search(ctx, r, size)
	if err != nil {
		return nil, err
	}
	all := l.rank(s)
	var marks, candidates []Match
	for _, m := range all {
		if !m.worthTelling() {
			continue
		}
		if i := slices.IndexFunc(all, func(other Match) bool { return other.Line != m.Line && other.End > 0 }); i >= 0 {
			m.Next = &all[i]
			m.Next.Runs = s.runs(m.Next.Line)
		}
		m.Runs = s.runs(m.Line)
		if m.Doubt = doubt(m, all); m.Doubt == "" {
			marks = append(marks, m)
		} else {
			candidates = append(candidates, m)
		}
	}
	// A line that comes near a mark, in the same code, is only its neighbour.
	candidates = slices.DeleteFunc(candidates, func(m Match) bool { return slices.ContainsFunc(marks, m.sharesCode) })
	return append(marks, candidates[:min(len(candidates), maxCandidates)]...), nil
}

// sharesCode reports whether two matches are claims on the same bytes.
func (m Match) sharesCode(other Match) bool {
	return m.Hash || other.Hash || other.Start < m.End && m.Start < other.End
}

// rank returns each value's best match, the best first. Past the first few, it
// leaves out those that cannot be marks.
func (l *Ledger) rank(s *suspect) []Match {
	var matches []Match
	for _, line := range l.lines {
		m := Match{Line: line}
		switch bound := s.atMost(line); {
		case line.places == nil:
			m.Matched = bound // it is close, and stands in until the true count is needed
		case bound >= minParts:
			m = s.comparePlaces(line)
		}
		if m.Hash = line.SHA256 == s.sha256; m.Hash || m.Matched > 0 || m.End > 0 {
			matches = append(matches, m)
		}
	}
	slices.SortStableFunc(matches, better)
	var all []Match
	for _, m := range matches {
		enough := len(all) > maxCandidates && !m.Hash
		if m.Line.places == nil {
			if enough && m.Matched < min(m.Line.Needed, all[maxCandidates].Matched+1) {
				continue
			}
			m = s.compareStretch(m.Line)
			m.Hash = m.Line.SHA256 == s.sha256
		} else if enough && !m.worthTelling() {
			continue
		}
		same := slices.IndexFunc(all, func(old Match) bool { return old.Line.Value == m.Line.Value })
		if same >= 0 && better(all[same], m) <= 0 {
			continue
		}
		if same >= 0 {
			all = slices.Delete(all, same, same+1)
		}
		at, _ := slices.BinarySearchFunc(all, m, func(old, m Match) int { return cmp.Or(better(old, m), -1) })
		all = slices.Insert(all, at, m)
	}
	return all
}

// better orders matches from the best.
func better(a, b Match) int {
	return cmp.Or(b.certainty()-a.certainty(), b.InPlace-a.InPlace, b.Matched-a.Matched, a.Differ-b.Differ)
}

// certainty is greatest for a match by hash, and 0 for one that is not worth telling.
func (m Match) certainty() int {
	switch {
	case m.Hash:
		return 3
	case m.ByLayout():
		return 2
	case m.worthTelling():
		return 1
	}
	return 0
}

// doubt returns why m is not a mark, or "".
func doubt(m Match, all []Match) string {
	const otherCopy = "the suspect may be a copy whose line is missing, another version, or a splice"
	switch {
	case m.Hash || m.ByLayout():
	case m.OutOfPlace > 0:
		return fmt.Sprintf("the code has %s out of place; %s", text.Count(m.OutOfPlace, "part"), otherCopy)
	case m.Line.NeededParts > 0:
		return fmt.Sprintf("it takes %d parts in place to tell this copy from others; scan more of the program", m.Line.NeededParts)
	case !m.consistent():
		return fmt.Sprintf("%d landmarks differ, which is too many for damage; %s", m.Differ, otherCopy)
	case m.Matched < m.Line.Needed:
		return fmt.Sprintf("it takes %d landmarks to tell this copy from others; scan more of the program", m.Line.Needed)
	default:
		return "it takes every part in the later half of the code to tell this copy from others; scan more of the program"
	}
	for _, other := range all {
		asGood := other.Matched >= m.Matched && other.InPlace >= m.InPlace && other.OutOfPlace == 0
		byLayout := !m.Hash && m.sharesCode(other) && (other.ByLayout() || asGood)
		if other.Line != m.Line && (other.Hash || byLayout) {
			return fmt.Sprintf("the line of %v matches as well (%s:%d)", other.Line.Value, other.Line.File, other.Line.Number)
		}
	}
	return ""
}
