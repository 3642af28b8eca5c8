package ledger

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
)

const (
	// minNeeded is the fewest landmarks that ever make a mark.
	minNeeded = 64

	// minTrace is the fewest that make a candidate.
	minTrace = 16

	// Of the sites that a suspect has, at most one in markTolerance may differ from a
	// line. Changing 1% of the bytes makes one in 100 differ. A new copy must differ from
	// every other line at more than one in buildTolerance, which leaves a margin.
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

	Held       int   // how many of the line's landmarks the suspect holds
	Differ     int   // at how many of their sites it has another operand
	lost       int   // how many sites it lacks, between the first and the last that it holds
	Start, End int64 // where in the suspect those that it holds lie

	Doubt string // why it is only a candidate, or ""
	Next  *Match // the best line of another value, if it holds any landmark
}

// ByLayout reports whether the landmarks are enough, other lines aside.
func (m Match) ByLayout() bool { return m.Held > 0 && m.Held >= m.Line.Needed && m.consistent() }

// consistent reports whether damage explains the landmarks that differ. It hits a
// context twelve times as often as an operand, so a suspect that has lost no sites
// gets no allowance, beyond one changed byte.
func (m Match) consistent() bool {
	return m.Differ <= 1+m.lost/2 && m.Differ*markTolerance <= m.Held+m.Differ
}

func (m Match) worthTelling() bool {
	return m.Hash || m.Held >= minTrace && (3*m.Held >= 2*m.Line.Needed || m.consistent())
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
		if i := slices.IndexFunc(all, func(other Match) bool { return other.Line != m.Line && other.Held > 0 }); i >= 0 {
			m.Next = &all[i]
		}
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
// leaves out those that hold too little to be marks.
func (l *Ledger) rank(s *suspect) []Match {
	var bounds []Match
	for _, line := range l.bySum[s.sha256] {
		bounds = append(bounds, Match{Line: line, Hash: true})
	}
	for _, line := range l.lines {
		if held := s.atMost(line); held > 0 && line.SHA256 != s.sha256 {
			bounds = append(bounds, Match{Line: line, Held: held})
		}
	}
	slices.SortStableFunc(bounds, better)
	var all []Match
	for _, bound := range bounds {
		// Most lines hold too few landmarks to need a closer look.
		if len(all) > maxCandidates && !bound.Hash && bound.Held < min(bound.Line.Needed, all[maxCandidates].Held+1) {
			continue
		}
		m := s.compare(bound.Line)
		m.Hash = bound.Hash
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
	switch {
	case a.Hash && !b.Hash:
		return -1
	case b.Hash && !a.Hash:
		return 1
	}
	return cmp.Or(b.Held-a.Held, a.Differ-b.Differ)
}

// doubt is the rule. It returns why m is not a mark, or "".
func doubt(m Match, all []Match) string {
	switch {
	case m.Hash:
	case !m.consistent():
		return fmt.Sprintf("%d landmarks differ, which is too many for damage; the suspect may be a copy whose line is missing, another version, or a splice", m.Differ)
	case m.Held < m.Line.Needed:
		return fmt.Sprintf("it takes %d landmarks to tell this copy from others; scan more of the program", m.Line.Needed)
	}
	for _, other := range all {
		byLayout := !m.Hash && m.sharesCode(other) && (other.ByLayout() || other.Held >= m.Held)
		if other.Line != m.Line && (other.Hash || byLayout) {
			return fmt.Sprintf("the line of %v matches as well (%s:%d)", other.Line.Value, other.Line.File, other.Line.Number)
		}
	}
	return ""
}

// couldPassFor reports whether s, or any stretch of it, comes near to meeting the
// rule for line. A build asks it of a new copy and every other line.
func (s *suspect) couldPassFor(line *Line) bool {
	if line.Needed == 0 || s.atMost(line) < line.Needed {
		return false
	}
	visits := s.visits(line)
	for first := range visits {
		held := 0
		for i, v := range visits[first:] {
			if v.held {
				held++
			}
			if seen := i + 1; held >= line.Needed && (seen-held)*buildTolerance <= seen {
				return true
			}
		}
	}
	return false
}
