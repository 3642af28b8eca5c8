package codec_test

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gowm/gowm/codec"
)

type vector struct {
	W    string
	SIP  codec.SIP
	Back codec.RPG
}

func (v vector) check(t *testing.T) {
	t.Helper()
	w, _ := new(big.Int).SetString(v.W, 10)
	if sip, err := codec.EncodeSIP(w, 0); !slices.Equal(sip, v.SIP) {
		t.Errorf("EncodeSIP(%v) = %v, %v; want %v", w, sip, err, v.SIP)
	}
	if back, err := codec.EncodeRPG(v.SIP); !slices.Equal(back, v.Back) {
		t.Errorf("EncodeRPG of %v = %v, %v; want %v", w, back, err, v.Back)
	}
	if sip, err := codec.DecodeRPG(v.Back); !slices.Equal(sip, v.SIP) {
		t.Errorf("DecodeRPG of %v = %v, %v; want %v", w, sip, err, v.SIP)
	}
	if got, err := codec.DecodeSIP(v.SIP); err != nil || got.Cmp(w) != 0 {
		t.Errorf("DecodeSIP of %v = %v, %v", w, got, err)
	}
}

// The first is the paper's. The others are from Bento et al., "Full
// characterization of a class of graphs tailored for software watermarking" and
// "On the resilience of canonical reducible permutation graphs".
func TestPublishedVectors(t *testing.T) {
	for _, v := range []vector{
		{"12", []int{5, 6, 9, 8, 1, 2, 7, 4, 3}, []int{8, 8, 4, 7, 10, 10, 8, 9, 10}},
		{"43", []int{7, 9, 11, 12, 13, 10, 1, 8, 2, 6, 3, 4, 5}, []int{10, 8, 6, 6, 6, 8, 14, 10, 14, 13, 14, 14, 14}},
		{
			"349", []int{10, 12, 14, 15, 16, 18, 19, 17, 13, 1, 11, 2, 9, 3, 4, 5, 8, 6, 7},
			[]int{13, 11, 9, 9, 9, 8, 8, 9, 11, 20, 13, 20, 17, 20, 20, 20, 19, 20, 20},
		},
	} {
		v.check(t)
	}
}

// maxDidominator is the paper's definition of the back edges, by the DAG.
func maxDidominator(p codec.SIP) codec.RPG {
	dominates := func(i, j int) bool { return i < j && p[i] > p[j] }
	back := make(codec.RPG, len(p))
	for j, v := range p {
		for i := range p {
			direct := dominates(i, j)
			for k := range p {
				direct = direct && !(dominates(i, k) && dominates(k, j))
			}
			if direct {
				back[v-1] = max(back[v-1], p[i])
			}
		}
		if back[v-1] == 0 {
			back[v-1] = len(p) + 1
		}
	}
	return back
}

func TestStackMethodAgreesWithDAG(t *testing.T) {
	for w := range int64(1024) {
		for _, width := range []int{0, 11} {
			p, _ := codec.EncodeSIP(big.NewInt(w), width)
			if got, want := encode(t, big.NewInt(w), width), maxDidominator(p); !slices.Equal(got, want) {
				t.Fatalf("%d at width %d: got %v, want %v", w, width, got, want)
			}
		}
	}
}

