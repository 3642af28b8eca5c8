package mark_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

func ids(pieces []mark.Piece) (all []string) {
	marks, _ := mark.Identify(pieces)
	for _, m := range marks {
		all = append(all, m.ID)
	}
	slices.Sort(all)
	return all
}

// sameGroup returns the pieces of n numbers that only a search can tell apart.
func sameGroup(key *mark.Key, bits uint, n int) (sets [][]mark.Piece) {
	for w := int64(0); len(sets) < n; w++ {
		v, _ := mark.Number(new(big.Int).SetBit(big.NewInt(w), int(bits-1), 1))
		if pieces := key.Split(v); new(big.Int).Rsh(pieces[0].Int(), 64).Uint64()&31 == 0 {
			sets = append(sets, pieces)
		}
	}
	return sets
}

func TestAnyHalfGivesTheSameID(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	seen := map[string]bool{}
	for length := 1; length <= 32; length++ {
		for n := range 2 {
			v, _ := mark.Text(strings.Repeat("a", length))
			pieces := marktest.Key(n).Split(v)
			want := ids(pieces)
			if len(want) != 1 || seen[want[0]] {
				t.Fatalf("%v under key %d has the ids %v", v, n, want)
			}
			seen[want[0]] = true
			rng.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
			for kept := range len(pieces) {
				if got := ids(pieces[:kept]); 2*kept >= len(pieces) && !slices.Equal(got, want) || 2*kept < len(pieces) && got != nil {
					t.Errorf("%d of the %d pieces of %v give %v, and all give %v", kept, len(pieces), v, got, want)
				}
			}
		}
	}
}

func TestMixedCopiesKeepTheirIDs(t *testing.T) {
	for _, bits := range []uint{32, 128} {
		sets := sameGroup(marktest.Key(0), bits, 2)
		want := slices.Concat(ids(sets[0]), ids(sets[1]))
		slices.Sort(want)
		if got := ids(slices.Concat(sets...)); !slices.Equal(got, want) {
			t.Errorf("%d bits: got %v, want %v", bits, got, want)
		}
		few := len(sets[0])/2 - 1
		if got := ids(slices.Concat(sets[0][:few], sets[1][few:2*few])); got != nil {
			t.Errorf("%d bits: too few pieces of each give %v", bits, got)
		}
	}
}

func TestSearchSaysWhenItGivesUp(t *testing.T) {
	key := marktest.Key(0)
	sets := sameGroup(key, 32, 300)
	if values, _, gaveUp := key.Search(slices.Concat(sets[0][:2], sets[1][2:4])); len(values) > 0 || gaveUp {
		t.Errorf("too few pieces give %v, and gaveUp is %v", values, gaveUp)
	}
	if values, rest, gaveUp := key.Search(slices.Concat(sets...)); !gaveUp || 6*len(values)+len(rest) != 6*len(sets) {
		t.Errorf("%d whole values give %d and %d pieces, and gaveUp is %v", len(sets), len(values), len(rest), gaveUp)
	}
}

func TestLongValuesInOneGroupAreToldApart(t *testing.T) {
	key := marktest.Key(0)
	sets := sameGroup(key, 256, 2)
	a, b := sets[0], sets[1]
	half := len(a) / 2
	mixes := map[string]struct {
		pieces []mark.Piece
		values int
	}{
		"both whole":                   {slices.Concat(a, b), 2},
		"a different half of each":     {slices.Concat(a[:half], b[half:]), 2},
		"each without its first piece": {slices.Concat(a[1:], b[1:]), 2},
		"one with the other's first":   {slices.Concat(b[:1], a[1:]), 1},
	}
	for name, mix := range mixes {
		if values, _, gaveUp := key.Search(mix.pieces); len(values) != mix.values || gaveUp {
			t.Errorf("%s: found %d values, want %d; gaveUp is %v", name, len(values), mix.values, gaveUp)
		}
	}
	if got := ids(slices.Concat(a, b)); len(got) != 2 {
		t.Errorf("two whole values have the ids %v", got)
	}
}
