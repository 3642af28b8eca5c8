package ledger

import "slices"

const (
	// A layout is recorded by maxLandmarks landmarks, or by all that it has. With
	// fewer than minLandmarks it is not recorded.
	maxLandmarks = 256
	minLandmarks = 192

	// zones is into how many equal parts the code that moves is cut. Each gives as many
	// landmarks as it can of an equal share, so that a part of a copy holds some.
	zones = 8
)

// describe gives line the landmarks of a copy, in the order of its code: up to
// maxLandmarks, with as many different causes as each zone has.
//
// A suspect will need three quarters of those in the later half of the code. So
// that half is enough by itself, and so is a whole copy with some damage.
func (s *survey) describe(m image, line *Line) {
	type choice struct {
		offset int
		repeat int // how many sites of its cause come before it
		turn   int // how many sites of its zone do
	}
	code := m.code()
	span := len(code) - s.fixed
	var byZone [zones][]choice
	repeats := map[cause]int{}
	for n, offset := range s.sites.locate(code) {
		if offset >= s.fixed {
			zone, c := (offset-s.fixed)/(span/zones+1), s.causeOf[n]
			byZone[zone] = append(byZone[zone], choice{offset: offset, repeat: repeats[c]})
			repeats[c]++
		}
	}
	var all []choice
	for _, zone := range byZone {
		slices.SortStableFunc(zone, func(a, b choice) int { return a.repeat - b.repeat })
		for i, c := range zone {
			c.turn = i
			all = append(all, c)
		}
	}
	slices.SortStableFunc(all, func(a, b choice) int { return a.turn - b.turn })
	all = all[:min(len(all), maxLandmarks)]
	slices.SortFunc(all, func(a, b choice) int { return a.offset - b.offset })
	later := 0
	for _, c := range all {
		line.landmarks.add(landmarkOf(code[c.offset:]))
		if c.offset >= len(code)/2 {
			later++
		}
	}
	line.Needed, line.span = max(later*3/4, minNeeded), int64(span)
}
