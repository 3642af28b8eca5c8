package extract

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/read/walk"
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

func (s *scan) readLedgers() (err error) {
	if len(s.Ledgers) > 0 {
		s.matches = map[string][]ledger.Match{}
		s.ledger, err = ledger.Read(s.Ledgers...)
	}
	return err
}

// trace matches a file's bytes with the ledger, and reports whether that gave anything.
func (s *scan) trace(ctx context.Context, f walk.File) bool {
	if s.ledger == nil {
		return false
	}
	matches, err := s.ledger.Trace(ctx, io.NewSectionReader(f, 0, f.Size), f.Size)
	if err != nil {
		s.skip(f.Path, err.Error())
	}
	if len(matches) > 0 {
		s.locked(func() { s.matches[f.Path] = matches })
	}
	return len(matches) > 0
}

// concludeLedger weighs the marks of graphs against what the ledger says of the
// same files, and adds the ledger's own findings.
func (s *scan) concludeLedger() {
	if s.ledger == nil {
		return
	}
	r := &s.result
	r.Ledgers, r.Copies = s.Ledgers, s.ledger.Len()
	for _, d := range s.ledger.Damaged {
		s.skip(fmt.Sprintf("%s:%d", d.File, d.Number), d.Err.Error())
	}
	s.dropContainers()
	graphs := r.Marks
	r.Marks = []Finding{}
	for _, f := range graphs {
		s.weigh(&f)
		s.add(f)
	}
	for path, matches := range s.matches {
		for _, m := range matches {
			f := Finding{
				Place: Place{Path: path, From: "layout"}, Keyed: true, Key: m.Line.Key,
				Reason: m.Doubt, Ledger: newMatch(&m), Graphs: []Graph{},
			}
			if m.Hash && !m.ByLayout() {
				f.From = "hash"
			}
			f.W, f.Text = spell(m.Line.Value)
			if s.Only == nil || *s.Only == m.Line.Value {
				s.add(f)
			}
		}
	}
}

// dropContainers reports a program once, though a disk image or a dump that it
// was found in has its bytes too.
func (s *scan) dropContainers() {
	for path, inner := range s.matches {
		for outer, ok := container(path); ok; outer, ok = container(outer) {
			if matches, ok := s.matches[outer]; ok {
				s.matches[outer] = slices.DeleteFunc(matches, func(m ledger.Match) bool {
					return slices.ContainsFunc(inner, func(in ledger.Match) bool {
						return in.Line == m.Line && in.Held >= m.Held && (in.Doubt == "" || m.Doubt != "")
					})
				})
			}
		}
	}
}

// container returns the path of the file that path was found in.
func container(path string) (string, bool) {
	i := strings.LastIndexByte(path, '!')
	return path[:max(i, 0)], i >= 0
}

// weigh gives the mark of some graphs a Reason if the layout speaks against it, or
// a Warning if the layout should speak for it and does not. Graphs can be moved
// into another copy, and a layout cannot.
func (s *scan) weigh(f *Finding) {
	lines := s.ledger.Lines(f.has)
	matches := s.matches[f.Path]
	for outer, ok := container(f.Path); ok && len(matches) == 0; outer, ok = container(outer) {
		matches = s.matches[outer]
	}
	own := slices.IndexFunc(matches, func(m ledger.Match) bool { return f.has(m.Line.Value) })
	// A copy without a layout of its own could be any that the ledger does not know.
	hasLayout := len(lines) > 0 && !slices.ContainsFunc(lines, func(l *ledger.Line) bool { return l.Landmarks() == 0 })
	switch {
	case own >= 0:
	case len(matches) > 0 && matches[0].Doubt == "":
		// Any other mark is someone else's, such as that of a library's author.
		if best := matches[0].Line; len(lines) > 0 || f.Key == best.Key {
			f.Reason = fmt.Sprintf("the layout is that of %v, so these graphs were moved in from another copy", best.Value)
		}
	case !hasLayout || f.From != "machine code":
	case len(matches) > 0:
		f.Reason = fmt.Sprintf("the layout is not this value's, and is nearest to that of %v; the graphs may have been moved in, or the copy's line may be missing", matches[0].Line.Value)
	default:
		f.Warning = "the ledger has this value with another layout; this copy's line is missing, too little of its code is here, or its graphs were moved"
	}
}
