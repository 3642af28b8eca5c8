package extract

import (
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/mark"
)

// A Match says how far a file agrees with a line of a ledger.
type Match struct {
	File string `json:"file"` // the ledger
	Line int    `json:"line"`

	// What the line says of its copy. It has W or Text.
	W       string `json:"w,omitempty"`
	Text    string `json:"text,omitempty"`
	Time    string `json:"time"` // the vendor's own record; "" if the line has no proper time
	Program string `json:"program"`
	Target  string `json:"target"`  // "" if it is not known
	Release string `json:"release"` // likewise
	SHA256  string `json:"sha256"`

	// Authenticated is set if one of the scan's keys shows that the line is as gowm wrote
	// it. That takes the line's own key, and a line of version 3 or later.
	Authenticated bool `json:"authenticated"`

	Version int `json:"version"` // of the line; one of version 1 has no parts

	Identical bool `json:"identical"` // the file, or a slice of a universal file, has that SHA-256

	// Of the parts of the line's code: how many the file has in their places, how many
	// it has only elsewhere, how many are needed for a mark by place, and how many there
	// are. NeededParts is 0 if the line claims nothing by place alone.
	InPlace     int `json:"in_place"`
	OutOfPlace  int `json:"out_of_place"`
	NeededParts int `json:"needed_parts"`
	Parts       int `json:"parts"`

	// Runs says where the file has the line's code, for a drawing.
	Runs []Run `json:"-"`

	// Of the line's landmarks: how many match in the file, how many it has in another
	// form, how many are needed for a mark by landmarks, and how many there are.
	Matched   int `json:"matched"`
	Differ    int `json:"differ"`
	Needed    int `json:"needed"`
	Landmarks int `json:"landmarks"`

	// Order is set for a finding that is from [FromOrder], whose other counts are 0.
	Order *OrderMatch `json:"order,omitempty"`

	// Next is the best line of another value, unless none matches at all.
	Next *Match `json:"next,omitempty"`
}

// A Run is a stretch of a copy's code that a file has in one piece.
type Run struct {
	Expected, Found int64 // the offsets in the file at which it should start, and does
	Size            int64
}

// lineMatch returns a Match with what a line says of its copy, and no counts.
func lineMatch(l *ledger.Line) *Match {
	match := &Match{
		File: l.File, Line: l.Number, Version: l.Version, Authenticated: l.Authenticated,
		Time: l.Time, Program: l.Program, Target: l.Target, Release: l.Release, SHA256: l.SHA256,
	}
	match.W, match.Text = spell(l.Value)
	return match
}

// newMatch returns the public form of m, or nil if that is nil.
func newMatch(m *trace.Match) *Match {
	if m == nil {
		return nil
	}
	match := lineMatch(m.Line)
	match.Identical = m.Hash
	match.Next = newMatch(m.Next)
	if !m.HasLayout() {
		return match
	}

	match.InPlace = m.InPlace.Len()
	match.OutOfPlace = m.OutOfPlace.Len()
	match.NeededParts = m.Layout.NeededParts
	match.Parts = m.Layout.Parts().Len()
	match.Matched = m.Matched
	match.Differ = m.Differ
	match.Needed = m.Layout.Needed
	match.Landmarks = m.Layout.Later
	for _, run := range m.Runs {
		match.Runs = append(match.Runs, Run(run))
	}
	return match
}

// spell returns v as the fields W and Text have it.
func spell(v mark.Value) (w, text string) {
	if v.Text() != "" {
		return "", v.Text()
	}
	return v.String(), ""
}

func (f Finding) has(v mark.Value) bool {
	w, text := spell(v)
	return f.W == w && f.Text == text
}
