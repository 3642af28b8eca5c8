package extract

import (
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
	Time    string `json:"time"`
	Program string `json:"program"`
	Target  string `json:"target"`
	SHA256  string `json:"sha256"`

	Identical bool `json:"identical"` // the file has that SHA-256

	// Of the line's landmarks: how many the file holds, how many it has in another
	// form, how many it must hold, and how many there are.
	Matched   int `json:"matched"`
	Differ    int `json:"differ"`
	Needed    int `json:"needed"`
	Landmarks int `json:"landmarks"`

	// Next is the best line of another value, unless none matches at all.
	Next *Match `json:"next,omitempty"`
}

func newMatch(m *ledger.Match) *Match {
	if m == nil {
		return nil
	}
	l := m.Line
	match := &Match{
		File: l.File, Line: l.Number, Time: l.Time, Program: l.Program, Target: l.Target, SHA256: l.SHA256,
		Identical: m.Hash, Matched: m.Held, Differ: m.Differ, Needed: l.Needed, Landmarks: l.Landmarks(), Next: newMatch(m.Next),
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
