package walk

import (
	"cmp"
	"slices"
)

// zipGap is more than the headers and padding between two members.
const zipGap = 132 << 10

// readZipGaps reads the long stretches of c that are neither listed members nor
// the directory, which takes up no more than the given size at its end.
func (in *input) readZipGaps(c content, listed []span, directorySize int64) {
	slices.SortFunc(listed, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	end := int64(0)
	for _, next := range append(listed, span{start: c.size - directorySize}) {
		if next.start-end > zipGap {
			upToNext := c
			upToNext.size = next.start
			in.readRest(upToNext, end)
		}
		end = max(end, next.end)
	}
}
