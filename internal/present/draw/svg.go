package draw

import (
	"fmt"
	"slices"
	"strconv"
)

const (
	pitch  = 42 // from one labelled node to the next
	radius = 13
	margin = 30

	maxInOneLine = 27 // nodes, which is 12 bits
	nodesInRow   = 24
	rowHeight    = 120

	// The overview fits the width of a printed page.
	overviewWidth, overviewReach = 680, 105
)

// SVG returns a picture in which every node and edge can be read. A graph too
// long for that in one line is drawn twice: whole, and then in rows.
func (g *Graph) SVG() string {
	var c canvas
	nodes := g.Header() + 1
	if nodes <= maxInOneLine {
		reach := min(40+8*float64(nodes), 210)
		t := track{line: reach + radius, first: g.Header(), stops: spaced(nodes, margin, pitch), radius: radius, reach: reach}
		t.draw(&c, g)
		t.nameEnds(&c, g)
		return c.svg(t.stop(0)+margin, t.line+radius+24, g.title())
	}
	const width = 2*margin + (nodesInRow-1)*pitch
	whole := g.wholeTrack(width, 220)
	whole.draw(&c, g)
	whole.ruler(&c, g)
	y := whole.line + 62
	c.text(point{width / 2, y}, 13, grey, "The same path in rows. An arrow down is a back edge to an earlier row, with the number of its target.")
	for first := g.Header(); first >= 0; first -= nodesInRow {
		y += rowHeight
		t := track{line: y, first: first, stops: spaced(min(nodesInRow, first+1), margin, pitch), radius: radius, reach: 66}
		t.draw(&c, g)
	}
	return c.svg(width, y+radius+margin+4, g.title())
}

// Overview returns the whole graph at the width of a page, with the stretch
// from node first down to node last shaded, unless first is 0.
func (g *Graph) Overview(first, last int) string {
	var c canvas
	t := g.wholeTrack(overviewWidth, overviewReach)
	if first > 0 {
		pad := t.radius + 2
		c.add(`<rect x="%s" y="%s" width="%s" height="%s" rx="3" fill="#f2b90f" opacity="0.45"/>`,
			length(t.stop(first)-pad), length(t.line-pad-4), length(t.stop(last)-t.stop(first)+2*pad), length(2*pad+8))
	}
	t.draw(&c, g)
	t.ruler(&c, g)
	return c.svg(overviewWidth, t.line+t.radius+32, g.title())
}

// Upright returns a stretch of the graph that runs down the page, to stand on
// the left of rows of text of the given height. Node first is beside row
// rows[0], the next lower node beside rows[1], and so on.
func (g *Graph) Upright(first int, rows []int, total int, height float64) string {
	const width, line, radius = 150, 100, 10
	var c canvas
	t := track{upright: true, line: line, first: first, radius: radius, reach: line - radius - 4}
	for _, row := range rows {
		t.stops = append(t.stops, (float64(row)+0.5)*height)
	}
	t.draw(&c, g)
	return c.svg(width, float64(total)*height, fmt.Sprintf("Nodes %d to %d", first, t.last()))
}

func (g *Graph) title() string {
	return fmt.Sprintf("The graph of %d: %d nodes on a path, and %d back edges", g.W, g.Header()+1, len(g.Back))
}

func (g *Graph) wholeTrack(width, reach float64) track {
	pitch := (width - 2*margin) / float64(g.Header())
	r := min(max(pitch*0.3, 0.6), 11)
	return track{line: reach + r + 2, first: g.Header(), stops: spaced(g.Header()+1, margin, pitch), radius: r, reach: reach}
}

func (t track) nameEnds(c *canvas, g *Graph) {
	below := -t.radius - 12
	if !t.labelled() {
		below -= 12
	}
	c.text(t.at(t.stop(g.Header()), below), 11, grey, "header")
	c.text(t.at(t.stop(0), below), 11, grey, "footer")
}

// ruler labels as many nodes as there is room for, below the line.
func (t track) ruler(c *canvas, g *Graph) {
	t.nameEnds(c, g)
	if t.labelled() {
		return
	}
	const room = 22
	pitch := t.stop(0) - t.stop(1)
	steps := []int{1, 2, 5, 10, 20, 50, g.Header()}
	step := steps[slices.IndexFunc(steps, func(n int) bool { return float64(n)*pitch >= room })]
	for v := 0; v <= g.Header(); v++ {
		if v == g.Header() || v%step == 0 && t.stop(v)-t.stop(g.Header()) >= room {
			c.add(`<path d="M%s v4" stroke="%s"/>`, t.at(t.stop(v), -t.radius-1), grey)
			c.text(t.at(t.stop(v), -t.radius-12), 10, grey, strconv.Itoa(v))
		}
	}
}
