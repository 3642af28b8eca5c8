package codec_test

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// toggle returns g with the edge from u to v deleted if it is there, and added
// if it is not.
func toggle(g codec.Graph, u, v int) codec.Graph {
	g = slices.Clone(g)
	if i := slices.Index(g[u], v); i >= 0 {
		g[u] = slices.Delete(slices.Clone(g[u]), i, i+1)
	} else {
		g[u] = append(slices.Clone(g[u]), v)
	}
	return g
}

// deleteNode takes x out. Edges to it go to heir, or go too if heir is negative.
func deleteNode(g codec.Graph, x, heir int) (out codec.Graph) {
	for v, succs := range g {
		var kept []int
		for _, s := range succs {
			if s == x {
				s = heir
			}
			if s > x {
				s--
			}
			if s >= 0 {
				kept = append(kept, s)
			}
		}
		if v != x {
			out = append(out, kept)
		}
	}
	return out
}

// splitEdge puts a new node in the middle of u's edge number i, with edges to
// the others too.
func splitEdge(g codec.Graph, u, i int, others ...int) codec.Graph {
	v := g[u][i]
	return append(toggle(toggle(g, u, v), u, len(g)), append(others, v))
}

func wantOnly(t *testing.T, rng *rand.Rand, g codec.Graph, w *big.Int, width, edits int) {
	t.Helper()
	shuffled, _ := shuffle(rng, g)
	all, err := codec.Repair(shuffled, width)
	if err != nil || len(all) != 1 || all[0].Value.Cmp(w) != 0 || len(all[0].Edits) > edits {
		t.Fatalf("%v with %d edits, as %v: got %+v, %v", w, edits, g, all, err)
	}
}

// Every pair of edges covers every flip and every retargeting too.
func TestRepairExhaustively(t *testing.T) {
	for width := 4; width <= marktest.Scale(4, 6); width++ {
		t.Run(big.NewInt(int64(width)).String(), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(2, uint64(width)))
			for value := range int64(1 << width) {
				w := big.NewInt(value)
				g := encode(t, w, width).Graph()
				n := len(g)
				for e := range n * n {
					once := toggle(g, e/n, e%n)
					wantOnly(t, rng, once, w, 0, 1)
					for f := range e {
						wantOnly(t, rng, toggle(once, f/n, f%n), w, 0, 2)
					}
				}
				for x := range n {
					wantOnly(t, rng, deleteNode(g, x, -1), w, width, 1)
					if x > 0 && x < n-1 {
						wantOnly(t, rng, deleteNode(g, x, x-1), w, width, 1)
					}
					for y := range n {
						wantOnly(t, rng, append(toggle(g, x, n), []int{y}), w, width, 1)
						for i := range g[x] {
							wantOnly(t, rng, splitEdge(g, x, i), w, width, 1)
							wantOnly(t, rng, splitEdge(g, x, i, y), w, width, 1)
						}
					}
				}
			}
		})
	}
}

func TestRepairBySampling(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range marktest.Scale(30, 1000) {
		width := min(7+rng.IntN(300), 256)
		w := random(rng, width)
		if trial < 2 {
			width, w = 256, new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), uint(256*trial)), big.NewInt(1)) // no ones, and all
		}
		g := encode(t, w, width).Graph()
		u, v := 1+rng.IntN(len(g)-2), 1+rng.IntN(len(g)-2)
		from, other := g[u][rng.IntN(2)], rng.IntN(len(g))
		if u == v || other == from || slices.Contains(g[u], other) {
			continue
		}
		deleted := toggle(g, u, from)
		wantOnly(t, rng, toggle(deleted, from, u), w, 0, 2)
		wantOnly(t, rng, toggle(deleted, u, other), w, 0, 2)
		wantOnly(t, rng, toggle(deleted, v, g[v][rng.IntN(2)]), w, 0, 2)
		wantOnly(t, rng, toggle(toggle(g, u, other), v, rng.IntN(len(g))), w, 0, 2)
		wantOnly(t, rng, deleteNode(g, u, -1), w, width, 1)
		wantOnly(t, rng, deleteNode(g, u, u-1), w, width, 1)
		wantOnly(t, rng, splitEdge(g, u, rng.IntN(2), other), w, width, 1)
	}
}

