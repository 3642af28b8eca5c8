package place

import (
	"math/big"
	"math/bits"
	"path/filepath"

	"github.com/gowm/gowm/internal/write/program"
)

// A reach says which of a library's entries surely lead to each function. A set
// of entries is a number, with one bit for each.
type reach struct {
	all   *big.Int
	sets  map[program.FuncID]*big.Int
	sizes map[program.FuncID]int
}

// newReach takes a library with no entries for one whose only use is to be imported.
func newReach(calls program.CallGraph, entries, inits []program.FuncID) reach {
	r := reach{new(big.Int), map[program.FuncID]*big.Int{}, map[program.FuncID]int{}}
	for i := range max(1, len(entries)) {
		r.all.SetBit(r.all, i, 1)
	}
	var changed []program.FuncID
	spread := func(to program.FuncID, set *big.Int) {
		if old := r.sets[to]; old == nil {
			r.sets[to], changed = set, append(changed, to)
		} else if !covers(old, set) {
			r.sets[to], changed = new(big.Int).Or(old, set), append(changed, to)
		}
	}
	for _, id := range inits {
		spread(id, r.all)
	}
	for i, id := range entries {
		spread(id, new(big.Int).SetBit(new(big.Int), i, 1))
	}
	for ; len(changed) > 0; changed = changed[1:] {
		if node := calls[changed[0]]; node != nil {
			for _, u := range node.Uses {
				if u.Link == program.Linked {
					spread(u.Callee, r.sets[changed[0]])
				}
			}
		}
	}
	for id, set := range r.sets {
		r.sizes[id] = count(set)
	}
	return r
}

// of returns the entries that lead to f.
func (r reach) of(f *program.Func) *big.Int {
	if set := r.sets[f.ID]; set != nil {
		return set
	}
	return new(big.Int)
}

// weighFiles says how much of p's core each file has. A function counts by its
// size, and up to eleven times as much if the entries lead to it. A file that is
// named for its package counts double.
func (r reach) weighFiles(p *program.Package) map[*program.File]int {
	weight, entries := map[*program.File]int{}, count(r.all)
	for _, f := range p.Funcs {
		w := f.Size
		if !f.Startup {
			w += 10 * f.Size * r.sizes[f.ID] / entries
		}
		if filepath.Base(f.File.Path) == p.Name+".go" {
			w *= 2
		}
		weight[f.File] += w
	}
	return weight
}

func covers(set, subset *big.Int) bool { return new(big.Int).AndNot(subset, set).Sign() == 0 }

func count(set *big.Int) (n int) {
	for _, word := range set.Bits() {
		n += bits.OnesCount(uint(word))
	}
	return n
}
