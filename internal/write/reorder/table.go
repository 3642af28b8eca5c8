package reorder

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/shape"
)

// newTable returns the pairs that a ledger records. The others are swapped all the same,
// so that what happens to one file does not depend on the rest.
func newTable(files []*file) order.Table {
	names, shapes := findOwners(files)
	var all []pair
	for _, f := range files {
		for _, p := range f.pairs {
			if shapes[p.id.Shape] != p.id.Name {
				p.id.Shape = 0
			}
			if names[p.id.Name] == p.id.Name {
				all = append(all, p)
			}
		}
	}

	// Files for different platforms may have the same pair. It has one bit, and counts once.
	slices.SortStableFunc(all, func(a, b pair) int { return a.id.Compare(b.id) })
	all = slices.CompactFunc(all, func(a, b pair) bool { return a.id.Name == b.id.Name })

	// If there are too many, keep the longest. They are the least likely to be inlined.
	slices.SortStableFunc(all, func(a, b pair) int { return cmp.Compare(b.tokens, a.tokens) })
	var ids []order.Pair
	for _, p := range all[:min(len(all), order.MaxPairs)] {
		ids = append(ids, p.id)
	}
	slices.SortFunc(ids, order.Pair.Compare)
	return order.NewTable(ids)
}

// owners tells which pair a difference of names, or of shapes, stands for in a module:
// it gives that pair's difference of names. It gives 0 if other functions have the
// difference too, since a scan would take those for the pair.
type owners map[uint32]uint32

// claim notes that some two functions have a difference, and that they are the given
// pair, or no pair if that is 0.
func (o owners) claim(difference, owner uint32) {
	if earlier, ok := o[difference]; ok && earlier != owner {
		owner = 0
	}
	o[difference] = owner
}

// findOwners looks at every two functions that a scan of some copy could take for a pair.
func findOwners(files []*file) (names, shapes owners) {
	// Each of the two may move one place towards the other.
	const reach = order.Reach + 2

	names = owners{}
	shapes = owners{}
	for _, f := range files {
		startsPair := map[int]bool{}
		for _, p := range f.pairs {
			startsPair[p.index] = true
		}
		for i, j := range order.Near(len(f.funcs), reach) {
			id := order.PairOf(f.funcs[i], f.funcs[j])
			for _, id := range []order.Pair{id, id.Reversed()} {
				owner := uint32(0)
				if startsPair[i] && j == i+1 {
					owner = id.Name
				}
				names.claim(id.Name, owner)
				shapes.claim(id.Shape, owner)
			}
		}
	}
	return names, shapes
}

// Pairs returns how many pairs the record of a copy has, and how many of those are
// known by their shapes as well as by their names.
func (p *Plan) Pairs() (all, byShape int) {
	for i := range p.table.Len() {
		if p.table.At(i).Shape != 0 {
			byShape++
		}
	}
	return p.table.Len(), byShape
}

// checkSwaps swaps all the pairs of f, and checks that a scan reads each function the
// same in its new place. [Plan.TraceBack] relies on that.
func (f *file) checkSwaps() error {
	if len(f.pairs) == 0 {
		return nil
	}
	swapped := swap(f.src, f.pairs)
	if !slices.Equal(order.FuncsOf(shape.Read(swapped)), f.funcsIn(swapped)) {
		return fmt.Errorf("gowm cannot read back the functions of %s once they are moved; please report it", f.path)
	}
	return nil
}

// funcsIn returns the functions of a copy of f, in the copy's order. It knows each by
// its bytes, which is far quicker than reading tokens. It returns nil if a pair is not
// there whole.
func (f *file) funcsIn(copied []byte) []order.Func {
	if len(copied) != len(f.src) {
		return nil
	}
	funcs := slices.Clone(f.funcs)
	for _, p := range f.pairs {
		both := copied[p.first.start:p.second.end]
		has := func(a, b span) bool {
			return bytes.HasPrefix(both, a.in(f.src)) && bytes.HasSuffix(both, b.in(f.src))
		}
		switch {
		case has(p.first, p.second):
		case has(p.second, p.first):
			slices.Reverse(funcs[p.index : p.index+2])
		default:
			return nil
		}
	}
	return funcs
}

// TraceBack traces a copy by the rule that a scan uses, given the files that differ from
// the original. It fails unless every pair of the record is there, and agrees.
func (p *Plan) TraceBack(changed Files, record order.Record) error {
	if err := record.Check(); err != nil {
		return err
	}
	tracer := order.NewTracer([]order.Record{record})
	var sightings []order.Sighting
	for _, f := range p.files {
		funcs := f.funcs
		if copied, ok := changed[f.path]; ok {
			funcs = f.funcsIn(copied)
		}
		sightings = append(sightings, tracer.Sight(funcs)...)
	}
	whole := order.Suspect{Files: [][]order.Sighting{sightings}, Groups: [][]int{{0}}}
	matches := tracer.Trace(whole, func(int) int { return 0 })
	if len(matches) == 0 || matches[0].Agree != record.Table.Len() {
		return fmt.Errorf("the copy does not agree with its own line in all of its %d pairs; please report it", record.Table.Len())
	}
	return nil
}
