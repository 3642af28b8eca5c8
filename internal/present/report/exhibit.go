package report

import (
	"fmt"
	"html/template"
	"math/big"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/present/draw"
)

const (
	maxWholeNodes  = 9 // a graph of no more is shown with all its code
	stretchNodes   = 5
	maxSampleLines = 16
	targetsInRow   = 20
)

// An exhibit is one graph of the suspect, with its code and its decoding.
type exhibit struct {
	extract.Graph
	Drawn     *draw.Graph
	Figure    int // its number on the page, or 0 if it is not drawn
	Candidate bool
}

func newExhibit(g extract.Graph) (*exhibit, error) {
	w, ok := new(big.Int).SetString(g.Number, 10)
	if !ok {
		return nil, fmt.Errorf("a graph has the number %q", g.Number)
	}
	drawn, err := draw.New(w, g.Width)
	if err != nil {
		return nil, err
	}
	drawn.Edits = g.Edits
	return &exhibit{Graph: g, Drawn: drawn}, nil
}

// Hex returns the number with a digit for every four bits of its width.
func (e *exhibit) Hex() string { return fmt.Sprintf("%0*x", (e.Width+3)/4, e.Drawn.W) }

// Stretch returns the part of the graph to show beside its code: all of a small
// graph, else what is around the repair, else the start. It returns nil if the
// excerpt does not tell the nodes apart.
func (e *exhibit) Stretch() *stretch {
	// The labels in an excerpt are those of one reading, and a plain candidate
	// may be another.
	if e.Candidate && e.Piece == 0 {
		return nil
	}
	nodes := len(e.Drawn.Back)
	first, last := nodes, 1
	if nodes > maxWholeNodes {
		if len(e.Edits) > 0 && e.Edits[0].From >= 0 {
			first = min(max(e.Edits[0].From+stretchNodes/2, stretchNodes), nodes)
		}
		last = first - stretchNodes + 1
	}
	linesAfter := 0
	if e.Address == "" {
		linesAfter = 2 // in source, the goto and its brace follow the test
	}
	return newStretch(e.Drawn, e.Excerpt, first, last, linesAfter)
}

// Overview returns the whole graph, with s shaded if there is one.
func (e *exhibit) Overview(s *stretch) template.HTML {
	if s == nil {
		return template.HTML(e.Drawn.Overview(0, 0))
	}
	return template.HTML(e.Drawn.Overview(s.First, s.Last))
}

// Sample returns the lines to print where there is no stretch.
func (e *exhibit) Sample() []extract.Line { return e.Excerpt[:min(len(e.Excerpt), maxSampleLines)] }

// A targetRow is the targets of the back edges of some nodes in a row.
type targetRow struct {
	From, To int
	Targets  []target
}

type target struct {
	Node     int
	Repaired bool
}

// Targets returns the target of every back edge, from node 1 up.
func (e *exhibit) Targets() (rows []targetRow) {
	v := 0
	for chunk := range slices.Chunk(e.Drawn.Back, targetsInRow) {
		row := targetRow{From: v + 1, To: v + len(chunk)}
		for _, node := range chunk {
			v++
			row.Targets = append(row.Targets, target{node, e.Drawn.Repaired(v)})
		}
		rows = append(rows, row)
	}
	return rows
}

// Permutation, Bitonic and Padded return the later steps of the decoding.
func (e *exhibit) Permutation() string { return strings.Join(draw.Decimals(e.Drawn.SIP), " ") }
func (e *exhibit) Bitonic() string     { return strings.Join(draw.Decimals(e.Drawn.SIP.Bitonic()), " ") }
func (e *exhibit) Padded() []string    { return e.Drawn.Padded() }
