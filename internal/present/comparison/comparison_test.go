package comparison

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/compare"
)

// code returns a line for each number, which is the place of its first shared token.
func code(places ...int) []compare.Line {
	var lines []compare.Line
	for i, place := range places {
		lines = append(lines, compare.Line{Number: i + 1, Parts: []compare.Part{{Text: "x", Shared: place}}})
	}
	return lines
}

func TestSideBySide(t *testing.T) {
	tests := []struct {
		name            string
		origin, suspect []compare.Line
		want            string // the numbers in each row
	}{
		{"a line was added", code(1, 5), code(1, 0, 5), "1|1 0|2 2|3"},
		{"a line was changed", code(1, 0, 5), code(1, 0, 5), "1|1 2|2 3|3"},
		{"a line was wrapped", code(1, 9), code(1, 4, 6, 9), "1|1 0|2 0|3 2|4"},
		{"a long stretch is not shared", code(1), code(append([]int{1}, make([]int, 30)...)...), "1|1 0|2 0|3 0|4 0|5 0|6 0|7 0|8 0|9 (14) 0|24 0|25 0|26 0|27 0|28 0|29 0|30 0|31"},
	}
	for _, test := range tests {
		var got []string
		for _, r := range sideBySide(test.origin, test.suspect) {
			if r.Elided > 0 {
				got = append(got, fmt.Sprintf("(%d)", r.Elided))
			} else {
				got = append(got, fmt.Sprintf("%d|%d", r.Origin.Number, r.Suspect.Number))
			}
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %s, want %s", test.name, got, test.want)
		}
	}
}

func write(t *testing.T, r *compare.Result) string {
	var page strings.Builder
	if err := Write(&page, r, Run{}); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestTextFromEitherSideIsEscaped(t *testing.T) {
	const hostile = "<script>\u202e\x1b"
	lines := []compare.Line{{Number: 1, Parts: []compare.Part{{Text: hostile}, {Text: hostile, Shared: 1}}}}
	inSource := compare.Place{File: hostile, Function: hostile, Commit: hostile, Date: hostile, Code: lines}
	inProgram := compare.Place{File: hostile, Function: hostile, Package: hostile, Source: hostile}
	pairs := []compare.Pair{{Suspect: inSource, Origin: inSource, Of: 1}, {Suspect: inProgram, Origin: inSource}}
	skips := []compare.Skip{{Path: hostile, Reason: hostile}}
	side := compare.Side{Path: hostile, Commit: hostile, Remote: hostile}
	page := write(t, &compare.Result{
		Shared: pairs, Candidates: pairs, Skipped: skips, NotSubtracted: skips, Subtracted: []string{hostile},
		Uses:    []compare.Use{{Module: hostile, Version: hostile, File: hostile, Commit: hostile}},
		Notices: []compare.Notice{{Origin: hostile, Copyright: hostile, Found: hostile}, {Suspect: hostile}},
		Marks:   []compare.Mark{{W: "12", Suspect: inProgram, Origin: inSource}},
		Origin:  side, Suspects: []compare.Side{side},
	})
	if strings.Contains(page, "<script") || strings.ContainsAny(page, "\u202e\x1b") || !strings.Contains(page, "&lt;script") {
		t.Error(page)
	}
}

func TestFullPageSaysWhatItLeavesOut(t *testing.T) {
	place := compare.Place{File: "a.go", Code: code(slices.Repeat([]int{1}, maxPairRows)...)}
	const fit = maxRows / maxPairRows
	page := write(t, &compare.Result{Shared: slices.Repeat([]compare.Pair{{Suspect: place, Origin: place, Of: 1}}, fit+3)})
	if !strings.Contains(page, fmt.Sprint(fit+3, " functions")) || !strings.Contains(page, "3 more are not on this page") {
		t.Error(page[:strings.Index(page, `id="pair-1"`)])
	}
}
