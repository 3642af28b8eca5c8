// Package ledger keeps the file in which a vendor records who got which copy.
//
// A ledger has one line of JSON for each copy. Every line says the same things
// about its copy: the customer's value, the program, the release, the time and a
// hash. Its [Kind] says what else it holds by which to know the copy again. This
// package stores that [Evidence], and never looks into it.
//
//	w, err := ledger.Open("ledger.jsonl")
//	err = w.Add(key, ledger.Entry{Value: acme, Kind: ledger.Hash, SHA256: sum})
//
//	l, err := ledger.Read(keys, "ledger.jsonl")
//	for _, line := range l.Lines { ... }
//
// A line has a checksum, which shows damage to anyone, and a MAC, which shows a
// deliberate change to whoever has the key. docs/format.md specifies both.
//
// The packages below this one deal with lines of the kind [Layout]: fingerprint
// describes a layout and measures a suspect against it, trace judges those
// measurements, and series finds a layout for each new copy.
package ledger

import (
	"fmt"
	"slices"

	"github.com/gowm/gowm/mark"
)

// A Kind says what evidence a line holds. To add one, name it here and in [kinds],
// give its evidence to [Writer.Add], and get it back with [Decode].
type Kind string

const (
	Hash   Kind = "hash"   // none: the copy is known by its SHA-256 alone
	Layout Kind = "layout" // where a program's code lies
	Order  Kind = "order"  // the order of the functions in a copy of source
)

var kinds = []Kind{Hash, Layout, Order}

// A Line is the record of one copy.
type Line struct {
	File   string // the ledger that it was read from
	Number int    // in File, from 1

	Version  int
	Kind     Kind
	Value    mark.Value
	Time     string // as RFC 3339 has it, or "" if a line of version 1 has anything else
	Key      string // the key's fingerprint
	Program  string
	Target   string // such as linux/amd64, or ""
	Release  string // "" if it is not known
	SHA256   string
	Evidence Evidence

	// Authenticated is set if the line's key was given to [Read], and shows that the
	// line is as gowm wrote it. Lines of versions 1 and 2 have no MAC, and never are.
	Authenticated bool

	mac, check string
}

// SameRelease reports whether two lines are of one release of one program, for one
// target and under one key.
func (l *Line) SameRelease(other *Line) bool {
	return l.Key == other.Key && l.Program == other.Program && l.Target == other.Target && l.Release == other.Release
}

// A Problem is a line that cannot be used.
type Problem struct {
	File    string
	Number  int
	Changed bool // it is whole, but not as gowm wrote it; otherwise it is damaged
	Err     error
}

func (p Problem) String() string { return fmt.Sprintf("%s:%d: %v", p.File, p.Number, p.Err) }

// A Ledger holds the lines of any number of files, in the order in which they were
// read. A line that is repeated is there once. The zero Ledger has none.
type Ledger struct {
	Lines    []*Line
	Problems []Problem

	bySum map[string][]*Line
}

// add adds a line, unless it repeats one that l has.
func (l *Ledger) add(line *Line) {
	for _, old := range l.bySum[line.SHA256] {
		if old.Value == line.Value && old.check == line.check && old.mac == line.mac {
			return
		}
	}
	if l.bySum == nil {
		l.bySum = map[string][]*Line{}
	}
	l.Lines = append(l.Lines, line)
	l.bySum[line.SHA256] = append(l.bySum[line.SHA256], line)
}

// Copies returns how many different copies l has a line for. A copy has several
// lines if it was shipped in several releases.
func (l *Ledger) Copies() int {
	count := 0
	for _, lines := range l.bySum {
		values := map[mark.Value]bool{}
		for _, line := range lines {
			values[line.Value] = true
		}
		count += len(values)
	}
	return count
}

// Decode returns what decode makes of each line of one kind. A line that decode
// refuses is moved from l.Lines to l.Problems.
func Decode[T any](l *Ledger, kind Kind, decode func(*Line) (T, error)) []T {
	var decoded []T
	var kept []*Line
	for _, line := range l.Lines {
		if line.Kind == kind {
			value, err := decode(line)
			if err != nil {
				l.Problems = append(l.Problems, Problem{File: line.File, Number: line.Number, Err: err})
				l.bySum[line.SHA256] = slices.DeleteFunc(l.bySum[line.SHA256], func(old *Line) bool { return old == line })
				continue
			}
			decoded = append(decoded, value)
		}
		kept = append(kept, line)
	}
	l.Lines = kept
	return decoded
}
