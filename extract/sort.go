package extract

import (
	"cmp"
	"slices"
)

// sort orders the result's lists, and drops repeats from those that can have them.
// So the result is the same from run to run, however the work was shared.
func (r *Result) sort() {
	slices.SortStableFunc(r.Marks, Finding.compare)
	slices.SortStableFunc(r.Candidates, Finding.compare)
	slices.SortFunc(r.PassedFiles, Skip.compare)
	slices.SortFunc(r.Repositories, func(a, b Repository) int { return cmp.Compare(a.Path, b.Path) })

	r.Unopened = sortedSet(r.Unopened, Unopened.compare)
	r.Skipped = sortedSet(r.Skipped, Skip.compare)
	r.Masters = sortedSet(r.Masters, cmp.Compare)
	r.Programs = sortedSet(r.Programs, Suspect.compare)

	// A program that was named itself has its digest among the suspects.
	r.Programs = slices.DeleteFunc(r.Programs, func(p Suspect) bool { return slices.Contains(r.Suspects, p) })
}

// sortedSet sorts list in place, and returns it without its repeats.
func sortedSet[T comparable](list []T, compare func(a, b T) int) []T {
	slices.SortFunc(list, compare)
	return slices.Compact(list)
}

// compare orders findings by their place. At one place, the best match with a ledger is first.
func (f Finding) compare(g Finding) int {
	return cmp.Or(
		f.Place.compare(g.Place),
		g.matchedLandmarks()-f.matchedLandmarks(),
		compareDigits(f.W, g.W),
		cmp.Compare(f.Text, g.Text),
		cmp.Compare(f.From, g.From),
		cmp.Compare(f.Reason, g.Reason),
		cmp.Compare(f.Warning, g.Warning),
	)
}

func (f Finding) matchedLandmarks() int {
	if f.Ledger == nil {
		return 0
	}
	return f.Ledger.Matched
}

func (u Unopened) compare(v Unopened) int {
	return cmp.Or(cmp.Compare(u.Path, v.Path), cmp.Compare(u.Arch, v.Arch), cmp.Compare(u.ID, v.ID), v.Found-u.Found)
}

func (s Suspect) compare(t Suspect) int {
	return cmp.Or(cmp.Compare(s.Path, t.Path), cmp.Compare(s.SHA256, t.SHA256))
}

func (s Skip) compare(t Skip) int {
	return cmp.Or(cmp.Compare(s.Path, t.Path), cmp.Compare(s.Reason, t.Reason))
}

func (p Place) compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Path, q.Path), cmp.Compare(p.Arch, q.Arch), compareDigits(p.Address, q.Address), p.Line-q.Line)
}

// compareDigits orders two numbers that are written in one base, with no leading zeros.
func compareDigits(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
