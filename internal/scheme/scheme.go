// Package scheme relates a value to the graphs that carry it.
//
// A plain mark is one graph, of the value itself. A keyed mark is a graph for
// each piece of the value. The code that renders and finds graphs treats both
// kinds alike. Choosing what to replace, stamping and weighing evidence do depend
// on the kind.
package scheme

import (
	"math/big"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/mark"
)

// A Mark is a value in the form in which it goes into a program.
type Mark struct {
	Numbers []*big.Int  // what each graph encodes
	Graphs  []codec.RPG // any half of them give the value

	key *mark.Key
}

// New returns the mark of v under key or, if key is nil, its plain mark.
func New(v mark.Value, key *mark.Key) (Mark, error) {
	m, width := Mark{key: key}, mark.PieceWidth
	switch {
	case key != nil:
		for _, p := range key.Split(v) {
			m.Numbers = append(m.Numbers, p.Int())
		}
	case v.Int() == nil:
		return Mark{}, advice.Errorf("a text needs a key; make one with mark.NewKey, and set %s", advice.Key)
	default:
		m.Numbers, width = []*big.Int{v.Int()}, mark.PlainWidth(v.Int())
	}
	for _, w := range m.Numbers {
		g, err := codec.Encode(w, width)
		if err != nil {
			return Mark{}, err
		}
		m.Graphs = append(m.Graphs, g)
	}
	return m, nil
}

// Piece returns the number by which users know the graph with this index: from
// 1 for the pieces of a keyed mark, and 0 for a plain mark, which has none.
func (m Mark) Piece(index int) int {
	if m.key == nil {
		return 0
	}
	return index + 1
}

// SameKind reports whether a graph that was read with m's key is of m's kind.
// Marks of different kinds can share a program; two values of one kind cannot.
func (m Mark) SameKind(k Kind) bool { return m.key == nil && k == Plain || m.key != nil && k == Keyed }

// Index returns the index of the graph that encodes w, or -1 if m has none.
func (m Mark) Index(w *big.Int) int {
	return slices.IndexFunc(m.Numbers, func(own *big.Int) bool { return own.Cmp(w) == 0 })
}

// Describe says which mark of m's kind the graph of w belongs to. A piece tells
// that only together with others, so all has every number that was read.
func (m Mark) Describe(w *big.Int, all []*big.Int) string {
	if m.key == nil {
		return "the mark " + w.String()
	}
	var pieces []mark.Piece
	for _, other := range all {
		piece, _ := m.key.Check(other)
		pieces = append(pieces, piece)
	}
	piece, _ := m.key.Check(w)
	values, _ := m.key.Join(pieces)
	for _, v := range values {
		if slices.Contains(v.Pieces, piece) {
			return "a piece of the keyed mark " + v.Value.String()
		}
	}
	return "a piece of another value under this key"
}
