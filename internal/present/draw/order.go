package draw

import "math"

// A Run is a stretch of code, with its offset in a file and the offset that a
// ledger's line gives it.
type Run struct{ Expected, Found, Size int64 }

// Order draws a file's code as a bar, between those of a line and of the next best
// line. A piece of code has one colour in all three, and a ribbon that joins its
// places. So a line that the file agrees with has only upright ribbons.
func Order(line, next []Run) string {
	const (
		width, labelWidth = 688, 70
		bar, ribbon       = 16, 44
		middle            = bar + ribbon // the top of the file's bar
	)
	low, high := math.Inf(1), math.Inf(-1)
	for _, runs := range [][]Run{line, next} {
		for _, r := range runs {
			low, high = min(low, float64(min(r.Expected, r.Found))), max(high, float64(max(r.Expected, r.Found)+r.Size))
		}
	}
	scale := (width - labelWidth) / (high - low)
	var c canvas
	// side draws a line's bar at top, and its ribbons from one height to another.
	side := func(label string, runs []Run, top, from, to float64) {
		c.text(point{labelWidth / 2, top + bar/2}, 12, grey, label)
		for _, r := range runs {
			expected, found := labelWidth+(float64(r.Expected)-low)*scale, labelWidth+(float64(r.Found)-low)*scale
			size, colour := max(float64(r.Size)*scale, 1), blue
			if r.Expected != r.Found {
				colour = red
			}
			c.add(`<path d="M%s h%s L%s h-%[2]s Z" fill="%[4]s" opacity=".35"/>`, point{expected, from}, length(size), point{found + size, to}, colour)
			for _, p := range []point{{expected, top}, {found, middle}} {
				c.add(`<path d="M%s h%s v%d h-%[2]s Z" fill="hsl(%.0[4]f,60%%,50%%)"/>`, p, length(size), bar, 300*(found-labelWidth)/width)
			}
		}
	}
	height := float64(middle + bar)
	if len(next) > 0 {
		side("Next best", next, 2*middle, 2*middle, middle+bar)
		height += middle
	}
	side("The line", line, 0, bar, middle)
	c.text(point{labelWidth / 2, middle + bar/2}, 12, grey, "The file")
	return c.svg(width, height, "Where the code lies in the file, and by the ledger")
}
