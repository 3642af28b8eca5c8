package planner

import "sort"

type period struct{ start, end int }

func (p period) length() int { return p.end - p.start }

// openings is FreeSlots of testdata/programs/agenda, with other names and one more statement.
func openings(shift period, taken []period, shortest int) []period {
	list := append([]period(nil), taken...)
	sort.Slice(list, func(a, b int) bool {
		return list[a].start < list[b].start
	})
	list = append(list, period{shift.end, shift.end})
	var out []period
	cursor := shift.start
	for _, p := range list {
		if p.length() == 0 && p.end < shift.end {
			continue
		}
		hole := period{start: cursor, end: min(p.start, shift.end)}
		if hole.length() >= max(shortest, 1) {
			out = append(out, hole)
		}
		if p.end > cursor {
			cursor = p.end
		}
	}
	return out
}
