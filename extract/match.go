package extract

import (
	"strings"

	"github.com/gowm/gowm/internal/ledger"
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
	Target  string `json:"target"` // "" if it is not known
	SHA256  string `json:"sha256"`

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

	// Next is the best line of another value, unless none matches at all.
	Next *Match `json:"next,omitempty"`
}

// A Run is a stretch of a copy's code that a file has in one piece.
type Run struct {
	Expected, Found int64 // the offsets in the file at which it should start, and does
	Size            int64
}

func newMatch(m *ledger.Match) *Match {
	if m == nil {
		return nil
	}
	l := m.Line
	match := &Match{
		File: l.File, Line: l.Number, Time: l.Time, Program: l.Program, Target: strings.Trim(l.Target, "/"), SHA256: l.SHA256,
		Identical: m.Hash, Matched: m.Matched, Differ: m.Differ, Needed: l.Needed, Landmarks: l.Landmarks(), Next: newMatch(m.Next),
		Version: l.Version, InPlace: m.InPlace, OutOfPlace: m.OutOfPlace, NeededParts: l.NeededParts, Parts: l.Parts(),
	}
	for _, run := range m.Runs {
		match.Runs = append(match.Runs, Run(run))
	}
	match.W, match.Text = spell(l.Value)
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
