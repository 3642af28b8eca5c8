package embed

import (
	"context"
	"errors"
	"math/big"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/mark"
)

// A job is one value on its way into some packages.
type job struct {
	*goCommand
	opts  Options
	value mark.Value

	// oneBuild is set when only the current build configuration matters.
	oneBuild bool

	numbers []*big.Int   // the one of a plain mark, or one for each piece
	graphs  []codec.RPG  // of the numbers
	pieces  []mark.Piece // nil for a plain mark

	patterns []string
	named    []*pkg // those that may be marked
	programs []*pkg // the main packages that link some of them
	skipped  []Skip
	calls    callGraph
	embedded map[string]bool // the files that //go:embed makes data of
}

func newJob(ctx context.Context, v mark.Value, opts Options, oneBuild bool) (*job, error) {
	j := &job{opts: opts, value: v, oneBuild: oneBuild, embedded: map[string]bool{}}
	width := mark.PieceWidth
	switch {
	case opts.Key != nil:
		j.pieces = opts.Key.Split(v)
		for _, p := range j.pieces {
			j.numbers = append(j.numbers, p.Int())
		}
	case v.Int() == nil:
		return nil, errors.New("a text needs a key; make one with 'gowm keygen FILE', and pass it with -key")
	default:
		j.numbers, width = []*big.Int{v.Int()}, mark.PlainWidth(v.Int())
	}
	for _, w := range j.numbers {
		g, err := codec.Encode(w, width)
		if err != nil {
			return nil, err
		}
		j.graphs = append(j.graphs, g)
	}
	var err error
	j.goCommand, err = newGoCommand(ctx, opts.Dir, opts.Flags)
	return j, err
}
