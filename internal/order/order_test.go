package order_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/order"
)

// exactTail returns the chance of k or more heads in n tosses, by the textbook's sum.
func exactTail(k, n int) *big.Rat {
	ways := new(big.Int)
	for i := k; i <= n; i++ {
		ways.Add(ways, new(big.Int).Binomial(int64(n), int64(i)))
	}
	return new(big.Rat).SetFrac(ways, new(big.Int).Lsh(big.NewInt(1), uint(n)))
}

func TestNeededIsTheLeastSafeCount(t *testing.T) {
	for n, want := range map[int]int{0: 1, 39: 40, 40: 40, 100: 85, 300: 211} {
		if got := order.Needed(n, 1); got != want {
			t.Errorf("Needed(%d, 1) = %d, want %d", n, got, want)
		}
	}
	for _, n := range []int{40, 41, 45, 46, 47, 64, 101, 333, order.MaxPairs} {
		for _, readings := range []int{1, 2, 3, 1000, 1 << 30} {
			bar := big.NewRat(1, 1<<40)
			bar.Quo(bar, big.NewRat(int64(readings), 1))
			k := order.Needed(n, readings)
			if exactTail(k, n).Cmp(bar) > 0 || exactTail(k-1, n).Cmp(bar) <= 0 {
				t.Errorf("Needed(%d, %d) = %d, which is not the least that is safe", n, readings, k)
			}
		}
	}
}

func TestLog2Chance(t *testing.T) {
	tail, _ := exactTail(211, 300).Float64()
	for _, c := range []struct {
		k, n, readings int
		want           float64
	}{{40, 40, 1, -40}, {1200, 1200, 4, -1198}, {0, 50, 1, 0}, {211, 300, 3, math.Log2(3 * tail)}} {
		if got := order.Log2Chance(c.k, c.n, c.readings); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("Log2Chance(%d, %d, %d) = %v, want %v", c.k, c.n, c.readings, got, c.want)
		}
	}
}

// A vendor has made-up functions in upright pairs, and a record for each customer.
type vendor struct {
	pairs   [][2]order.Func
	records []order.Record
	tracer  *order.Tracer
}

func newVendor(pairs, customers int) *vendor {
	random := rand.New(rand.NewPCG(1, 2))
	v := new(vendor)
	for range pairs {
		a := order.Func{Name: random.Uint32(), Shape: random.Uint32()}
		b := order.Func{Name: random.Uint32(), Shape: random.Uint32()}
		if !order.PairOf(a, b).Upright() {
			a, b = b, a
		}
		v.pairs = append(v.pairs, [2]order.Func{a, b})
	}
	id := func(p [2]order.Func) order.Pair { return order.PairOf(p[0], p[1]) }
	slices.SortFunc(v.pairs, func(p, q [2]order.Func) int { return id(p).Compare(id(q)) })
	var ids []order.Pair
	for _, p := range v.pairs {
		ids = append(ids, id(p))
	}
	for range customers {
		v.records = append(v.records, order.NewRecord(order.NewTable(ids), func(int) bool { return random.IntN(2) == 1 }))
	}
	v.tracer = order.NewTracer(v.records)
	return v
}

// copyOf returns the functions of a customer's copy.
func (v *vendor) copyOf(customer int) (funcs []order.Func) {
	for i, p := range v.pairs {
		if v.records[customer].Reversed(i) {
			slices.Reverse(p[:])
		}
		funcs = append(funcs, p[:]...)
	}
	return funcs
}

// trace reads each file as a group, and all of them as one more. It describes the matches.
func (v *vendor) trace(files ...[]order.Func) (matches []string) {
	var s order.Suspect
	var all []int
	for i, funcs := range files {
		s.Files = append(s.Files, v.tracer.Sight(funcs))
		s.Groups = append(s.Groups, []int{i})
		all = append(all, i)
	}
	s.Groups = append(s.Groups, all)
	for _, m := range v.tracer.Trace(s, func(record int) int { return record }) {
		text := fmt.Sprintf("%d in %d: %d/%d", m.Record, m.Group, m.Agree, m.Counted)
		if !m.Found() {
			text += " no finding"
		}
		if votes := m.Votes(s); len(votes) != m.Counted {
			text += fmt.Sprintf(" with %d votes", len(votes))
		}
		matches = append(matches, text)
	}
	return matches
}

