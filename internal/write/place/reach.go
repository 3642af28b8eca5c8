package place

import (
	"math/big"
	"math/bits"
	"path/filepath"

	"github.com/gowm/gowm/internal/write/program"
)

// A reachTable says which of a library's entries surely lead to each function.
// A program that calls one of those entries links the function, and any mark in it.
type reachTable struct {
	all    entrySet // every entry
	byFunc map[program.FuncID]entrySet
}

// newReachTable follows the sure calls from each entry, and from the inits, which
// are linked whichever entry is called. A library with no entries is given one
// that calls nothing, which stands for importing it.
func newReachTable(calls program.CallGraph, entries, inits []program.FuncID) reachTable {
	t := reachTable{byFunc: map[program.FuncID]entrySet{}}
	for i := range max(1, len(entries)) {
		t.all = t.all.with(i)
	}

	// The queue has the functions that have gained entries, and have not yet
	// passed them on to their callees.
	var queue []program.FuncID
	add := func(id program.FuncID, more entrySet) {
		if !t.byFunc[id].covers(more) {
			t.byFunc[id] = t.byFunc[id].union(more)
			queue = append(queue, id)
		}
	}
	for _, id := range inits {
		add(id, t.all)
	}
	for i, id := range entries {
		add(id, entrySet{}.with(i))
	}
	for len(queue) > 0 {
		caller := queue[0]
		queue = queue[1:]
		if calls[caller] == nil {
			continue // it is not the user's code
		}
		for _, use := range calls[caller].Uses {
			if use.Link == program.Linked {
				add(use.Callee, t.byFunc[caller])
			}
		}
	}
	return t
}

// of returns the entries that lead to f.
func (t reachTable) of(f *program.Func) entrySet { return t.byFunc[f.ID] }

// size returns how many entries lead to f.
func (t reachTable) size(f *program.Func) int { return t.of(f).size() }

// weighFiles says how much of the library's core each of its files has. A function
// counts by its size, and up to eleven times as much if the entries lead to it. A
// file that is named for its package counts double.
func (t reachTable) weighFiles(library *program.Package) map[*program.File]int {
	weights := map[*program.File]int{}
	for _, f := range library.Funcs {
		weight := f.Size
		if !f.Startup {
			weight += 10 * f.Size * t.size(f) / t.all.size()
		}
		if filepath.Base(f.File.Path) == library.Name+".go" {
			weight *= 2
		}
		weights[f.File] += weight
	}
	return weights
}

// An entrySet is a set of indexes into a library's [program.Package.Entries]. The
// zero value is empty. No method changes a set, so sets may be copied.
type entrySet struct {
	bits big.Int // bit i is set for entry i
}

func (s entrySet) has(entry int) bool { return s.bits.Bit(entry) == 1 }

func (s entrySet) isEmpty() bool { return s.bits.Sign() == 0 }

func (s entrySet) size() int {
	n := 0
	for _, word := range s.bits.Bits() {
		n += bits.OnesCount(uint(word))
	}
	return n
}

// with returns the set of entry and all that is in s.
func (s entrySet) with(entry int) entrySet {
	var result entrySet
	result.bits.SetBit(&s.bits, entry, 1)
	return result
}

func (s entrySet) union(other entrySet) entrySet {
	var result entrySet
	result.bits.Or(&s.bits, &other.bits)
	return result
}

func (s entrySet) intersection(other entrySet) entrySet {
	var result entrySet
	result.bits.And(&s.bits, &other.bits)
	return result
}

// covers reports whether s has every entry of subset.
func (s entrySet) covers(subset entrySet) bool {
	var missing big.Int
	return missing.AndNot(&subset.bits, &s.bits).Sign() == 0
}
