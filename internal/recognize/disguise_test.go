package recognize_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// blocksOf returns the successors of an entry, a guard, w's header and nodes,
// and then a footer that has none yet.
func blocksOf(w *big.Int) [][]int32 {
	g := marktest.RPG(w)
	block := func(label int) int32 { return int32(len(g) + 3 - label) }
	blocks := [][]int32{{1}, {2, block(0)}, {3}}
	for v := len(g); v >= 1; v-- {
		blocks = append(blocks, []int32{block(g[v-1]), block(v - 1)})
	}
	return append(blocks, nil)
}

func wantMark(t *testing.T, g *cfg.Graph, w *big.Int) {
	t.Helper()
	if marks, candidates := values(g); !slices.Equal(marks, []string{w.String()}) {
		t.Fatalf("%v: got %v and %v", w, marks, candidates)
	}
}

func graphOf(blocks [][]int32) *cfg.Graph {
	g := new(cfg.Graph)
	for b, succs := range blocks {
		g.Add(uint64(b), succs...)
	}
	return g
}

func TestOneBlockLoopsOnBackEdges(t *testing.T) {
	rng := rand.New(rand.NewPCG(20, 20))
	for range 200 {
		w := randomValue(rng, 16+rng.IntN(32))
		blocks := blocksOf(w)
		nodes := len(blocks) - 4
		for range 1 + rng.IntN(2*nodes) {
			node, loop := blocks[3+rng.IntN(nodes)], int32(len(blocks))
			blocks = append(blocks, []int32{loop, node[0]})
			node[0] = loop
		}
		wantMark(t, graphOf(blocks), w)
	}
}

func TestOneBlockLoopAtTheHeader(t *testing.T) {
	for value := int64(16); value < 300; value++ {
		// All ones count only unpadded, and one less is then one edit from them.
		if w := big.NewInt(value); value&(value+1) != 0 && (value+1)&(value+2) != 0 {
			blocks := blocksOf(w)
			blocks[2] = []int32{2, 3}
			wantMark(t, graphOf(blocks), w)
		}
	}
}

// In code, node N of all ones is itself a one-block loop at the header.
func TestEveryEditOfAllOnes(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(22, 22))
	for _, width := range []uint{5, 8, 9} {
		w := big.NewInt(1<<width - 1)
		g := marktest.RPG(w)
		for i := range g {
			g[i] = min(g[i], len(g))
		}
		for _, c := range newCode(g)[1:].edits() {
			checkOneEdit(t, rng, c, w)
		}
	}
}

func TestMarkBeginsALoopWithContinues(t *testing.T) {
	w := big.NewInt(1234)
	blocks := blocksOf(w)
	end := int32(len(blocks) - 1)
	blocks = append(blocks[:end], []int32{1, end + 1}, []int32{1, end + 2}, []int32{1, end + 3}, nil)
	wantMark(t, graphOf(blocks), w)
}

// With twice as many shortcuts as nodes, several paths pass every branch of the
// mark, and none passes every branch of the host.
func TestDenseShortcutsIntoTheHost(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(21, 21))
	for range 100 {
		w := randomValue(rng, 16+rng.IntN(48))
		blocks := blocksOf(w)
		footer := len(blocks) - 1
		blocks = blocks[:footer]
		for range 4 { // if and else, each with a way to return
			b := int32(len(blocks))
			blocks = append(blocks, []int32{b + 1, b + 2}, []int32{b + 3, b + 4}, []int32{b + 3, b + 4}, nil)
		}
		blocks = append(blocks, nil)
		end := len(blocks)
		for range 2 * footer {
			from := 2 + rng.IntN(footer-2)
			to := min(from+2+rng.IntN([]int{4, end - from}[rng.IntN(2)]), end-1)
			on := &blocks[from][len(blocks[from])-1]
			blocks = append(blocks, []int32{int32(to), *on})
			*on = int32(len(blocks) - 1)
		}
		wantMark(t, graphOf(blocks), w)
	}
}

func TestSmallMarkWithASecondWayIn(t *testing.T) {
	w := big.NewInt(1234)
	for node := range int32(len(marktest.RPG(w))) {
		blocks := blocksOf(w)
		blocks[0] = []int32{1, 3 + node}
		wantMark(t, graphOf(blocks), w)
	}
}