func encode(t testing.TB, w *big.Int, width int) codec.RPG {
	t.Helper()
	g, err := codec.Encode(w, width)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// random returns a number of up to width bits. Some have long runs of one bit.
func random(rng *rand.Rand, width int) *big.Int {
	ones := []float64{0.5, 0.5, 0.02, 0.98}[rng.IntN(4)]
	buf := make([]byte, (width+7)/8)
	for i := range width {
		if rng.Float64() < ones {
			buf[len(buf)-1-i/8] |= 1 << (i % 8)
		}
	}
	return new(big.Int).SetBytes(buf)
}

func shuffle(rng *rand.Rand, g codec.Graph) (out codec.Graph, name []int) {
	name, out = rng.Perm(len(g)), make(codec.Graph, len(g))
	for v, succs := range g {
		for _, i := range rng.Perm(len(succs)) {
			out[name[v]] = append(out[name[v]], name[succs[i]])
		}
	}
	return out, name
}

func TestRoundTripWithShuffledLabels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		width := 1 + rng.IntN(300)
		w := random(rng, width)
		g, name := shuffle(rng, encode(t, w, width).Graph())
		r, err := codec.Decode(g)
		if err != nil || r.Value.Cmp(w) != 0 || r.Width != width || !slices.Equal(r.Nodes, name) {
			t.Fatalf("%v at width %d: got %+v, %v", w, width, r, err)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		sip  codec.SIP
		want error
	}{
		{nil, codec.ErrLength},
		{[]int{1}, codec.ErrLength},
		{[]int{2, 1, 4, 3}, codec.ErrLength},
		{[]int{1, 1, 3}, codec.ErrPermutation},
		{[]int{0, 2, 4}, codec.ErrPermutation},
		{[]int{2, 3, 1}, codec.ErrInverse},
		{[]int{6, 5, 9, 8, 2, 1, 7, 4, 3}, codec.ErrBitonic},
		{[]int{1, 2, 3}, codec.ErrBlock},
		{[]int{2, 1, 5, 4, 3}, codec.ErrBlock},
	} {
		if w, err := codec.DecodeSIP(c.sip); !errors.Is(err, c.want) {
			t.Errorf("DecodeSIP(%v) = %v, %v; want %v", c.sip, w, err, c.want)
		}
	}
	for _, c := range []struct {
		w     *big.Int
		width int
	}{{nil, 0}, {big.NewInt(-1), 0}, {big.NewInt(16), 4}, {big.NewInt(0), -1}, {big.NewInt(1), 1 << 30}} {
		if _, err := codec.Encode(c.w, c.width); !errors.Is(err, codec.ErrRange) {
			t.Errorf("Encode(%v, %d): got %v, want ErrRange", c.w, c.width, err)
		}
	}
	for _, g := range []codec.Graph{nil, {{0}}, {{7}}, {{1}, {}, {}}, {{1}, {2, 2}, {}}, {{1}, {0, 2}, {0}}} {
		if _, err := codec.Decode(g); !errors.Is(err, codec.ErrGraph) {
			t.Errorf("Decode(%v): got %v, want ErrGraph", g, err)
		}
	}
}

// Of all 9! permutations, only those of the 16 numbers may be accepted.
func TestOnlyEncodingsDecode(t *testing.T) {
	accepted := 0
	p := codec.SIP{1, 2, 3, 4, 5, 6, 7, 8, 9}
	var permute func(int)
	permute = func(k int) {
		if k == len(p) {
			if w, err := codec.DecodeSIP(p); err == nil {
				if again, _ := codec.EncodeSIP(w, 4); !slices.Equal(again, p) {
					t.Errorf("%v decodes as %v", p, w)
				}
				accepted++
			}
		}
		for i := k; i < len(p); i++ {
			p[k], p[i] = p[i], p[k]
			permute(k + 1)
			p[k], p[i] = p[i], p[k]
		}
	}
	permute(0)
	if accepted != 16 {
		t.Errorf("accepted %d permutations, want 16", accepted)
	}
}

// BenchmarkRoundTrip shows linear growth as a steady time for each bit.
func BenchmarkRoundTrip(b *testing.B) {
	for log := 10; log <= 20; log += 2 {
		b.Run(fmt.Sprintf("bits=2^%d", log), func(b *testing.B) {
			w := random(rand.New(rand.NewPCG(1, 1)), 1<<log)
			for b.Loop() {
				if r, err := codec.Decode(encode(b, w, 1<<log).Graph()); err != nil || r.Value.Cmp(w) != 0 {
					b.Fatal("no round trip", err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N<<log), "ns/bit")
		})
	}
}
