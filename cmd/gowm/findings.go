package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/text"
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
	if hex := text.Hex(f.W); hex != "" {
		lines = slices.Insert(lines, 1, "  in hex "+hex)
	}
	if v, _ := f.Value(); v.IsDigest() {
		lines = append(lines, "  this is the digest of a longer text; -ledger gives that text, and -text checks one")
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
	lines = append(lines, describeHistory(f.History)...)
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

// describeHistory returns a line for each commit that added or removed a mark.
func describeHistory(h *extract.History) (lines []string) {
	if h == nil {
		return nil
	}
	if h.First == nil {
		lines = append(lines, fmt.Sprintf("  in the git history, as the blob %s, of which no commit is known", h.Blob))
	} else {
		lines = append(lines, "  first in "+describeCommit(h.First))
	}
	if h.Removed != nil {
		lines = append(lines, "  removed in "+describeCommit(h.Removed))
	}
	if h.Restored != nil {
		lines = append(lines, "  added again in "+describeCommit(h.Restored))
	}
	if h.CheckedOut != "" {
		lines = append(lines, "  in the checked-out files: "+h.CheckedOut)
	}
	return lines
}

func describeCommit(c *extract.Commit) string {
	date := "dated " + c.Date
	if c.Date == "" {
		date = "of unknown date"
	}
	s := fmt.Sprintf("commit %s, %s, by %s", c.ID, date, c.Author)
	if c.OffBranch {
		s += "; it is on no branch, as a stash is"
	}
	if c.Cut {
		s += "; the history is cut short there, so it may have been an earlier commit"
	}
	return s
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
