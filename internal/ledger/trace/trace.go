// Package trace says whose copy a suspect is, by its hash or by its layout.
//
// Package fingerprint measures a suspect against each line of a ledger, and defines
// the words site, part and landmark. This package judges those measures.
//
// The rule asks whether the suspect is a line's copy, and never whether that line is
// the best. So it does not depend on the true line being in the ledger. A line that
// meets the rule is a mark, and one that comes near is a candidate.
//
//	rule.go   what one line needs to be a mark, and what keeps a new copy apart from it
//	trace.go  every line of a ledger against one suspect
//
// docs/ledger.md gives the rule and its reasons.
package trace

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/fingerprint"
	"github.com/gowm/gowm/mark"
)

// maxCandidates is enough for both parents of a splice. Beyond those, a line
// that comes near is only a neighbour.
const maxCandidates = 2

// A Tracer matches suspects with the lines of a ledger that are of programs. It is
// safe for concurrent use.
type Tracer struct {
	lines []Match // each with its line and its layout, and nothing measured

	// The first trace builds the index, so a caller can get on with other work meanwhile.
	indexing sync.Once
	index    fingerprint.Index
}

// New prepares to trace by the lines of l. Any line whose layout is unsound is moved
// to l.Problems.
func New(l *ledger.Ledger) *Tracer {
	t := new(Tracer)
	t.lines = ledger.Decode(l, ledger.Layout, func(line *ledger.Line) (Match, error) {
		f, err := fingerprint.Decode(line)
		if err != nil {
			return Match{}, err
		}
		return Match{Line: line, Layout: fingerprint.Indexed{Fingerprint: f}}, nil
	})
	for _, line := range l.Lines {
		if line.Kind == ledger.Hash {
			t.lines = append(t.lines, Match{Line: line})
		}
	}
	return t
}

// buildIndex adds every line's layout to the index.
func (t *Tracer) buildIndex() {
	for i := range t.lines {
		if m := &t.lines[i]; m.HasLayout() {
			m.Layout = t.index.Add(m.Layout.Fingerprint)
		}
	}
}

// Trace returns the lines that the bytes of r may have come from, one for each
// value: the marks, and then the best candidates. Size is a hint of how many bytes
// there are.
func (t *Tracer) Trace(ctx context.Context, r io.Reader, size int64) ([]Match, error) {
	if len(t.lines) == 0 {
		return nil, nil
	}
	t.indexing.Do(t.buildIndex)
	hash := sha256.New()
	suspect, err := t.index.Search(ctx, io.TeeReader(r, hash), size)
	if err != nil {
		return nil, err
	}
	ranked := rank(t.measureAll(suspect, hex.EncodeToString(hash.Sum(nil))))

	var marks, candidates []Match
	for _, best := range ranked {
		if !best.WorthTelling() {
			break
		}
		m := *best // what is returned must not keep every line's match in memory
		m.Doubt = m.shortfall()
		if m.Doubt == "" {
			m.Doubt = rivalry(m, ranked)
		}
		if m.Doubt == "" {
			marks = append(marks, m)
		} else {
			candidates = append(candidates, m)
		}
	}
	// A line that comes near a mark, in the same code, is only its neighbour.
	candidates = slices.DeleteFunc(candidates, func(m Match) bool { return slices.ContainsFunc(marks, m.sharesCode) })

	told := append(marks, candidates[:min(len(candidates), maxCandidates)]...)
	for i := range told {
		told[i].addDetails(suspect, ranked)
	}
	return told, nil
}

// measureAll returns the match of every line that agrees at all with a suspect, whose
// SHA-256 is sum.
func (t *Tracer) measureAll(suspect *fingerprint.Suspect, sum string) []Match {
	if suspect.Hits < fingerprint.MinNeededParts {
		// Most files hold no code. Only their hash can match.
		var matches []Match
		for _, m := range t.lines {
			if m.Line.SHA256 == sum {
				m.Hash = true
				matches = append(matches, m)
			}
		}
		return matches
	}

	matches := slices.Clone(t.lines)
	var group sync.WaitGroup
	for share := range slices.Chunk(matches, len(matches)/runtime.GOMAXPROCS(0)+1) {
		group.Go(func() {
			for i := range share {
				m := &share[i]
				m.Hash = m.Line.SHA256 == sum
				if m.HasLayout() {
					m.Measure = suspect.Measure(m.Layout)
				}
			}
		})
	}
	group.Wait()
	return slices.DeleteFunc(matches, func(m Match) bool { return !m.Hash && m.End == 0 })
}

// rank returns each value's best match, with the best of those first.
func rank(matches []Match) []*Match {
	best := make(map[mark.Value]int, len(matches)) // indexes in matches
	for i := range matches {
		value := matches[i].Line.Value
		if old, seen := best[value]; !seen || compareOwn(&matches[i], &matches[old]) < 0 {
			best[value] = i
		}
	}
	// Equal matches stay in the order of the ledger.
	order := slices.SortedFunc(maps.Values(best), func(i, j int) int { return cmp.Or(compare(&matches[i], &matches[j]), i-j) })
	ranked := make([]*Match, len(order))
	for place, i := range order {
		ranked[place] = &matches[i]
	}
	return ranked
}

// compare orders matches from the best.
func compare(a, b *Match) int {
	return cmp.Or(
		b.certainty()-a.certainty(),
		b.InPlace.Len()-a.InPlace.Len(),
		b.Matched-a.Matched,
		a.Differ-b.Differ,
	)
}

// compareOwn orders the matches of one value from the best. A customer's releases have
// one order, so several may meet the rule. The suspect is then taken for the release
// that the least speaks against, and an authenticated line goes before its equal.
func compareOwn(a, b *Match) int {
	if a.certainty() != b.certainty() || a.certainty() < byLayout {
		return compare(a, b)
	}
	doubt := func(m *Match) int {
		if m.Line.Authenticated {
			return 0
		}
		return 1
	}
	return cmp.Or(a.SitesMoved-b.SitesMoved, a.Differ-b.Differ, doubt(a)-doubt(b), compare(a, b))
}

// rivalry says which other value's line matches the same code as well as m, which
// meets the rule. It returns "" if none does. It does not give that value, since a
// report with this reason may be handed to the accused.
func rivalry(m Match, ranked []*Match) string {
	for _, other := range ranked {
		if other.Line == m.Line {
			continue
		}
		asGood := other.Matched >= m.Matched && other.InPlace.Len() >= m.InPlace.Len() && other.OutOfPlace == 0
		rivalsLayout := !m.Hash && m.sharesCode(*other) && (other.ByLayout() || asGood)
		if other.Hash || rivalsLayout {
			return fmt.Sprintf("the line of another customer matches as well (%s:%d)", other.Line.File, other.Line.Number)
		}
	}
	return ""
}

// sharesCode reports whether two matches are claims on the same bytes.
func (m Match) sharesCode(other Match) bool {
	return m.Hash || other.Hash || other.Start < m.End && m.Start < other.End
}

// addDetails gives m its runs, and the best match of another value with its own.
func (m *Match) addDetails(suspect *fingerprint.Suspect, ranked []*Match) {
	if m.HasLayout() {
		m.Runs = suspect.Runs(m.Layout)
	}
	for _, other := range ranked {
		if other.Line != m.Line && other.End > 0 {
			next := *other
			next.Runs = suspect.Runs(next.Layout)
			m.Next = &next
			return
		}
	}
}
