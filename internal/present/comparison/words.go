package comparison

import (
	"fmt"
	"strings"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/text"
)

// isByName reports whether the suspect of a pair is a compiled program.
func isByName(p compare.Pair) bool { return p.Suspect.Package != "" }

// Extent says how much of a pair is shared, as the page and the command both put it.
func Extent(p compare.Pair) string {
	switch {
	case isByName(p):
		return "the same name"
	case p.Whole:
		return "the whole function, " + text.Count(p.Lines, "line")
	}
	return fmt.Sprintf("%d%% of the suspect's, %s", 100*p.Tokens/p.Of, text.Count(p.Lines, "line"))
}

// Totals count what is shared.
type Totals struct {
	Functions, Tests int // in source; the tests are among the functions
	Lines, Files     int

	Names, Programs int // a name counts once, however many programs have it
}

// Count returns the totals of some pairs.
func Count(pairs []compare.Pair) Totals {
	var t Totals
	files := map[string]bool{}
	names := map[[2]string]bool{}
	programs := map[string]bool{}
	for _, p := range pairs {
		if isByName(p) {
			names[[2]string{p.Origin.File, p.Origin.Function}] = true
			programs[p.Suspect.File] = true
			continue
		}
		t.Functions++
		t.Lines += p.Lines
		files[p.Suspect.File] = true
		if p.Test {
			t.Tests++
		}
	}
	t.Files = len(files)
	t.Names = len(names)
	t.Programs = len(programs)
	return t
}

// String returns the totals as the object of "found".
func (t Totals) String() string {
	var parts []string
	if t.Functions > 0 {
		part := fmt.Sprintf("shared code in %s: %s in %s", text.Count(t.Functions, "function"), text.Count(t.Lines, "line"), text.Count(t.Files, "file"))
		if t.Tests > 0 {
			part += fmt.Sprintf(", with %d of the functions in tests", t.Tests)
		}
		parts = append(parts, part)
	}
	if t.Names > 0 {
		parts = append(parts, fmt.Sprintf("the names of %d of the origin's functions in %s", t.Names, text.Count(t.Programs, "program")))
	}
	return strings.Join(parts, "; and ")
}
