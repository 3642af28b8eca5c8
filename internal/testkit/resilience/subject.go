package resilience

import (
	"context"
	"math/big"
	"math/rand/v2"
	"strings"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/internal/testkit/transform"
	"github.com/gowm/gowm/mark"
)

// These keys guard nothing. They are fixed so that every run is the same.
var (
	ownKey    = fixedKey("GOWM-KEY-1-COBFAOEZXHPXUWLEDC4SGY4Y4VEG4MZZIOKMUO56E6ZCASNAEM5LZBYZ")
	otherKeys = []*mark.Key{
		fixedKey("GOWM-KEY-1-H7IBRHTSNZ7SQQD5I2DJFLLLMETFISWPZJA3UDB542666XETVNLD3FNV"),
		fixedKey("GOWM-KEY-1-ZDEY5J3U2YSQFFIACTVHAFB6KT4KT264N66I3ZODSQXGHTDFXLBHLMFU"),
	}
)

// keyedWidth is the size of a keyed trial's value, which makes six pieces.
const keyedWidth = 32

func fixedKey(text string) *mark.Key {
	key, err := mark.ParseKey([]byte(text))
	if err != nil {
		panic(err)
	}
	return key
}

// hosts are the functions of tally that trials mark, each at its top. With one
// piece in each, a transformation meets six different surroundings.
var hosts = []struct{ pkg, function string }{
	{"", "main"}, {"/count", "Words"}, {"/report", "Write"}, {"/count", "Counts.Top"}, {"", "run"}, {"/report", "heading"},
}

// A Subject is the program of which each trial is a copy.
type Subject struct {
	program *transform.Program
	output  string
}

// NewSubject reads testdata/programs/tally from dir, and runs it to learn its output.
func NewSubject(ctx context.Context, dir string) (*Subject, error) {
	program, err := transform.Load(dir)
	if err != nil {
		return nil, err
	}
	output, err := run(ctx, dir, nil, "go", "run", ".")
	return &Subject{program, output}, err
}

// marking returns what puts v into a copy. A plain mark goes into one host only,
// so that no second copy can stand in for it.
func (s *Subject) marking(v mark.Value, key *mark.Key, rng *rand.Rand) transform.Transform {
	hosts := hosts
	if key == nil {
		hosts = hosts[rng.IntN(len(hosts)):]
	}
	placements := placementsOf(v, key)
	for i := range placements {
		name := hosts[i].function
		placements[i].Host, placements[i].Salt = name[strings.IndexByte(name, '.')+1:], "example.com/tally"+hosts[i].pkg+"."+name
	}
	return transform.Insert(placements...)
}

// graphsOf returns the graphs of v's mark. With no key, the mark is plain.
func graphsOf(v mark.Value, key *mark.Key) []codec.RPG {
	m, err := scheme.New(v, key)
	if err != nil {
		panic(err) // trials have no texts
	}
	return m.Graphs
}

// placementsOf returns the graphs of v's mark, each for any host.
func placementsOf(v mark.Value, key *mark.Key) (all []transform.Placement) {
	for _, graph := range graphsOf(v, key) {
		all = append(all, transform.Placement{Graph: graph})
	}
	return all
}

// randomValue returns a number whose plain mark has this width.
func randomValue(width int, rng *rand.Rand) mark.Value {
	for {
		w := new(big.Int)
		for bit := range width {
			w.SetBit(w, bit, rng.UintN(2))
		}
		if v, err := mark.Number(w); err == nil && mark.PlainWidth(w) == width {
			return v
		}
	}
}
