package draw

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gowm/gowm/codec"
)

// minLabelled is the least radius of a node that has room for its label.
const minLabelled = 8

// A track is a stretch of the path, laid along a line.
type track struct {
	upright bool      // down the page, with arcs to the left; else across, with arcs above
	line    float64   // where the line is, in the other direction
	first   int       // the label of the first node; the rest count down
	stops   []float64 // how far along the line each node is
	radius  float64
	reach   float64 // how far from the nodes the longest arc goes
}

// spaced returns n stops at even distances.
func spaced(n int, start, pitch float64) []float64 {
	stops := make([]float64, n)
	for i := range stops {
		stops[i] = start + float64(i)*pitch
	}
	return stops
}

// at returns the point so far along the line, and so far out on the arcs' side.
func (t track) at(along, out float64) point {
	if t.upright {
		return point{t.line - out, along}
	}
	return point{along, t.line - out}
}

func (t track) stop(v int) float64 { return t.stops[t.first-v] }
func (t track) last() int          { return t.first - len(t.stops) + 1 }
func (t track) labelled() bool     { return t.radius >= minLabelled }

func (t track) draw(c *canvas, g *Graph) {
	t.path(c, g)
	// Repairs come last, so that nothing covers them.
	for _, repairs := range []bool{false, true} {
		for v := t.first; v >= t.last(); v-- {
			if g.Repaired(v) == repairs {
				t.backEdge(c, g, v)
				t.node(c, g, v)
			}
			if repairs && v > t.last() && g.Edited(v, codec.NodeAdded) {
				c.cross(t.at((t.stop(v)+t.stop(v-1))/2, 0))
			}
		}
	}
}

// path draws the line, which runs on a little at an end where the path does.
func (t track) path(c *canvas, g *Graph) {
	start, end := t.stop(t.first), t.stop(t.last())
	if t.first < g.Header() {
		start -= t.radius + 10
	}
	if t.last() > 0 {
		end += t.radius + 10
	}
	c.add(`<path d="M%s L%s" stroke="%s" stroke-width="1.5"/>`, t.at(start, 0), t.at(end, 0), grey)
	for v := min(t.first, len(g.Back)); v >= t.last() && t.labelled(); v-- {
		c.arrowhead(t.at(t.stop(v)-t.radius, 0), t.at(t.stop(v)-t.radius-6, 0), grey)
	}
}

func (t track) node(c *canvas, g *Graph, v int) {
	colour, radius, p := blue, t.radius, t.at(t.stop(v), 0)
	if g.Repaired(v) {
		colour, radius = red, max(radius, 3.5)
	} else if g.Target(v) == 0 {
		colour = grey
	}
	c.add(`<circle data-node="%d" cx="%s" cy="%s" r="%s" fill="%s"/>`, v, length(p.x), length(p.y), length(radius), colour)
	if t.labelled() {
		c.text(p, t.radius*0.92, "#fff", strconv.Itoa(v))
	}
}

// backEdge draws v's arc or, if its target is not on the track, an arrow to
// the target's label.
func (t track) backEdge(c *canvas, g *Graph, v int) {
	target := g.Target(v)
	if target == 0 {
		return
	}
	colour, width, head := blue, min(1.4, 0.45+t.radius/6), min(7, 1+t.radius*1.5)
	if g.Repaired(v) {
		colour = red
	}
	if target > t.first {
		// On the side that has no arcs, nothing crosses the label.
		along, gap := t.stop(v), 7.0
		if t.upright {
			gap = 11
		}
		c.backEdge(v, target, fmt.Sprintf("M%s L%s", t.at(along, -t.radius), t.at(along, -t.radius-9)), width, g.Repaired(v))
		c.arrowhead(t.at(along, -t.radius-14), t.at(along, -t.radius-8), colour)
		c.text(t.at(along, -t.radius-15-gap), 11, colour, strconv.Itoa(target))
		return
	}
	// An arc leaves from one shoulder of a node and arrives at the other.
	shoulder, rim := t.radius*0.4, t.radius*0.92
	from, to := t.stop(v)-shoulder, t.stop(target)+shoulder
	// Height grows with length, so that nested arcs never meet, but more slowly,
	// so that short ones can be seen beside long ones.
	longest := t.stop(t.last()) - t.stop(t.first)
	pull := rim + head + (t.reach-head)*math.Pow((from-to)/longest, 0.6)*4/3
	d := fmt.Sprintf("M%s C%s %s %s", t.at(from, rim), t.at(from, pull), t.at(to, pull), t.at(to, rim+head))
	c.backEdge(v, target, d, width, g.Repaired(v))
	c.arrowhead(t.at(to, rim), t.at(to, rim+head), colour)
}
