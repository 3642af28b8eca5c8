package main

import (
	"fmt"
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
	if m.Landmarks > 0 {
		grounds = append(grounds, fmt.Sprintf("%s, needed %d", describeLandmarks(m), m.Needed))
	}
	lines := []string{
		fmt.Sprintf("%s %s: %s (by %s; %s)", kind, describeValue(f), f.Path, f.From, strings.Join(grounds, "; ")),
		fmt.Sprintf("  %s:%d: %s for %s, made %s", m.File, m.Line, m.Program, m.Target, m.Time),
	}
	if next := m.Next; next != nil {
		value := describeValue(extract.Finding{W: next.W, Text: next.Text})
		lines = append(lines, fmt.Sprintf("  next best: %s at %s:%d (%s)", value, next.File, next.Line, describeLandmarks(next)))
	} else if m.Landmarks > 0 {
		lines = append(lines, "  next best: no other value's line matches at all")
	}
	return lines
}

func describeLandmarks(m *extract.Match) string {
	return fmt.Sprintf("matched %d of %d landmarks, %d differ", m.Matched, m.Landmarks, m.Differ)
}
