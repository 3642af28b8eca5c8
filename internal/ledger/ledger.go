// Package ledger keeps the record of a vendor's copies, and traces a suspect to
// one of them by its hash or by its layout.
//
// A graph never runs, so whoever finds it can wipe it. Where a program's code
// lies cannot be changed so cheaply. A build therefore gives each copy its own
// order of packages, and records 256 landmarks of it: bits of code that hold a
// call or a reference to data. Finding them again takes only a search for bytes.
//
//	building   survey.go   a few links show which sites depend on the layout
//	           choose.go   the landmarks of one copy
//	           series.go   link, trace, check against the other lines, try again
//	           writer.go   append the line, once
//	tracing    read.go     read the lines
//	           search.go   find their sites in a suspect
//	           rule.go     decide between a mark and a candidate
//
// docs/ledger.md gives the rule and its reasons, and docs/format.md the line.
package ledger

import "github.com/gowm/gowm/mark"

// A Ledger holds the lines of any number of files. The zero Ledger has none.
// Once they are read, it is safe for concurrent use.
type Ledger struct {
	Damaged []Damage

	lines []*Line
	bySum map[string][]*Line
	sites siteSet
}

// add adds a line, unless it is of a copy that l has.
func (l *Ledger) add(line *Line) {
	if l.find(line) != nil {
		return
	}
	if l.bySum == nil {
		l.bySum = map[string][]*Line{}
	}
	l.lines, l.bySum[line.SHA256] = append(l.lines, line), append(l.bySum[line.SHA256], line)
	for i := range line.Landmarks() {
		l.sites.add(line.landmarks.at(i).site())
	}
}

// find returns the line that l has for the same copy as line, or nil.
func (l *Ledger) find(line *Line) *Line {
	for _, old := range l.bySum[line.SHA256] {
		if old.Value == line.Value {
			return old
		}
	}
	return nil
}

// Len returns how many copies l has a line for.
func (l *Ledger) Len() int { return len(l.lines) }

// Lines returns the lines whose values are wanted.
func (l *Ledger) Lines(wanted func(mark.Value) bool) (lines []*Line) {
	for _, line := range l.lines {
		if wanted(line.Value) {
			lines = append(lines, line)
		}
	}
	return lines
}
