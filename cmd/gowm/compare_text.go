package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gowm/gowm/compare"
	"github.com/gowm/gowm/internal/present/comparison"
	"github.com/gowm/gowm/internal/text"
)

// maxCandidatesShown is the most candidates that are listed, other than in JSON.
const maxCandidatesShown = 10

// describeComparison returns a line for each thing that was found.
func describeComparison(r *compare.Result) []string {
	var lines []string
	for _, p := range r.Shared {
		label := "shared"
		if p.Test {
			label = "shared test"
		}
		lines = append(lines, label+": "+describePair(p))
	}
	for _, p := range r.Candidates[:min(len(r.Candidates), maxCandidatesShown)] {
		lines = append(lines, fmt.Sprintf("candidate: %s; %s", describePair(p), p.Reason))
	}
	for _, u := range r.Uses {
		line := fmt.Sprintf("uses: %s, by %s", strings.TrimSpace(u.Module+" "+u.Version), u.File)
		if u.Commit != "" {
			line += fmt.Sprintf(" in commit %.12s", u.Commit)
		}
		lines = append(lines, line)
	}
	for _, n := range r.Notices {
		lines = append(lines, describeNotice(n))
	}
	for _, m := range r.Marks {
		lines = append(lines, fmt.Sprintf("mark: both %s and %s hold the plain mark %s", m.Suspect.File, m.Origin.File, m.W))
	}
	return lines
}

func describePair(p compare.Pair) string {
	return fmt.Sprintf("%s ~ %s: %s", describeSide(p.Suspect), describeSide(p.Origin), comparison.Extent(p))
}

// describeSide returns where one function of a pair is.
func describeSide(p compare.Place) string {
	where := fmt.Sprintf("%s:%d %s", p.File, p.Line, p.Function)
	if p.Package != "" {
		where = fmt.Sprintf("%s %s.%s", p.File, p.Package, p.Function)
	}
	if p.Commit != "" {
		where += fmt.Sprintf(" (%.12s, %.10s)", p.Commit, cmp.Or(p.Date, "no date"))
	}
	return where
}

func describeNotice(n compare.Notice) string {
	label := "licence"
	what := "the text of " + n.Origin
	if n.Copyright != "" {
		label = "copyright"
		what = `"` + n.Copyright + `"`
	}
	switch {
	case n.Found == "":
		return fmt.Sprintf("%s: %s was not found in %s", label, what, n.Suspect)
	case n.InHistory:
		return fmt.Sprintf("%s: %s is only in the history, in %s", label, what, n.Found)
	}
	return fmt.Sprintf("%s: %s is in %s", label, what, n.Found)
}

// summarize returns the messages that follow the findings. The last is the verdict.
func (c *compareFlags) summarize(r *compare.Result) []string {
	lines := describeSkips(r.Skipped)
	lines = append(lines, describeNotSubtracted(r.NotSubtracted)...)
	for _, clone := range r.Origin.OtherClones {
		lines = append(lines, fmt.Sprintf("left out the origin's folder %s, which is another repository; if it is yours, name it as the origin", clone))
	}
	if r.Common > 0 {
		lines = append(lines, fmt.Sprintf("left out %s whose code is also in Go's own source, the origin's dependencies or -except", text.Count(r.Common, "function")))
	}
	if n := len(r.Candidates) - maxCandidatesShown; n > 0 && !c.json {
		lines = append(lines, fmt.Sprintf("left out %s; -json lists them all", text.Count(n, "more candidate")))
	}
	if slices.ContainsFunc(r.Shared, func(p compare.Pair) bool { return p.Origin.Commit+p.Suspect.Commit != "" }) {
		lines = append(lines, "the dates of commits are their authors' own word; anyone can set them")
	}

	var read compare.Side
	for _, s := range r.Suspects {
		read.Sources += s.Sources
		read.Binaries += s.Binaries
	}
	lines = append(lines, fmt.Sprintf("compared %s and %s with %s of the origin; skipped %d",
		text.Count(read.Sources, "source file"), text.Count(read.Binaries, "program"), text.Count(r.Origin.Sources, "file"), len(r.Skipped)))
	return append(lines, comparisonVerdict(r)+emptyCaveat(r)+c.historyCaveat(r))
}

// emptyCaveat returns what the verdict must add about suspects that had nothing to
// compare, such as a download that failed.
func emptyCaveat(r *compare.Result) string {
	var empty []string
	for _, s := range r.Suspects {
		if s.Sources+s.Binaries == 0 {
			empty = append(empty, s.Path)
		}
	}
	if len(empty) == 0 || len(r.Skipped) > 0 {
		return ""
	}
	return fmt.Sprintf("; there is no Go source and no program in %s, and links in a folder are not followed", strings.Join(empty, ", "))
}

func describeSkips(skips []compare.Skip) []string {
	var lines []string
	for _, s := range skips {
		lines = append(lines, fmt.Sprintf("skipped %s: %s", s.Path, s.Reason))
	}
	return lines
}

// describeNotSubtracted returns a line for each reason, as a module may lack a hundred dependencies.
func describeNotSubtracted(missing []compare.Skip) []string {
	var list reasonList
	for _, m := range missing {
		list.add(m.Path, m.Reason)
	}
	return list.lines("could not subtract %s: %s")
}

func comparisonVerdict(r *compare.Result) string {
	var used, onceUsed []string
	for _, u := range r.Uses {
		if u.Commit == "" {
			used = append(used, u.Module)
		} else {
			onceUsed = append(onceUsed, u.Module)
		}
	}
	verdict := "no shared code found"
	if len(r.Shared) > 0 {
		verdict = "found " + comparison.Count(r.Shared).String()
	}
	switch {
	case len(r.Skipped) > 0 && len(r.Shared) > 0:
		verdict += "; what was skipped could hold more"
	case len(r.Skipped) > 0:
		verdict += " in what could be compared"
	case len(r.Shared) == 0 && len(r.Candidates) > 0:
		verdict += ", only " + text.Count(len(r.Candidates), "candidate")
	}
	hasPrograms := slices.ContainsFunc(r.Suspects, func(s compare.Side) bool { return s.Binaries > 0 })
	switch {
	case len(used) > 0:
		verdict += "; the suspect openly uses " + nameSome("the module", used)
	case len(onceUsed) > 0:
		verdict += "; the suspect's history shows open use of " + nameSome("the module", onceUsed)
	case hasPrograms && len(r.Shared)+len(r.Skipped) == 0:
		verdict += "; a program is compared only by its names, so try 'gowm extract' too"
	}
	return verdict
}

// historyCaveat returns what the verdict must add about history that was not read.
func (c *compareFlags) historyCaveat(r *compare.Result) string {
	sides := append([]compare.Side{r.Origin}, r.Suspects...)
	if c.history && r.Origin.Commits == 0 {
		return "; the origin is not the top of a git clone, so no history of it was read"
	}
	if slices.ContainsFunc(sides, func(s compare.Side) bool { return s.UnreadHistory }) {
		return "; the git history was not read, and -history reads it"
	}
	if i := slices.IndexFunc(sides, func(s compare.Side) bool { return s.Shallow }); i >= 0 {
		return "; " + sides[i].Path + " is a shallow clone, so earlier commits could hold more"
	}
	return ""
}