func TestTrace(t *testing.T) {
	v := newVendor(200, 500)
	own := v.copyOf(7)
	changed := func(change func(*order.Func)) []order.Func {
		funcs := slices.Clone(own)
		for i := range funcs {
			change(&funcs[i])
		}
		return funcs
	}
	padded := func(between int) (funcs []order.Func) {
		for _, f := range own {
			funcs = append(append(funcs, f), make([]order.Func, between)...)
		}
		return funcs
	}
	backwards := slices.Clone(own)
	slices.Reverse(backwards)

	// Every customer's order of every pair is among these. Whoever chose among
	// occurrences by the record would name them all.
	bothWays := slices.Concat(own, backwards)

	for _, c := range []struct {
		name  string
		files [][]order.Func
		want  []string
	}{
		{"as given", [][]order.Func{own}, []string{"7 in 0: 200/200"}},
		{"renamed", [][]order.Func{changed(func(f *order.Func) { f.Name *= 3 })}, []string{"7 in 0: 200/200"}},
		{"compiled", [][]order.Func{changed(func(f *order.Func) { f.Shape = 0 })}, []string{"7 in 0: 200/200"}},
		{"two put in between", [][]order.Func{padded(2)}, []string{"7 in 0: 200/200"}},
		{"three put in between", [][]order.Func{padded(3)}, nil},
		{"40 pairs", [][]order.Func{own[:80]}, []string{"7 in 0: 40/40"}},
		{"39 pairs", [][]order.Func{own[:78]}, nil},
		{"39 pairs, many times", [][]order.Func{slices.Repeat(own[:78], 50), own[:78]}, nil},
		{"over two files", [][]order.Func{own[:40], own[40:80]}, []string{"7 in 2: 40/40"}},
		{"both ways", [][]order.Func{bothWays}, nil},
		{"backwards", [][]order.Func{backwards}, nil},
		{"twice", [][]order.Func{own, own}, []string{"7 in 0: 200/200", "7 in 1: 200/200"}},
		{"two copies", [][]order.Func{own, v.copyOf(9)}, []string{"7 in 0: 200/200", "9 in 1: 200/200"}},
		{"40 pairs, in one of two readings", [][]order.Func{own[:80], backwards[:80]}, []string{"7 in 0: 40/40 no finding"}},
	} {
		if got := v.trace(c.files...); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// Two pairs with one shape must not both be counted on the strength of one sighting.
func TestOneSightingCountsOnce(t *testing.T) {
	a := order.Func{Shape: 5}
	b := order.Func{Shape: 2}
	var pairs []order.Pair
	for i := range uint32(50) {
		pairs = append(pairs, order.Pair{Name: 1 + i, Shape: order.PairOf(a, b).Shape})
	}
	tracer := order.NewTracer([]order.Record{order.NewRecord(order.NewTable(pairs), func(int) bool { return false })})
	if got := tracer.Sight([]order.Func{a, b}); len(got) > 0 {
		t.Errorf("an ambiguous shape gives the sightings %v", got)
	}
}

func TestCheck(t *testing.T) {
	good := newVendor(48, 1).records[0]
	if err := good.Check(); err != nil {
		t.Fatal(err)
	}
	table := good.Table
	for name, r := range map[string]order.Record{
		"a pair twice": {Table: table[:8] + table[:len(table)-8], Bits: good.Bits},
		"out of order": {Table: table[8:] + table[:8], Bits: good.Bits},
		"not upright":  {Table: table[8:] + order.NewTable([]order.Pair{table.At(9).Reversed()}), Bits: good.Bits},
		"cut short":    {Table: table[:len(table)-1], Bits: good.Bits},
		"too few":      {Table: table[:8*39], Bits: good.Bits[:5]},
		"too many":     newRecordOf(order.MaxPairs + 1),
		"lacks bits":   {Table: table, Bits: good.Bits[:5]},
		"empty":        {},
	} {
		if r.Check() == nil {
			t.Errorf("%s: the record was accepted", name)
		}
	}
}

func newRecordOf(n int) order.Record {
	pairs := make([]order.Pair, n)
	for i := range pairs {
		pairs[i].Name = uint32(1 + i)
	}
	return order.NewRecord(order.NewTable(pairs), func(int) bool { return false })
}
