package compare

import (
	"context"
	"maps"
	"slices"

	"github.com/gowm/gowm/internal/overlap"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/shape"
)

// A suspect is one tree that is compared with the origin. Each of its files is matched
// as it goes by, and only what matches is kept.
type suspect struct {
	*tree
	origin *origin

	// matches remembers the match of each different function, or nil, by
	// [overlap.Code.Key]. Most functions in a history come many times.
	matches map[uint64]*match

	pairs    []*pair
	past     map[lineage]*pair // in its histories: one for each function of the origin
	packages []*namesake       // of its programs

	uses    map[usage]*file // the first file that shows each
	open    []folder        // where a go.mod says that the origin's code is
	notices foundNotices
	marks   map[string]*function // the holder of each of the origin's marks, by its value
}

// A pair is a function of a suspect, and its match.
type pair struct {
	suspect *function
	match

	first  *file  // the earliest version in a history with such a pair, or nil
	known  []bool // for each of the suspect's tokens: other code has it too; see subtract.go
	reason string // why it is only a candidate; see judge.go
}

func newSuspect(t *tree, o *origin) *suspect {
	return &suspect{
		tree:    t,
		origin:  o,
		matches: map[uint64]*match{},
		past:    map[lineage]*pair{},
		uses:    map[usage]*file{},
		notices: foundNotices{licences: map[string][]*file{}, copyrights: map[string][]*file{}},
		marks:   map[string]*function{},
	}
}

// read finds the suspect's pairs, which are yet to be judged.
func (s *suspect) read(ctx context.Context) error {
	if err := s.tree.read(ctx, s.visit); err != nil {
		return err
	}
	s.matches = nil

	// A pair in the history is listed by itself only if the files no longer show as much.
	gone := maps.Clone(s.past)
	for _, p := range s.pairs {
		old := s.past[p.origin.lineage()]
		if old == nil {
			continue
		}
		p.first = old.suspect.file
		if p.strength() >= old.strength() {
			delete(gone, p.origin.lineage())
		}
	}
	s.pairs = slices.AppendSeq(s.pairs, maps.Values(gone))
	s.pairs = slices.DeleteFunc(s.pairs, func(p *pair) bool { return s.isReplacement(p.suspect.file) })
	slices.SortFunc(s.pairs, func(a, b *pair) int { return earliestFunction(a.suspect, b.suspect) })
	return nil
}

func (s *suspect) visit(ctx context.Context, f *file, content walk.File) {
	if len(content.Programs) > 0 || content.Kind == input.Wasm {
		s.readProgram(ctx, f, content)
	}
	if content.Kind != input.Text {
		return
	}
	data, ok := s.readText(content)
	if !ok {
		return
	}
	isOpen := s.noteUses(f, data)
	if !isOpen {
		s.noteNotices(f, data)
	}

	hasGoName := source.HasGoName(content.Name)
	if !hasGoName && !source.LooksLikeGo(data) {
		return
	}
	s.c.locked(func() { s.side.Sources++ })
	// What the origin itself has from others is not its own, wherever the suspect got it.
	_, isForeign := s.origin.foreign.openCopy(f.name)
	if isOpen || isForeign || !s.fits(content, data) {
		return
	}
	s.noteSourceMarks(f, data)
	if !hasGoName {
		data = withoutMarkup(data)
	}
	s.matchSource(f, content, data)
}

// matchSource keeps the functions in src that have a match.
func (s *suspect) matchSource(f *file, content walk.File, src []byte) {
	var found []*pair
	for _, parsed := range longFunctions(shape.Read(src)) {
		code := overlap.NewCode(src, parsed)
		if m := s.match(code); m != nil {
			fn := newFunction(f, parsed)
			fn.code = code
			fn.text = newExcerpt(src, parsed)
			found = append(found, &pair{suspect: fn, match: *m})
		}
	}
	if len(found) == 0 {
		return
	}
	f.generated = isGenerated(src)
	f.sha256 = s.digest(content)
	s.c.locked(func() {
		for _, p := range found {
			s.keep(p)
		}
	})
}

// match is [origin.match], with a memory.
func (s *suspect) match(code *overlap.Code) *match {
	key := code.Key()
	var m *match
	var known bool
	s.c.locked(func() { m, known = s.matches[key] })
	if !known {
		m = s.origin.match(code)
		s.c.locked(func() { s.matches[key] = m })
	}
	return m
}

// keep records a pair. Of the versions in a history it keeps the earliest among the
// most convincing, as that is the nearest to when the code was taken.
func (s *suspect) keep(p *pair) {
	if !p.suspect.file.inHistory() {
		s.pairs = append(s.pairs, p)
		return
	}
	old := s.past[p.origin.lineage()]
	switch {
	case old == nil, p.strength() > old.strength():
		s.past[p.origin.lineage()] = p
	case p.strength() == old.strength() && earliestFunction(p.suspect, old.suspect) < 0:
		s.past[p.origin.lineage()] = p
	}
}

// conclude adds all that was found in the suspect to r.
func (s *suspect) conclude(r *Result) {
	var shared []*pair
	listed := judge(s.pairs)
	r.Common += len(s.pairs) - len(listed)
	for _, p := range listed {
		if p.reason == "" {
			shared = append(shared, p)
		}
		r.add(p.describe(s.c.Evidence))
	}
	for _, n := range s.packages {
		for _, p := range n.judge(s.c.commonNames) {
			r.add(p)
		}
	}
	r.Uses = append(r.Uses, s.listUses()...)
	r.Notices = append(r.Notices, s.listNotices(shared)...)
	r.Marks = append(r.Marks, s.listMarks()...)
	r.Suspects = append(r.Suspects, s.side)
}

func (r *Result) add(p Pair) {
	if p.Reason == "" {
		r.Shared = append(r.Shared, p)
	} else {
		r.Candidates = append(r.Candidates, p)
	}
}

// describe returns the pair as a caller sees it.
func (p *pair) describe(withCode bool) Pair {
	out := Pair{
		Suspect: p.suspect.place(),
		Origin:  p.origin.place(),
		Test:    p.suspect.file.isTest(),
		Tokens:  p.Tokens,
		Of:      p.suspect.code.Len(),
		Whole:   p.covers(100, p.suspect) && p.covers(100, p.origin),
		weight:  p.Weight,
		Reason:  p.reason,
	}
	if p.first != nil {
		out.Suspect.setCommit(p.first.commit)
	}

	var inSuspect, inOrigin []span
	for _, run := range p.Runs {
		inSuspect = append(inSuspect, span{run.A, run.A + run.Len})
		inOrigin = append(inOrigin, span{run.B, run.B + run.Len})
	}
	lines := p.suspect.lines(inSuspect)
	for _, line := range lines {
		if slices.ContainsFunc(line.Parts, func(part Part) bool { return part.Shared > 0 }) {
			out.Lines++
		}
	}
	if withCode {
		out.Suspect.Code = lines
		out.Origin.Code = p.origin.lines(inOrigin)
	}
	return out
}
