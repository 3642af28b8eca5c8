package extract

import (
	"slices"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/mark"
)

// This file holds a program's graphs and the ledger against one another. Graphs can be
// moved into another customer's copy, and a layout cannot. A line that is not
// authenticated could have been edited by anyone, and graphs cannot be made without the key.
//
// No reason here gives a customer's value, since a report may be handed to the accused.

const (
	reasonMovedIn = "the layout is that of another customer's copy, so these graphs were moved in"
	reasonNotOwn  = "the layout is not that of this customer's copy of the release, and is nearer to another's; " +
		"the graphs may have been moved in, or the copy's line may be missing"
	warningNoLine = "only the graphs name this customer, since none of their lines matches the layout; " +
		"this may be another program that was built on a marked library, a copy whose line is missing, or too small a part of one"
	reasonChangedLine = "the line has been changed since gowm wrote it: it has the hash of a file whose keyed mark " +
		"names another customer; restore it from a backup"
)

// A keyedValue is what the graphs in one program say under one key. The scan has these
// even for the values that [Options.Only] keeps out of its findings.
type keyedValue struct {
	subject subject
	key     string // its fingerprint
	value   mark.Value
}

// dropChangedLines finds the lines that are shown to be false by a file that has their
// hash. Each is listed as skipped, and names nobody in any file.
func (s *scan) dropChangedLines() {
	changed := map[*ledger.Line]bool{}
	for file, matches := range s.matches {
		for _, m := range matches {
			if m.Hash && !m.Line.Authenticated && s.namesOnlyOthers(subject{file, m.span}, m.Line) {
				changed[m.Line] = true
			}
		}
	}
	for line := range changed {
		s.skipLine(line.File, line.Number, reasonChangedLine)
	}
	for file, matches := range s.matches {
		s.matches[file] = slices.DeleteFunc(matches, func(m fileMatch) bool { return changed[m.Line] })
	}
}

// namesOnlyOthers reports whether a program's graphs name some customer under a line's
// key, and not the line's own.
func (s *scan) namesOnlyOthers(program subject, line *ledger.Line) bool {
	namesOther := false
	for _, v := range s.keyedValues {
		if v.key != line.Key || v.subject.file != program.file || !v.subject.span.Overlaps(program.span) {
			continue
		}
		if v.value == line.Value {
			return false
		}
		namesOther = true
	}
	return namesOther
}

// weigh gives the mark of some graphs a Reason if the layout speaks against it, or a
// Warning if the layout could have confirmed it and does not.
func (s *scan) weigh(f *finding) {
	matches := s.matchesOf(f)
	if slices.ContainsFunc(matches, func(m fileMatch) bool { return f.has(m.Line.Value) }) {
		return
	}
	// A line under another key is another vendor's, as the graphs may be a library
	// author's. And the layout of a program inside this one says nothing against it.
	matches = slices.DeleteFunc(matches, func(m fileMatch) bool { return m.Line.Key != f.Key || m.inner })
	if slices.ContainsFunc(matches, func(m fileMatch) bool { return m.Doubt == "" }) {
		f.Reason = reasonMovedIn
		return
	}
	if f.From != FromMachineCode {
		return
	}

	// What is left are other customers' candidates. One may be a chance neighbour, so it
	// counts only if it shows the release, and this customer's copy of that looks otherwise.
	own := s.programLines(f)
	for _, m := range matches {
		ofRelease := slices.DeleteFunc(slices.Clone(own), func(line *ledger.Line) bool { return !line.SameRelease(m.Line) })
		if m.ShowsRelease() && allHaveLayouts(ofRelease) {
			f.Reason = reasonNotOwn
			return
		}
	}
	if allHaveLayouts(own) {
		f.Warning = warningNoLine
	}
}

// programLines returns the lines of the programs that were made for f's customer, under f's key.
func (s *scan) programLines(f *finding) []*ledger.Line {
	value, _ := f.Value()
	var lines []*ledger.Line
	for _, line := range s.ledger.Lines {
		isProgram := line.Kind == ledger.Layout || line.Kind == ledger.Hash
		if isProgram && line.Key == f.Key && line.Value == value {
			lines = append(lines, line)
		}
	}
	return lines
}

// allHaveLayouts reports whether there are lines, and each has a layout. A copy that
// is known by its hash alone could have any layout that the ledger lacks.
func allHaveLayouts(lines []*ledger.Line) bool {
	return len(lines) > 0 && !slices.ContainsFunc(lines, func(line *ledger.Line) bool { return line.Kind != ledger.Layout })
}

// matchesOf returns what the ledger says of the program that f is in, the best first.
func (s *scan) matchesOf(f *finding) []fileMatch {
	var matches []fileMatch
	file := f.subject.file
	for _, m := range s.matches[file] {
		if m.span.Overlaps(f.subject.span) {
			matches = append(matches, m)
		}
	}
	if len(matches) > 0 {
		return matches
	}

	// In a dump, a program's code need not all follow its header. So the dump's own
	// match counts if it takes in the program's bytes, or if it agrees with the graphs.
	for outer := range file.In.Outward() {
		span, ok := file.SpanIn(outer)
		if !ok {
			continue
		}
		for _, m := range s.matches[outer] {
			if !m.Hash && !m.inner && (m.span.Overlaps(span) || f.has(m.Line.Value)) {
				matches = append(matches, m)
			}
		}
	}
	return matches
}
