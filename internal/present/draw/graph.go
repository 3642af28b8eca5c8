// Package draw shows the graph of a number: as the steps that lead to it, as
// Graphviz source, and as pictures.
//
// Every picture has the path in a line, from the header to the footer, and the
// back edges as arcs. Pictures hold nothing but numbers and fixed words, so a
// page can include them without escaping.
package draw

import (
	"math/big"
	"slices"

	"github.com/gowm/gowm/codec"
)

// A Graph is a number with each form that it takes.
type Graph struct {
	W     *big.Int
	Width int
	SIP   codec.SIP
	Back  codec.RPG

	// Edits are highlighted in pictures.
	Edits []codec.Edit
}

// New returns the graph of w at a width, as [codec.EncodeSIP] takes them.
func New(w *big.Int, width int) (*Graph, error) {
	sip, err := codec.EncodeSIP(w, width)
	if err != nil {
		return nil, err
	}
	back, err := codec.EncodeRPG(sip)
	if err != nil {
		return nil, err
	}
	return &Graph{W: w, Width: len(sip) / 2, SIP: sip, Back: back}, nil
}

// Header returns the label of the first node. The last, the footer, is 0.
func (g *Graph) Header() int { return len(g.Back) + 1 }

// Target returns where node v's back edge leads, or 0 if it has none.
func (g *Graph) Target(v int) int {
	if v < 1 || v > len(g.Back) {
		return 0
	}
	return g.Back[v-1]
}

// Edited reports whether node v has an edit of one of the kinds.
func (g *Graph) Edited(v int, kinds ...codec.EditKind) bool {
	return slices.ContainsFunc(g.Edits, func(e codec.Edit) bool { return e.From == v && slices.Contains(kinds, e.Kind) })
}

// Repaired reports whether node v, or an edge from it, was repaired.
func (g *Graph) Repaired(v int) bool {
	return g.Edited(v, codec.EdgeAdded, codec.EdgeDeleted, codec.EdgeMoved, codec.NodeDeleted)
}
