package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
)

// describeMatch describes a finding that rests on a line of a ledger.
func describeMatch(kind string, f extract.Finding) []string {
	m := f.Ledger
	var grounds []string
	if m.Identical {
		grounds = append(grounds, "the same SHA-256")
	}
	if m.Order != nil {
		grounds = append(grounds, describeOrder(m.Order))
	}
	if m.Parts > 0 {
		needed := "not enough alone"
		if m.NeededParts > 0 {
			needed = fmt.Sprint("needed ", m.NeededParts)
		}
		grounds = append(grounds, describeParts(m)+", "+needed)
	}
	if m.Landmarks > 0 {
		grounds = append(grounds, fmt.Sprintf("%s, needed %d", describeLandmarks(m), m.Needed))
	}
	line := fmt.Sprintf("  %s:%d: %s", m.File, m.Line, m.Program)
	if m.Release != "" {
		line += ", release " + m.Release + ","
	}
	if m.Target != "" {
		line += " for " + m.Target
	}
	line = strings.TrimSuffix(line, ",")
	if m.Time != "" {
		line += ", made " + m.Time + " by the vendor's own record"
	} else {
		line += ", with no valid time"
	}
	lines := []string{fmt.Sprintf("%s %s: %s (by %s; %s)", kind, describeValue(f), f.Path, f.From, strings.Join(grounds, "; ")), line, describeAuthentication(m)}
	if m.Order != nil && len(m.Order.OtherReleases) > 0 {
		lines = append(lines, "  it fits "+nameSome("the release", slices.Clone(m.Order.OtherReleases))+" just as well")
	}
	if next := m.Next; next != nil {
		value, counts := describeValue(extract.Finding{W: next.W, Text: next.Text}), describeLandmarks(next)
		if next.Parts > 0 {
			counts = describeParts(next) + "; " + counts
		}
		lines = append(lines, fmt.Sprintf("  next best: %s at %s:%d (%s)", value, next.File, next.Line, counts))
	} else if m.Landmarks > 0 {
		lines = append(lines, "  next best: no other value's line matches at all")
	}
	return lines
}

// describeAuthentication says whether a key vouches for a line, and if not, why.
func describeAuthentication(m *extract.Match) string {
	switch {
	case m.Authenticated:
		return "  the line is authenticated by its key"
	case m.Version < 3:
		return fmt.Sprintf("  the line was not authenticated: one of version %d has only a checksum", m.Version)
	}
	return "  the line was not authenticated; give its key with -key to check it"
}

// describeOrder gives the counts of a match by the order of functions, and their chance.
func describeOrder(m *extract.OrderMatch) string {
	counts := fmt.Sprintf("%d of %d pairs agree, needed %d", m.Agree, m.Counted, m.Needed)
	if m.BothWays > 0 {
		counts += fmt.Sprintf("; %d more are there in both orders", m.BothWays)
	}
	return fmt.Sprintf("%s; chance at most 2^-%d", counts, m.Bits())
}

func describeParts(m *extract.Match) string {
	return fmt.Sprintf("%d of %d parts in place, %d out of place", m.InPlace, m.Parts, m.OutOfPlace)
}

func describeLandmarks(m *extract.Match) string {
	return fmt.Sprintf("matched %d of %d landmarks, %d differ", m.Matched, m.Landmarks, m.Differ)
}
