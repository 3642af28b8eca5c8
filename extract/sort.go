package extract

import (
	"cmp"
	"slices"
)

// sort makes the result the same from run to run, however the work was shared.
func (r *Result) sort() {
	for _, findings := range [][]Finding{r.Marks, r.Candidates} {
		slices.SortStableFunc(findings, func(a, b Finding) int {
			return cmp.Or(a.Place.compare(b.Place), b.matched()-a.matched(), compareDigits(a.W, b.W), cmp.Compare(a.Text, b.Text),
				cmp.Compare(a.From, b.From), cmp.Compare(a.Reason, b.Reason), cmp.Compare(a.Warning, b.Warning))
		})
	}
	slices.SortFunc(r.Unopened, Unopened.compare)
	r.Unopened = slices.Compact(r.Unopened)
	slices.SortFunc(r.Programs, func(a, b Suspect) int { return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.SHA256, b.SHA256)) })
	slices.SortFunc(r.Skipped, Skip.compare)
	slices.SortFunc(r.PassedFiles, Skip.compare)
	slices.Sort(r.Masters)
	slices.SortFunc(r.Repositories, func(a, b Repository) int { return cmp.Compare(a.Path, b.Path) })
	r.Skipped, r.Masters = slices.Compact(r.Skipped), slices.Compact(r.Masters)

	// A program that was named itself has its digest among the suspects.
	r.Programs = slices.DeleteFunc(slices.Compact(r.Programs), func(p Suspect) bool { return slices.Contains(r.Suspects, p) })
}

func (u Unopened) compare(v Unopened) int {
	return cmp.Or(cmp.Compare(u.Path, v.Path), cmp.Compare(u.Arch, v.Arch), cmp.Compare(u.ID, v.ID), v.Found-u.Found)
}

func (f Finding) matched() int {
	if f.Ledger == nil {
		return 0
	}
	return f.Ledger.Matched
}

func (s Skip) compare(t Skip) int {
	return cmp.Or(cmp.Compare(s.Path, t.Path), cmp.Compare(s.Reason, t.Reason))
}

func (p Place) compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Path, q.Path), cmp.Compare(p.Arch, q.Arch), compareDigits(p.Address, q.Address), p.Line-q.Line)
}

func compareDigits(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
