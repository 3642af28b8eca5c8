package recognize_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

func read(g *cfg.Graph, keys ...*mark.Key) []recognize.Sighting {
	c := recognize.Collector{Keys: keys}
	c.Visit("", g, false)
	all, _ := c.Finish()
	return all
}

// values returns the plain marks and candidates in g.
func values(g *cfg.Graph) (marks, candidates []string) {
	for _, s := range read(g) {
		for _, r := range s.Numbers {
			if s.Doubt == "" {
				marks = append(marks, r.Value.String())
			} else {
				candidates = append(candidates, r.Value.String())
			}
		}
	}
	return marks, candidates
}

func randomValue(rng *rand.Rand, width int) *big.Int {
	w := big.NewInt(1)
	for range width - 1 {
		w.SetBit(w.Lsh(w, 1), 0, rng.UintN(2))
	}
	return w
}

func checkOneEdit(t *testing.T, rng *rand.Rand, c code, w *big.Int) {
	t.Helper()
	marks, candidates := values(c.graph(rng))
	if slices.ContainsFunc(marks, func(m string) bool { return m != w.String() }) {
		t.Fatalf("%v as %v: wrong mark among %v", w, c, marks)
	}
	if len(marks) == 0 && !slices.Contains(candidates, w.String()) {
		t.Fatalf("%v as %v: lost; the candidates are %v", w, c, candidates)
	}
	if w.BitLen() >= 16 && len(marks) == 0 && len(candidates) < 2 {
		t.Fatalf("%v as %v: a candidate, with no second reading", w, c)
	}
}

func TestEveryEditOfSmallMarks(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for value := range int64(64) {
		w := big.NewInt(value)
		for _, c := range newCode(marktest.RPG(w)).edits() {
			checkOneEdit(t, rng, c, w)
		}
	}
}

func TestOneEditOfLargeMarks(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 1500 {
		w := randomValue(rng, 7+rng.IntN(250))
		checkOneEdit(t, rng, newCode(marktest.RPG(w)).edit(rng, trial%3), w)
	}
}

func TestPaddingIsNoDamage(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 600 {
		w := big.NewInt(int64(trial))
		if trial > 200 || trial&(trial+1) == 0 { // 0 and a few ones count only unpadded
			w = randomValue(rng, 8+rng.IntN(249))
		}
		c := newCode(marktest.RPG(w))
		for range rng.IntN(300) {
			i := 1 + rng.IntN(len(c)-2)
			if rng.IntN(2) == 0 {
				c = c.insert(i, noBranch, rng.IntN(2) == 0)
			} else if c[i].target != c[i].label {
				c = c.insert(i, c[i].label, false) // a forward branch whose arms meet at once
			}
		}
		if marks, candidates := values(c.graph(rng)); !slices.Equal(marks, []string{w.String()}) || candidates != nil {
			t.Fatalf("%v as %v: got %v and %v", w, c, marks, candidates)
		}
	}
}

// Branches that skip nodes leave no chain of dominators, and often make the
// graph irreducible.
func TestShortcuts(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(4, 4))
	for range 300 {
		w := randomValue(rng, 16+rng.IntN(64))
		c := newCode(marktest.RPG(w))
		for range 1 + rng.IntN(20) {
			i := 1 + rng.IntN(len(c)-1)
			c = c.insert(i, c[i+rng.IntN(len(c)-i)].label, false)
		}
		if marks, _ := values(c.graph(rng)); !slices.Equal(marks, []string{w.String()}) {
			t.Fatalf("%v as %v: got %v", w, c, marks)
		}
	}
}

func TestHeaderFusedWithFirstNode(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for value := range int64(300) {
		g := marktest.RPG(big.NewInt(value))
		for i := range g {
			g[i] = min(g[i], len(g))
		}
		if marks, _ := values(newCode(g).graph(rng)); !slices.Equal(marks, []string{big.NewInt(value).String()}) {
			t.Errorf("%d: got %v", value, marks)
		}
	}
}

// Long runs of equal bits make stretches that are the graphs of small numbers.
func TestPartIsNeverASmallerMark(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range 6000 {
		w := new(big.Int).Lsh(randomValue(rng, 1+rng.IntN(12)), uint(30+rng.IntN(10)))
		if trial%2 == 0 {
			w.Sub(w, big.NewInt(1))
		}
		c := newCode(marktest.RPG(w))
		for range 3 + rng.IntN(6) {
			c = c.edit(rng, rng.IntN(3))
		}
		marks, _ := values(c.graph(rng))
		for _, m := range marks {
			// Several deletions can leave the whole of another number's graph.
			if got, _ := new(big.Int).SetString(m, 10); got.BitLen() < w.BitLen()-4 {
				t.Fatalf("read %v from %v as %v", m, w, c)
			}
		}
	}
}

// These are the shapes of loops in the go command and in LLVM.
func TestLoopsWithManyContinuesAreNotMarks(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	fused := newCode(codec.RPG{5, 5, 5, 5, 10, 10, 10, 10, 10})
	for name, c := range map[string]code{
		"five continues and an inner loop": fused.insert(3, fused[3].label, false).retarget(3, footer),
		"several places above the top":     newCode(codec.RPG{5, 5, 5, 5, 10, 9, 9, 9, 9}),
		"nothing but continues":            newCode(slices.Repeat(codec.RPG{51}, 50)),
	} {
		if marks, _ := values(c.graph(rng)); marks != nil {
			t.Errorf("%s: got the marks %v", name, marks)
		}
	}
}

func TestEditedPieces(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(8, 8))
	key, other := marktest.Key(1), marktest.Key(2)
	for trial := range 60 {
		v, _ := mark.Number(big.NewInt(int64(trial)))
		piece := key.Split(v)[trial%6]
		g, _ := codec.Encode(piece.Int(), mark.PieceWidth)
		c := newCode(g)
		edits := []code{c}
		for i := range 60 {
			edits = append(edits, c.edit(rng, i%3))
		}
		for i := 1; trial < 6 && i <= len(g); i++ {
			edits = append(edits, c.retarget(i, noBranch), c.retarget(i, footer))
		}
		for i, edited := range edits {
			graph := edited.graph(rng)
			if got := read(graph, key); len(got) != 1 || got[0].Piece.Piece != piece {
				t.Fatalf("piece %x, edit %d: got %d sightings in %v", piece.Int(), i, len(got), edited)
			}
			if got := read(graph, other); slices.ContainsFunc(got, func(s recognize.Sighting) bool { return s.Keyed() || s.Doubt == "" }) {
				t.Fatalf("piece %x, edit %d: another key sees %+v", piece.Int(), i, got[0].Numbers)
			}
		}
	}
}

func TestPieceWithOneHalfWrecked(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	key := marktest.Key(1)
	piece := key.Split(mark.Value{})[0]
	g, _ := codec.Encode(piece.Int(), mark.PieceWidth)
	c := newCode(g)
	for range 30 {
		c = c.retarget(len(g)-rng.IntN(70), noBranch)
	}
	if got := read(c.graph(rng), key); len(got) != 1 || got[0].Piece.Piece != piece || !got[0].Half {
		t.Errorf("got %+v", got)
	}
}
