package extract

import (
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// Value returns the value that f names. It reports false for a trace of a keyed
// mark, which names none.
func (f Finding) Value() (mark.Value, bool) { return unspell(f.W, f.Text) }

// Value returns the value that the line of the ledger has.
func (m Match) Value() (mark.Value, bool) { return unspell(m.W, m.Text) }

// unspell is the reverse of spell.
func unspell(w, text string) (mark.Value, bool) {
	if text != "" {
		v, err := mark.Text(text)
		return v, err == nil
	}
	v, err := mark.ParseNumber(w)
	return v, err == nil
}

// wanted reports whether findings of v are to be listed, given [Options.Only].
func (s *scan) wanted(v mark.Value) bool {
	if s.Only == nil || *s.Only == v {
		return true
	}
	// An accented letter has two spellings, and a mark may hold either.
	bothTexts := v.Text() != "" && s.Only.Text() != ""
	return bothTexts && text.Normalize(v.Text()) == text.Normalize(s.Only.Text())
}

// lengthen returns the long text whose digest under key is v, if the scan knows that
// text from [Options.Only] or from a ledger. Otherwise it returns v. The key vouches for
// the text, so a line that was changed cannot give the wrong one.
func (s *scan) lengthen(v mark.Value, key *mark.Key) mark.Value {
	if !v.IsDigest() {
		return v
	}
	isSource := func(long mark.Value) bool { return key.Shorten(long) == v }
	if s.Only != nil && isSource(*s.Only) {
		return *s.Only
	}
	if s.ledger != nil {
		for _, line := range s.ledger.Lines {
			if isSource(line.Value) {
				return line.Value
			}
		}
	}
	return v
}
