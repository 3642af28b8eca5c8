package comparison

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/present/markup"
)

const (
	// Of a long stretch of rows with nothing shared, only this many at each end are shown.
	contextRows = 8

	// maxPairRows is the most rows of one pair.
	maxPairRows = 1000
)

// A row is a line of the origin beside one of the suspect. Either may be missing,
// and then has the number 0. A row with Elided stands for so many that are left out.
type row struct {
	Origin, Suspect compare.Line
	Elided          int
}

// sideBySide sets out two functions so that lines that begin with the same shared token have one row.
func sideBySide(origin, suspect []compare.Line) []row {
	var rows []row
	for len(origin)+len(suspect) > 0 {
		var r row
		takeOrigin, takeSuspect := nextSides(origin, suspect)
		if takeOrigin {
			r.Origin = shorten(origin[0])
			origin = origin[1:]
		}
		if takeSuspect {
			r.Suspect = shorten(suspect[0])
			suspect = suspect[1:]
		}
		rows = append(rows, r)
	}
	rows = elide(rows)
	if len(rows) > maxPairRows {
		rows = append(rows[:maxPairRows], row{Elided: len(rows) - maxPairRows})
	}
	return rows
}

// nextSides says which sides give their next line to a row. A line with shared code
// waits for the other side to come to the same token.
func nextSides(origin, suspect []compare.Line) (takeOrigin, takeSuspect bool) {
	if len(origin) == 0 || len(suspect) == 0 {
		return len(origin) > 0, len(suspect) > 0
	}
	inOrigin := firstShared(origin[0])
	inSuspect := firstShared(suspect[0])
	return inOrigin <= inSuspect, inSuspect <= inOrigin
}

// firstShared returns the [compare.Part.Shared] of a line's first shared part, or 0 if it has none.
func firstShared(line compare.Line) int {
	for _, part := range line.Parts {
		if part.Shared > 0 {
			return part.Shared
		}
	}
	return 0
}

func (r row) isShared() bool { return firstShared(r.Origin) > 0 || firstShared(r.Suspect) > 0 }

// elide leaves out the middle of each long stretch of rows with nothing shared.
func elide(rows []row) []row {
	var kept []row
	for len(rows) > 0 {
		n := slices.IndexFunc(rows, row.isShared)
		if n < 0 {
			n = len(rows)
		}
		if n > 3*contextRows {
			kept = append(kept, rows[:contextRows]...)
			kept = append(kept, row{Elided: n - 2*contextRows})
			rows = rows[n-contextRows:]
			continue
		}
		n = max(n, 1)
		kept = append(kept, rows[:n]...)
		rows = rows[n:]
	}
	return kept
}

// shorten drops the parts of a line that come after as much as is shown of one.
// [markup.Code] cuts a single part that is too long.
func shorten(line compare.Line) compare.Line {
	length := 0
	for i, part := range line.Parts {
		if length > markup.MaxCode {
			line.Parts = append(line.Parts[:i:i], compare.Part{Text: " […]"})
			break
		}
		length += utf8.RuneCountInString(strings.TrimLeft(part.Text, "\t"))
	}
	return line
}
