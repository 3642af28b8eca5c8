// Package ledger keeps the record of a vendor's copies, and traces a suspect to
// one of them by its hash or by its layout.
//
// A graph never runs, so whoever finds it can wipe it, and a call or a table can be
// rewritten in place. Where a program's code lies cannot be changed so cheaply. A
// build therefore gives each copy its own order of packages, and records up to 384 sites:
// hashes of a few bytes of code, each with its place. Finding them again takes only
// a search for bytes. A suspect is that copy if the sites lie at the recorded
// distances from one another, in enough parts of the code.
//
//	building   survey.go   compare a copy with go build's layout, to see what moved
//	           choose.go   the sites of one copy, and how many a suspect needs
//	           series.go   link, check against the other lines, try again
//	           writer.go   append the line, once
//	tracing    read.go     read the lines
//	           search.go   find their sites in a suspect
//	           place.go    see which are in their places
//	           stretch.go  the same for lines of version 1, which have no places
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
	for i := range line.Sites() {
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
