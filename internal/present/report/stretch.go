package report

import (
	"fmt"
	"html/template"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/present/draw"
)

const (
	// rowHeight is in pixels, and must be that of ".beside .row" in style.css.
	rowHeight = 12

	linesBefore = 4 // of each branch
)

// A stretch is some nodes in a row, each level with its branch in the code.
type stretch struct {
	First, Last int // the labels of its body nodes, counting down
	Whole       bool
	Rows        []row
	Picture     template.HTML
}

// A row is a line of the excerpt, or else a note.
type row struct {
	extract.Line
	Note     string
	Repaired bool
}

// newStretch goes by the order of the nodes and not that of the lines, which a
// transformation may have shuffled. It returns nil if a node that was in the
// suspect has no line of its own, as when a graph is written on one line.
func newStretch(g *draw.Graph, excerpt []extract.Line, first, last, linesAfter int) *stretch {
	s := &stretch{First: first, Last: last, Whole: first == len(g.Back) && last == 1}
	var nodeRows []int
	addNode := func(r row) { nodeRows, s.Rows = append(nodeRows, len(s.Rows)), append(s.Rows, r) }
	// A blank row on each side of a note leaves room for its node.
	addNote := func(note string, repaired bool) {
		s.Rows = append(s.Rows, row{})
		addNode(row{Note: note, Repaired: repaired})
		s.Rows = append(s.Rows, row{})
	}

	top := first
	if first == len(g.Back) {
		top = g.Header()
		addNote("the header, where the graph begins", false)
	}
	next := -1 // the line after the last one shown
	for v := first; v >= last; v-- {
		if g.Edited(v, codec.NodeDeleted) {
			addNote(fmt.Sprintf("the branch of node %d is missing here", v), true)
			continue
		}
		at := slices.IndexFunc(excerpt, func(l extract.Line) bool { return l.Node == v })
		if at < 0 {
			return nil
		}
		start, end := around(excerpt, at, next, linesAfter)
		if next >= 0 && start != next {
			s.Rows = append(s.Rows, row{Note: "…"})
		}
		for i := start; i < end; i++ {
			if i == at {
				addNode(row{Line: excerpt[i], Repaired: g.Repaired(v)})
			} else {
				s.Rows = append(s.Rows, row{Line: excerpt[i]})
			}
		}
		next = end
	}
	if last == 1 {
		addNote("the footer, where it ends", false)
	}
	s.Rows = append(s.Rows, row{})
	s.Picture = template.HTML(g.Upright(top, nodeRows, len(s.Rows), rowHeight))
	return s
}

// around returns the lines to show with the branch at line at. They stop at any
// other node's, and at line next, before which lines have been shown already.
func around(excerpt []extract.Line, at, next, linesAfter int) (start, end int) {
	start, end = at, at+1
	for start > max(at-linesBefore, 0) && start != next && excerpt[start-1].Node == 0 {
		start--
	}
	for end < min(at+1+linesAfter, len(excerpt)) && excerpt[end].Node == 0 {
		end++
	}
	return start, end
}