func TestRepairSaysWhatItDid(t *testing.T) {
	g := encode(t, big.NewInt(12), 0).Graph()
	all, err := codec.Repair(toggle(toggle(g, 4, 7), 7, 4), 0)
	want := []codec.Edit{{Kind: codec.EdgeDeleted, From: 4, To: 7}, {Kind: codec.EdgeAdded, From: 7, To: 4}}
	if err != nil || !slices.Equal(all[0].Edits, want) {
		t.Errorf("got %+v, %v; want the edits %v", all, err, want)
	}
}

// At two bits, below the reach of the proof, one graph is near two numbers.
func TestRepairNeverGuesses(t *testing.T) {
	g := encode(t, big.NewInt(2), 2).Graph()
	n := len(g)
	for e := range n * n {
		for f := range e {
			if all, _ := codec.Repair(toggle(toggle(g, e/n, e%n), f/n, f%n), 0); len(all) > 1 {
				if !slices.ContainsFunc(all, func(r codec.Reading) bool { return r.Value.Int64() == 2 }) {
					t.Errorf("2 is not among %+v", all)
				}
				return
			}
		}
	}
	t.Error("no graph had two readings")
}

func TestRepairGivesUp(t *testing.T) {
	g := encode(t, big.NewInt(349), 0).Graph()
	if all, err := codec.Repair(toggle(toggle(toggle(g, 1, 5), 2, 6), 3, 7), 0); !errors.Is(err, codec.ErrGraph) {
		t.Errorf("three edits: got %+v, %v; want ErrGraph", all, err)
	}
	huge := encode(t, big.NewInt(0), 1<<13).Graph()
	if _, err := codec.Repair(append(huge, []int{0}), 1<<13); !errors.Is(err, codec.ErrWork) {
		t.Errorf("8,192 bits: got %v, want ErrWork", err)
	}
}

// FuzzCodec takes its input as a permutation, a graph and a run of jumps. None
// may panic, and whatever is read must encode to something near the input.
func FuzzCodec(f *testing.F) {
	f.Add([]byte{5, 6, 9, 8, 1, 2, 7, 4, 3}, 4)
	f.Add([]byte{8, 8, 4, 7, 10, 10, 8, 9, 10}, 4)
	f.Add([]byte{8, 8, 4, 7, 10, 8, 9, 9}, 0)
	f.Fuzz(func(t *testing.T, data []byte, width int) {
		data = data[:min(len(data), 60)]
		var ints []int
		var jumps []codec.Jump
		for i, b := range data {
			ints = append(ints, int(int8(b)))
			jumps = append(jumps, codec.Jump{From: i + 1, To: len(data) + 1 - int(data[len(data)-1-i])})
		}
		if w, err := codec.DecodeSIP(ints); err == nil {
			if again, _ := codec.EncodeSIP(w, len(ints)/2); !slices.Equal(again, ints) {
				t.Errorf("%v decodes as %v", ints, w)
			}
		}
		if p, err := codec.DecodeRPG(ints); err == nil {
			if again, _ := codec.EncodeRPG(p); !slices.Equal(again, ints) {
				t.Errorf("%v decodes as %v", ints, p)
			}
		}
		readings, _ := codec.Repair(codec.RPG(ints).Graph(), width)
		for _, r := range append(readings, codec.ReadJumps(jumps)...) {
			if len(r.Nodes) != len(encode(t, r.Value, r.Width))+2 || len(r.Edits) > 2 {
				t.Errorf("%v reads as %+v", ints, r)
			}
		}
		for _, w := range codec.GuessJumps(jumps, width) {
			encode(t, w, width)
		}
	})
}
