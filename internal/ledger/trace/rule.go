package trace

import (
	"fmt"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/internal/text"
)

const (
	// These are the fewest landmarks, and the fewest parts, that make a candidate.
	minCandidateLandmarks = 16
	minCandidateParts     = 4

	// Of the landmarks that a suspect has, at most one in markTolerance may differ from
	// a line. Changing 1% of the bytes makes one in 100 differ. A new copy must differ
	// from every line of version 1 at more than one in buildTolerance, which leaves a margin.
	markTolerance  = 22
	buildTolerance = 14
)

// A Match says how far a suspect agrees with a line.
type Match struct {
	Line   *ledger.Line
	Layout fingerprint.Indexed // zero if the line has none

	Hash bool // the suspect is the line's copy, byte for byte
	fingerprint.Measure

	// These are set only in what [Tracer.Trace] returns.
	Doubt string            // why it is only a candidate, or ""
	Runs  []fingerprint.Run // where the suspect has each piece of the line's code
	Next  *Match            // the best line of another value, if any agrees at all
}

// HasLayout reports whether the line has a layout, and not only a hash.
func (m *Match) HasLayout() bool { return m.Layout.Fingerprint != nil }

// ByLayout is the rule, other lines aside: the suspect is the line's copy by place,
// or else by landmarks.
func (m *Match) ByLayout() bool { return m.HasLayout() && (m.byPlace() || m.byLandmarks()) }

// byPlace reports whether enough parts lie at their recorded offsets. It looks at no
// operand, so rewriting calls changes nothing. Damage cannot bring a part into place,
// so it cannot frame another customer.
func (m *Match) byPlace() bool {
	return m.Layout.NeededParts > 0 && m.InPlace.Len()-m.OutOfPlace.Len() >= m.Layout.NeededParts
}

// byLandmarks reports whether the later half of the code is all in place, and has the
// recorded operands. It serves where there are too few parts to rule out every other
// order: in a small program, or in a piece of a large one.
func (m *Match) byLandmarks() bool {
	enoughMatch := m.Matched >= m.Layout.Needed && m.damageExplains()
	return enoughMatch && m.OutOfPlace == 0 && m.InPlace.HasAll(m.Layout.LaterParts())
}

// damageExplains reports whether so few landmarks differ that damage could be the cause.
// Damage hits a site twelve times as often as its operand. So a suspect that has lost no
// sites gets no allowance, beyond one changed byte.
func (m *Match) damageExplains() bool {
	return m.Differ <= 1+m.Lost/2 && m.Differ*markTolerance <= m.Matched+m.Differ
}

// WorthTelling reports whether m is at least a candidate.
func (m *Match) WorthTelling() bool {
	if m.Hash || m.InPlace.Len() >= max(minCandidateParts, m.OutOfPlace.Len()) {
		return true
	}
	if m.Matched < minCandidateLandmarks {
		return false
	}
	return 3*m.Matched >= 2*m.Layout.Needed || m.damageExplains()
}

// ShowsRelease reports whether the suspect is of the same release as the line's copy,
// whoever's copy it is. It is, if nothing in it speaks against the line. Or else the
// line must name its release, and the suspect must have nearly all of its sites.
func (m *Match) ShowsRelease() bool {
	if !m.HasLayout() {
		return m.Hash
	}
	if m.SitesMoved == 0 && m.Differ == 0 {
		return true
	}
	const mayLack = 20 // one in so many
	lacks := m.Layout.Sites() - m.SitesInPlace - m.SitesMoved
	return m.Line.Release != "" && lacks*mayLack <= m.Layout.Sites()
}

// These are the degrees of certainty of a match, from the least.
const (
	notWorthTelling = iota
	candidate
	byLayout
	byHash
)

func (m *Match) certainty() int {
	switch {
	case m.Hash:
		return byHash
	case m.ByLayout():
		return byLayout
	case m.WorthTelling():
		return candidate
	}
	return notWorthTelling
}

// shortfall says why m does not meet the rule, or returns "" if it does.
func (m *Match) shortfall() string {
	const (
		otherCopy = "the suspect may be a copy whose line is missing, another version, or a splice"
		scanMore  = "to tell this copy from others; scan more of the program"
	)
	switch {
	case m.Hash || m.ByLayout():
		return ""
	case m.OutOfPlace != 0:
		return fmt.Sprintf("the code has %s out of place; %s", text.Count(m.OutOfPlace.Len(), "part"), otherCopy)
	case m.Layout.NeededParts > 0:
		return fmt.Sprintf("it takes %d parts in place %s", m.Layout.NeededParts, scanMore)
	case !m.damageExplains():
		return fmt.Sprintf("%d landmarks differ, which is too many for damage; %s", m.Differ, otherCopy)
	case m.Matched < m.Layout.Needed:
		return fmt.Sprintf("it takes %d landmarks %s", m.Layout.Needed, scanMore)
	}
	return "it takes every part in the later half of the code " + scanMore
}

// TooNear reports whether a new copy could be made to pass for another customer's, or
// theirs for it. It is given a search of the new copy's code, and both fingerprints.
//
// A leaker can destroy whatever speaks against a line, so only what speaks for it is
// counted. Each line has sites of its own, so what is known of the other copy is an
// estimate. The margins are one part, and a quarter of the landmarks.
func TooNear(code *fingerprint.Suspect, own *fingerprint.Fingerprint, other fingerprint.Indexed) bool {
	if !other.HasOffsets() {
		return code.AnyWindowMatches(other, buildTolerance)
	}
	m := code.Measure(other)
	manyMatch := 4*m.Matched >= 3*other.Needed
	nearlyMeets := func(f *fingerprint.Fingerprint, inPlace fingerprint.PartSet) bool {
		byPlace := f.NeededParts > 0 && inPlace.Len()+1 >= f.NeededParts
		byLandmarks := manyMatch && inPlace.HasAll(f.LaterParts())
		return byPlace || byLandmarks
	}
	if nearlyMeets(other.Fingerprint, m.InPlace) {
		return true
	}
	return m.InPlace.Len() >= minCandidateParts && nearlyMeets(own, code.SharedParts(own, other))
}
