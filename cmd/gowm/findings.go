package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/gowm/gowm/extract"
)

// describeFindings returns a line for each finding, with its details indented
// below it.
func describeFindings(r *extract.Result, withChance bool) (lines []string) {
	for _, f := range r.Marks {
		lines = append(lines, describeFinding("mark", f)...)
	}
	for _, f := range r.Candidates {
		if withChance || !f.Chance {
			lines = append(lines, describeFinding("candidate", f)...)
		}
	}
	return lines
}

func describeFinding(kind string, f extract.Finding) []string {
	value := describeValue(f)
	lines := []string{fmt.Sprintf("%s %s: %s (plain; %s)", kind, value, describePlace(f.Place), describeView(f.Place))}
	if f.Keyed {
		lines[0] = fmt.Sprintf("%s %s: %s (keyed; found %d of %d pieces, needed %d)", kind, value, f.Path, f.Found, f.Total, f.Needed)
	}
	if f.Ledger != nil {
		lines = describeMatch(kind, f)
	}
	if f.ID != "" {
		lines = append(lines, fmt.Sprintf("  key %s, id %s", f.Key, f.ID))
	} else if f.Key != "" {
		lines = append(lines, "  key "+f.Key)
	}
	if f.Reason != "" {
		lines = append(lines, "  not a mark: "+f.Reason)
	}
	if f.Warning != "" {
		lines = append(lines, "  warning: "+f.Warning)
	}
	for _, g := range f.Graphs {
		if f.Keyed {
			lines = append(lines, fmt.Sprintf("  piece %d: %s (%s)", g.Piece, describePlace(g.Place), describeView(g.Place)))
		}
		if len(g.Repairs) > 0 {
			lines = append(lines, "    repaired: "+strings.Join(g.Repairs, "; "))
		}
	}
	return lines
}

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

func describeValue(f extract.Finding) string {
	if f.Text != "" {
		return strconv.Quote(f.Text)
	}
	return cmp.Or(f.W, "traces of a keyed mark")
}

func describePlace(p extract.Place) string {
	s := p.Path
	if p.Address != "" {
		s += " at " + p.Address
	} else {
		s += ":" + strconv.Itoa(p.Line)
	}
	if p.Function != "" {
		s += " in " + p.Function
	}
	if p.File != "" {
		s += fmt.Sprintf(", %s:%d", p.File, p.Line)
	}
	return s
}

func describeView(p extract.Place) string {
	s := "from " + p.From
	if p.Arch != "" && p.Arch != p.From {
		s = "from " + p.Arch + " " + p.From
	}
	if p.Unflattened {
		s += ", through a dispatcher"
	}
	if p.Note != "" {
		s += " alone, as " + p.Note
	}
	return s
}
