package lift

import (
	"slices"

	"github.com/gowm/gowm/internal/read/machine/region"
)

// Memory is the loaded program, as [exe.File] gives it.
type Memory interface {
	Bytes(addr, n uint64) []byte
	Pointer(addr, stored uint64) uint64
}

const (
	entrySize = 8
	lookBack  = 8 // instructions that may lie between a table's address and its use
)

// Tables reads the jump tables of a swept region. They are arrays of
// addresses, as Go makes them, and nothing records their length: one ends at
// the next, or at the first word that is no instruction of the region.
func (l *Lifter) Tables(r *region.Region, mem Memory) region.Tables {
	type use struct {
		at    int32
		table uint64
	}
	var uses []use
	var starts []uint64
	for at, end := range r.ComputedJumps() {
		l.run(r, r.Back(at, lookBack), end, nil)
		if l.t.table != 0 {
			uses, starts = append(uses, use{at, l.t.table}), append(starts, l.t.table)
		}
	}
	if len(uses) == 0 {
		return nil
	}
	slices.Sort(starts)
	tables := make(region.Tables, len(uses))
	budget := uint64(len(r.Code)) // entries, so that shared tables cannot square the work
	for _, u := range uses {
		limit := budget
		if next, _ := slices.BinarySearch(starts, u.table+1); next < len(starts) {
			limit = min(limit, (starts[next]-u.table)/entrySize)
		}
		if targets := readTable(r, mem, u.table, limit); len(targets) > 0 {
			tables[u.at] = targets
			budget -= uint64(len(targets))
		}
	}
	return tables
}

func readTable(r *region.Region, mem Memory, addr, limit uint64) (targets []int32) {
	for batch := uint64(64); uint64(len(targets)) < limit; batch *= 2 {
		words := mem.Bytes(addr, min(batch, limit-uint64(len(targets)))*entrySize)
		if len(words) < entrySize {
			break
		}
		for ; len(words) >= entrySize; words, addr = words[entrySize:], addr+entrySize {
			target := r.Offset(mem.Pointer(addr, le.Uint64(words)))
			if target == region.Outside {
				return targets
			}
			targets = append(targets, target)
		}
	}
	return targets
}
