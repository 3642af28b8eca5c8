package scheme

import (
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/mark"
)

// A Joined is a value, and the graphs that give it.
type Joined struct {
	Value *mark.Value // nil for the pieces of a key that give no value
	Parts []Part

	// For a keyed mark: its key, and the different pieces among the parts.
	Key    *mark.Key
	Pieces []mark.Piece

	ID string // of a keyed value; see [mark.Sealed]

	// GaveUp is set if there is no value because the search for one was cut short.
	GaveUp bool
}

// A Part is one graph of a [Joined].
type Part struct {
	Reading int // its index among the readings
	Number  codec.Reading
}

// Join returns the values that the readings of one program give. Each plain
// number is a value by itself, and the pieces of each key add up.
func Join(readings []Reading, keys []*mark.Key) (all []Joined) {
	pieces, parts := map[*mark.Key][]mark.Piece{}, map[Piece][]Part{}
	for i, r := range readings {
		for _, n := range r.Numbers {
			if r.Keyed() {
				pieces[r.Piece.Key] = append(pieces[r.Piece.Key], r.Piece.Piece)
				parts[r.Piece] = append(parts[r.Piece], Part{i, n})
			} else if v, err := mark.Number(n.Value); err == nil && r.Kind == Plain {
				all = append(all, Joined{Value: &v, Parts: []Part{{i, n}}})
			}
		}
	}
	for _, key := range keys {
		values, rest, gaveUp := key.Search(pieces[key])
		add := func(v *mark.Value, own []mark.Piece) {
			j := Joined{Value: v, Key: key, Pieces: own, GaveUp: gaveUp && v == nil}
			if v != nil {
				sealed, _ := mark.Identify(own)
				j.ID = sealed[0].ID
			}
			for _, p := range own {
				j.Parts = append(j.Parts, parts[Piece{p, key}]...)
			}
			all = append(all, j)
		}
		for _, v := range values {
			add(&v.Value, v.Pieces)
		}
		if len(rest) > 0 {
			add(nil, rest)
		}
	}
	return all
}
