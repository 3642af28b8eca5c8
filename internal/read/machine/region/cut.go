package region

import "github.com/gowm/gowm/internal/read/machine/isa"

// Cut returns the best offset, from low up to high, at which to cut swept code
// in which no function is known to start: the end of a return or trap that the
// fewest short jumps cross. Long ones are mostly tail calls, and cross every
// offset alike. If no instruction there ends a function, ok is false.
func (r *Region) Cut(low, high int) (offset int, ok bool) {
	const short, weight = 64 << 10, 16
	r.Split()
	crossing := make([]int32, len(r.Blocks)+1) // as differences from the block before
	for i, b := range r.Blocks {
		if b.Target == Outside {
			continue
		}
		from, to := min(int32(i), b.Target), max(int32(i), b.Target)
		cost := int32(1)
		if r.Blocks[to].Start-r.Blocks[from].Start < short {
			cost = weight
		}
		crossing[from] += cost
		crossing[to] -= cost
	}
	offset = high
	var sum, best int32
	for i, b := range r.Blocks {
		sum += crossing[i]
		ends := b.Kind == isa.Return || b.Kind == isa.Trap
		if ends && low <= int(b.End) && int(b.End) <= high && (!ok || sum < best) {
			offset, best, ok = int(b.End), sum, true
		}
	}
	return offset, ok
}
