package draw

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A picture cannot know the colour of the page behind it. These tones have a
// contrast of at least 3 to 1 against both white and near black.
const (
	grey = "#737c87"
	blue = "#2f7bd9"
	red  = "#e0362c"
)

// A canvas gathers the elements of one SVG picture.
type canvas struct{ strings.Builder }

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// svg wraps the elements. They have no ids and no style sheet, so any number of
// pictures can share a page.
func (c *canvas) svg(width, height float64, title string) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]s" height="%[2]s" viewBox="0 0 %[1]s %[2]s" role="img" `+
		`font-family="Helvetica, Arial, sans-serif" text-anchor="middle" fill="none">`+"\n<title>%[3]s</title>\n%[4]s</svg>\n",
		length(width), length(height), title, c.String())
}

// text centres s on p.
func (c *canvas) text(p point, size float64, colour, s string) {
	c.add(`<text x="%s" y="%s" font-size="%s" fill="%s">%s</text>`, length(p.x), length(p.y+0.35*size), length(size), colour, s)
}

// arrowhead draws a triangle with its tip at one point and its base at another.
func (c *canvas) arrowhead(tip, base point, colour string) {
	dx, dy := (tip.y-base.y)*0.45, (base.x-tip.x)*0.45
	c.add(`<path d="M%s L%s L%s Z" fill="%s"/>`, tip, point{base.x + dx, base.y + dy}, point{base.x - dx, base.y - dy}, colour)
}

// backEdge draws the curve d. A repair is dashed as well as red, for printers
// that have no colour.
func (c *canvas) backEdge(from, to int, d string, width float64, repaired bool) {
	stroke := fmt.Sprintf(`stroke="%s" stroke-width="%s"`, blue, length(width))
	if repaired {
		stroke = fmt.Sprintf(`stroke="%s" stroke-width="2" stroke-dasharray="5 3" class="repair"`, red)
	}
	c.add(`<path data-from="%d" data-to="%d" d="%s" %s/>`, from, to, d, stroke)
}

// cross marks the place of a node that the graph should not have.
func (c *canvas) cross(p point) {
	c.add(`<path d="M%s l10,10 m0,-10 l-10,10" stroke="%s" stroke-width="2" class="repair"/>`, point{p.x - 5, p.y - 5}, red)
}

type point struct{ x, y float64 }

func (p point) String() string { return length(p.x) + "," + length(p.y) }

// length rounds away the last bits, in which platforms differ.
func length(f float64) string { return strconv.FormatFloat(math.Round(f*10)/10, 'f', -1, 64) }
