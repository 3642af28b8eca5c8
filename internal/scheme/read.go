package scheme

import (
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/mark"
)

// A Kind is what a graph turned out to be.
type Kind int

const (
	Plain    Kind = iota // a plain mark, or nothing if it has no number
	Keyed                // a piece under one of the keys
	Unopened             // it has the form of a piece, and none of the keys made it
	Blank                // a master's room for a piece
)

// A Reading is what one graph says.
type Reading struct {
	Kind Kind

	// Numbers has what the graph encodes, with the edits that it took. A damaged
	// graph may have several, unless a key has told which is right.
	Numbers []codec.Reading

	Piece Piece // for a keyed reading

	// Half is set for a piece that is more than one edit from its graph, and was
	// read from the half that is whole. Its number has no edits or nodes.
	Half bool
}

// Keyed reports whether r is a piece under one of the keys.
func (r Reading) Keyed() bool { return r.Kind == Keyed }

// A Piece is a piece of a keyed mark, and the key that it was made with.
type Piece struct {
	mark.Piece
	Key *mark.Key
}

// Keys returns the different keys that are not nil.
func Keys(keys ...*mark.Key) (all []*mark.Key) {
	for _, k := range keys {
		if k != nil && !slices.ContainsFunc(all, func(old *mark.Key) bool { return old.Fingerprint() == k.Fingerprint() }) {
			all = append(all, k)
		}
	}
	return all
}

// Read returns what the graph with these jumps says. It also counts the numbers
// that it checked against a key, each of which is a chance for a false piece.
func Read(jumps []codec.Jump, keys []*mark.Key) (r Reading, checks int) {
	if isBlank(jumps) {
		return Reading{Kind: Blank}, 0
	}
	numbers := codec.ReadJumps(jumps)
	if len(keys) > 0 {
		for _, guess := range possiblePieces(jumps, numbers) {
			for _, key := range keys {
				checks++
				if p, ok := key.Check(guess.Value); ok {
					return Reading{Keyed, []codec.Reading{guess}, Piece{p, key}, guess.Nodes == nil}, checks
				}
			}
		}
	}
	if pieces := slices.DeleteFunc(slices.Clone(numbers), isNoPiece); len(pieces) > 0 {
		return Reading{Kind: Unopened, Numbers: pieces}, checks
	}
	return Reading{Numbers: plainNumbers(numbers)}, checks
}

// isBlank reports whether there are as many jumps as a piece has, and all go back
// to the header. No number has that graph.
func isBlank(jumps []codec.Jump) bool {
	const nodes = 2*mark.PieceWidth + 1
	other := slices.IndexFunc(jumps, func(j codec.Jump) bool { return j.To != jumps[0].To })
	return other == nodes || other < 0 && len(jumps) == nodes
}

func isNoPiece(n codec.Reading) bool {
	_, ok := mark.ParsePiece(n.Value)
	return !ok || n.Width != mark.PieceWidth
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
