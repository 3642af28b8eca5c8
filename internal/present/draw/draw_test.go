package draw

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/codec"
)

// samples returns graphs of 4 to 256 bits: zero, all ones, and mixed bits.
func samples(t *testing.T) (all []*Graph) {
	for _, width := range []int{4, 5, 12, 13, 32, 80, 256} {
		ones := new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), uint(width)), big.NewInt(1))
		for _, w := range []*big.Int{new(big.Int), ones, new(big.Int).Div(ones, big.NewInt(11))} {
			all = append(all, graph(t, w, width))
		}
	}
	return all
}

func graph(t *testing.T, w *big.Int, width int) *Graph {
	g, err := New(w, width)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

type picture struct {
	Width  float64 `xml:"width,attr"`
	Height float64 `xml:"height,attr"`
	Nodes  []struct {
		Label int     `xml:"data-node,attr"`
		X     float64 `xml:"cx,attr"`
		Y     float64 `xml:"cy,attr"`
		R     float64 `xml:"r,attr"`
	} `xml:"circle"`
	Paths []struct {
		From  int    `xml:"data-from,attr"`
		To    int    `xml:"data-to,attr"`
		D     string `xml:"d,attr"`
		Class string `xml:"class,attr"`
	} `xml:"path"`
	Labels []string `xml:"text"`
}

func parse(t *testing.T, svg string) (p picture) {
	t.Helper()
	if err := xml.Unmarshal([]byte(svg), &p); err != nil || strings.Contains(svg, "NaN") {
		t.Fatalf("%v in\n%s", err, svg)
	}
	return p
}

// nearest returns the node that a reader would take a point to touch.
func (p picture) nearest(at point) (label int) {
	least := math.Inf(1)
	for _, n := range p.Nodes {
		if d := math.Hypot(n.X-at.x, n.Y-at.y); d < least {
			label, least = n.Label, d
		}
	}
	return label
}

// check compares the curves themselves, and not only their attributes, with the
// back edges of nodes first down to last.
func (p picture) check(t *testing.T, g *Graph, first, last int) {
	t.Helper()
	inside := func(at point) bool { return at.x >= 0 && at.x <= p.Width && at.y >= 0 && at.y <= p.Height }
	drawn := map[int]bool{}
	for _, path := range p.Paths {
		if path.From == 0 {
			continue
		}
		drawn[path.From] = true
		if path.To != g.Back[path.From-1] {
			t.Errorf("%d: node %d goes to %d, want %d", g.W, path.From, path.To, g.Back[path.From-1])
		}
		var a, b, c, d point
		n, _ := fmt.Sscanf(path.D, "M%f,%f C%f,%f %f,%f %f,%f", &a.x, &a.y, &b.x, &b.y, &c.x, &c.y, &d.x, &d.y)
		isArc, top := n == 8, point{(a.x + 3*b.x + 3*c.x + d.x) / 8, (a.y + 3*b.y + 3*c.y + d.y) / 8}
		if p.nearest(a) != path.From || isArc && (p.nearest(d) != path.To || !inside(top)) {
			t.Errorf("%d: the edge from %d to %d is drawn as %s", g.W, path.From, path.To, path.D)
		}
		if !isArc && !slices.Contains(p.Labels, fmt.Sprint(path.To)) {
			t.Errorf("%d: the arrow from %d has no label", g.W, path.From)
		}
	}
	if len(drawn) != first-last+1 {
		t.Errorf("%d: %d back edges, want %d", g.W, len(drawn), first-last+1)
	}
	for _, n := range p.Nodes {
		if !inside(point{n.X - n.R, n.Y - n.R}) || !inside(point{n.X + n.R, n.Y + n.R}) {
			t.Errorf("%d: node %d is cut off", g.W, n.Label)
		}
	}
}

func TestArcsAreTheBackEdges(t *testing.T) {
	for _, g := range samples(t) {
		parse(t, g.SVG()).check(t, g, len(g.Back), 1)
		parse(t, g.Overview(7, 3)).check(t, g, len(g.Back), 1)
		parse(t, g.Upright(7, []int{2, 6, 11, 15, 20}, 23, 12)).check(t, g, 7, 3)
	}
}

func TestEveryNodeIsLabelledWithinAScreen(t *testing.T) {
	for _, g := range samples(t) {
		p := parse(t, g.SVG())
		for v := range g.Header() + 1 {
			if !slices.Contains(p.Labels, fmt.Sprint(v)) {
				t.Errorf("%d: node %d has no label", g.W, v)
			}
		}
		if p.Width > 1200 {
			t.Errorf("%d: the picture is %v wide", g.W, p.Width)
		}
	}
}

func TestEditsAreHighlighted(t *testing.T) {
	for edit, want := range map[codec.Edit][]int{
		{Kind: codec.EdgeMoved, From: 4, To: 7}: {4},
		{Kind: codec.NodeDeleted, From: 9}:      {9},
		{Kind: codec.NodeAdded, From: 10}:       {0}, // a cross, which is no edge
		{Kind: codec.NodeAdded, From: -1}:       nil,
	} {
		g := graph(t, big.NewInt(12), 4)
		g.Edits = []codec.Edit{edit}
		var got []int
		for _, path := range parse(t, g.Overview(0, 0)).Paths {
			if path.Class == "repair" {
				got = append(got, path.From)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v: highlighted %v, want %v", edit, got, want)
		}
	}
}

func TestTextFitsATerminal(t *testing.T) {
	for _, g := range samples(t) {
		var targets []string
		for _, line := range strings.Split(g.Text(), "\n")[1:] {
			if len(line) > 80 {
				t.Errorf("%d: long line %q", g.W, line)
			}
			if row, ok := strings.CutPrefix(line, "  goes back to"); ok {
				targets = append(targets, strings.Fields(row)...)
			}
		}
		if !slices.Equal(targets, Decimals(g.Back)) {
			t.Errorf("%d: targets %v, want %v", g.W, targets, g.Back)
		}
	}
}
