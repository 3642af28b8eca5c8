package scheme

import (
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/mark"
)

// A Reading is what one graph says: a piece of a keyed mark, or a plain number.
type Reading struct {
	// Numbers has what the graph encodes, with the edits that it took. A piece has
	// one number. A damaged plain mark may have several, and other code has none.
	Numbers []codec.Reading

	Piece Piece // zero unless the reading is keyed

	// Half is set for a piece that is more than one edit from its graph, and was
	// read from the half that is whole. Its number has no edits or nodes.
	Half bool
}

// Keyed reports whether r is a piece of a keyed mark.
func (r Reading) Keyed() bool { return r.Piece.Key != nil }

// A Piece is a piece of a keyed mark, and the key that it was made with.
type Piece struct {
	mark.Piece
	Key *mark.Key
}

// Keys returns the keys that are not nil.
func Keys(keys ...*mark.Key) []*mark.Key {
	return slices.DeleteFunc(slices.Clone(keys), func(k *mark.Key) bool { return k == nil })
}

// Read returns what the graph with these jumps says: a piece under one of the
// keys, or else a plain number. It also counts the numbers that it checked
// against a key, each of which is a chance for a false piece.
func Read(jumps []codec.Jump, keys []*mark.Key) (r Reading, checks int) {
	numbers := codec.ReadJumps(jumps)
	if len(keys) > 0 {
		for _, guess := range possiblePieces(jumps, numbers) {
			for _, key := range keys {
				checks++
				if p, ok := key.Check(guess.Value); ok {
					return Reading{[]codec.Reading{guess}, Piece{p, key}, guess.Nodes == nil}, checks
				}
			}
		}
	}
	return Reading{Numbers: plainNumbers(numbers)}, checks
}

// possiblePieces returns the numbers that are worth a check, the likeliest first.
// A piece has a check, so it can be guessed from half of a damaged graph.
func possiblePieces(jumps []codec.Jump, numbers []codec.Reading) (all []codec.Reading) {
	for _, n := range numbers {
		if n.Width == mark.PieceWidth {
			all = append(all, n)
			if len(n.Edits) == 0 {
				return all
			}
		}
	}
	for _, w := range codec.GuessJumps(jumps, mark.PieceWidth) {
		all = append(all, codec.Reading{Value: w, Width: mark.PieceWidth})
	}
	return all
}

// plainNumbers keeps the numbers that are values, at the width of their plain marks.
func plainNumbers(numbers []codec.Reading) []codec.Reading {
	if len(numbers) == 1 && numbers[0].Width == 3 && numbers[0].Value.Sign() == 0 && len(numbers[0].Edits) == 0 {
		// The graph of 0 is the same all along, so deleting a node near either
		// end leaves the exact graph of a narrower 0, which hides the repair.
		n := &numbers[0]
		n.Width, n.Edits, n.Nodes = 4, []codec.Edit{{Kind: codec.NodeDeleted, From: 2}}, slices.Insert(n.Nodes, 1, -1, -1)
	}
	return slices.DeleteFunc(numbers, func(n codec.Reading) bool {
		_, err := mark.Number(n.Value)
		return err != nil || n.Width != mark.PlainWidth(n.Value)
	})
}
