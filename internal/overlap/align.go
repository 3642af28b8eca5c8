package overlap

import (
	"cmp"
	"math/bits"
	"slices"
)

const (
	// minRun is the shortest run. "if err != nil { return err }" has eight tokens.
	minRun = 10

	// longRun is the length from which a run is taken to be the right one for its
	// tokens, so that no other is sought for them.
	longRun = 64

	// These keep the work in proportion to the functions' lengths, even for tables.
	maxPlaces = 16   // in b, that are tried for eight tokens of a
	maxRuns   = 4096 // that are considered for one alignment
)

// A Run says that the Len tokens from A on in one function have the same kinds as
// those from B on in another.
type Run struct{ A, B, Len int }

// Align returns runs that do not overlap, and that are in the same order in both
// functions. It takes the longest first, and fits shorter ones between.
func Align(a, b *Code) []Run {
	all := findRuns(a, b)
	slices.SortFunc(all, longestFirst)
	var chosen []Run
	for _, run := range all[:min(len(all), maxRuns)] {
		// Cut the run down to the gap in which its middle lies.
		gap, _ := slices.BinarySearchFunc(chosen, run.A+run.Len/2, func(r Run, middle int) int { return r.A - middle })
		if gap > 0 {
			before := chosen[gap-1]
			cut := max(0, before.A+before.Len-run.A, before.B+before.Len-run.B)
			run = Run{run.A + cut, run.B + cut, run.Len - cut}
		}
		if gap < len(chosen) {
			after := chosen[gap]
			run.Len = min(run.Len, after.A-run.A, after.B-run.B)
		}
		if run.Len >= minRun {
			chosen = slices.Insert(chosen, gap, run)
		}
	}
	return chosen
}

func longestFirst(r, s Run) int { return cmp.Or(s.Len-r.Len, r.A-s.A, r.B-s.B) }

// findRuns returns runs that may overlap. It looks up each eight tokens of a in b,
// and extends what it finds in both directions.
func findRuns(a, b *Code) []Run {
	// A hash table of the places in b. Places are stored plus one, so 0 ends a chain.
	mask := uint64(1)<<bits.Len(uint(b.Len())) - 1
	first := make([]int32, mask+1)
	next := make([]int32, b.Len())
	for j := b.Len() - 8; j >= 0; j-- {
		slot := mix(b.eight(j)) & mask
		next[j] = first[slot]
		first[slot] = int32(j + 1)
	}

	// For each distance between a place in a and one in b: where in a the last run
	// at that distance ended. It keeps a run from being found twice.
	ends := make([]int32, a.Len()+b.Len())
	settled := 0 // the end in a of the last long run

	var runs []Run
	for i := 0; i+8 <= a.Len(); i = max(i+1, settled) {
		floor := settled
		place := first[mix(a.eight(i))&mask]
		for tries := 0; place != 0 && tries < maxPlaces; tries++ {
			j := int(place - 1)
			place = next[j]
			end := &ends[a.Len()+j-i]
			if int(*end) > i || a.eight(i) != b.eight(j) {
				continue
			}
			run := extend(a, b, Run{i, j, 8}, floor)
			*end = int32(run.A + run.Len)
			if run.Len >= minRun {
				runs = append(runs, run)
			}
			if run.Len >= longRun {
				settled = max(settled, run.A+run.Len)
			}
		}
	}
	return runs
}

// extend makes a run as long as it can be, without starting before floor in a.
func extend(a, b *Code, r Run, floor int) Run {
	for r.A > floor && r.B > 0 && a.kinds[r.A-1] == b.kinds[r.B-1] {
		r = Run{r.A - 1, r.B - 1, r.Len + 1}
	}
	for r.A+r.Len < a.Len() && r.B+r.Len < b.Len() && a.kinds[r.A+r.Len] == b.kinds[r.B+r.Len] {
		r.Len++
	}
	return r
}

// Without returns what is left of runs when the tokens of the first function for
// which drop is true are taken out.
func Without(runs []Run, drop []bool) []Run {
	var left []Run
	for _, run := range runs {
		start := 0
		for i := 0; i <= run.Len; i++ {
			if i < run.Len && !drop[run.A+i] {
				continue
			}
			if i-start >= minRun {
				left = append(left, Run{run.A + start, run.B + start, i - start})
			}
			start = i + 1
		}
	}
	return left
}
