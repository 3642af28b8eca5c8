package cfg

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func graphOf(succs ...[]int32) *Graph {
	g := new(Graph)
	for b, s := range succs {
		g.Add(uint64(b), s...)
	}
	return g
}

// reaches reports whether the entry reaches b without passing avoid.
func reaches(g *Graph, b, avoid int32) bool {
	seen := make([]bool, g.Len())
	var visit func(int32)
	visit = func(v int32) {
		if v != avoid && !seen[v] {
			seen[v] = true
			for _, s := range g.succs(v) {
				visit(s)
			}
		}
	}
	visit(0)
	return seen[b]
}

func TestDominatorsAgreeWithTheirDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n := 1 + rng.Int32N(25)
		g := new(Graph)
		for range n {
			g.Add(0, []int32{rng.Int32N(n), rng.Int32N(n), rng.Int32N(n)}[:1+rng.IntN(3)]...)
		}
		var o order
		o.compute(g, nil)
		var d dominators
		d.compute(&o)
		for a := range n {
			for b := range n {
				if reaches(g, b, none) && d.dominates(a, b) != !reaches(g, b, a) {
					t.Fatalf("in %v, dominates(%d, %d) = %v", g, a, b, d.dominates(a, b))
				}
			}
		}
	}
}

// TestShortcuts checks the two tests by which Locate passes over a graph, against
// the work that they spare.
func TestShortcuts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	reducible, chains := 0, 0
	for range 5000 {
		// A path with branches that mostly go back, and sometimes a second entry.
		n := 2 + rng.Int32N(30)
		g := new(Graph)
		for b := range n {
			succs := []int32{min(b+1, n-1), rng.Int32N(b + 1)}
			if rng.IntN(10) == 0 {
				succs[rng.IntN(2)] = rng.Int32N(n)
			}
			g.Add(0, succs[:min(2, 1+rng.IntN(4))]...)
		}
		var l locator
		l.order.compute(g, nil)
		l.branches.compute(&l.order)
		l.dom.compute(&l.order)
		want := isReducible(&l.order, &l.dom)
		if got := l.order.isSurelyReducible(); got != want {
			t.Fatalf("in %v, isSurelyReducible is %v", g, got)
		}
		if want {
			reducible++
		}
		if len(l.chains()) > 0 {
			chains++
			if !l.hasLongRun() {
				t.Fatalf("%v has a chain, but no long run", g)
			}
		}
	}
	if reducible < 500 || reducible > 4500 || chains < 500 {
		t.Errorf("the sample is one-sided: %d graphs are reducible, and %d have chains", reducible, chains)
	}

	// A loop with two ways in, before more loops than the quick test has bits for.
	succs := [][]int32{{1, 2}, {2}, {1, 3}}
	for b := int32(3); b < 100; b++ {
		succs = append(succs, []int32{b, b + 1})
	}
	var o order
	if o.compute(graphOf(append(succs, nil)...), nil); o.isSurelyReducible() {
		t.Error("an irreducible graph with many loops passes for reducible")
	}
}

// nest returns a guard, a header and n nodes that each go back one.
func nest(n int32) [][]int32 {
	succs := [][]int32{{1, n + 2}, {2}}
	for b := int32(2); b < n+2; b++ {
		succs = append(succs, []int32{b - 1, b + 1})
	}
	return append(succs, nil)
}

func positions(c Chain) (all []uint64) {
	for _, b := range c.Branches {
		all = append(all, b.Pos)
	}
	return all
}

func TestLocate(t *testing.T) {
	chains := Locate(graphOf(nest(9)...))
	if len(chains) != 1 || !chains[0].Whole || !chains[0].Tight || !slices.Equal(positions(chains[0]), []uint64{2, 3, 4, 5, 6, 7, 8, 9, 10}) {
		t.Errorf("got %+v", chains)
	}
	for _, n := range []int32{0, MinBranches - 1, 100_000} {
		if chains := Locate(graphOf(nest(n)...)); chains != nil {
			t.Errorf("%d nodes: got %d chains, want none", n, len(chains))
		}
	}
	if chains := Locate(new(Graph)); chains != nil {
		t.Errorf("the empty graph has %+v", chains)
	}
}

// flatten puts every edge through a dispatcher: a table, or a chain of tests.
func flatten(succs [][]int32, table bool) *Flow {
	const state, dispatcher = 0, 1
	n := int32(len(succs))
	cases := dispatcher + n
	f := new(Flow)
	f.Move(state, Const(0))
	f.Add(1000, Test{}, dispatcher)
	var all []int32
	for b := range n {
		all = append(all, cases+3*b)
	}
	for b := range n {
		if table {
			f.Add(1000, Test{Rel: Index, X: Var(state, 0)}, all...)
		} else {
			f.Add(1000, Test{Rel: Equal, X: Var(state, 0), Y: Const(int64(b))}, all[b], dispatcher+b+1)
		}
	}
	for b, s := range succs {
		f.Add(uint64(b), Test{}, []int32{all[b] + 1, all[b] + 2}[:len(s)]...)
		for i := range 2 {
			if i < len(s) {
				f.Move(state, Const(int64(s[i])))
			}
			f.Add(1000, Test{}, dispatcher)
		}
	}
	return f
}

func TestResolve(t *testing.T) {
	for _, table := range []bool{false, true} {
		f := flatten(nest(9), table)
		g, err := f.Resolve()
		if err != nil {
			t.Fatal(err)
		}
		chains := Locate(g)
		if len(chains) != 1 || !slices.Equal(positions(chains[0]), []uint64{2, 3, 4, 5, 6, 7, 8, 9, 10}) {
			t.Fatalf("table %v: got %+v", table, chains)
		}
		if b := chains[0].Branches; b[0].To >= b[1].To {
			t.Errorf("table %v: the header is not apart from the first node: %+v", table, b)
		}
	}
	if _, err := flatten(nest(20_000), false).Resolve(); !errors.Is(err, ErrTangled) {
		t.Errorf("a chain of 20,000 tests: got %v, want ErrTangled", err)
	}
}

func TestResolveDoesNotUnrollLoops(t *testing.T) {
	var f Flow
	f.Move(0, Const(0))
	f.Add(0, Test{}, 1)
	f.Move(0, Var(0, 1))
	f.Add(1, Test{Rel: Less, X: Var(0, 0), Y: Const(1 << 40)}, 1, 2)
	f.Add(2, Test{})
	if g, err := f.Resolve(); err != nil || !slices.Contains(g.pos, 1) || !slices.Contains(g.pos, 2) {
		t.Errorf("got %+v, %v; want the loop and the block after it", g, err)
	}
}

// In a graph that runs, constants decide the first node's test once. The entry must
// still lead straight to the header, and not by way of that node's back edge.
func TestResolveKeepsACounterOffTheBackEdge(t *testing.T) {
	const state, counter = 0, 1
	const entry, dispatcher, header, node, junk, exit = 0, 1, 2, 3, 5, 7
	var f Flow
	jump := func(pos uint64, to int64) {
		f.Move(state, Const(to))
		f.Add(pos, Test{}, dispatcher)
	}
	f.Move(counter, Const(0))
	jump(entry, 0)
	f.Add(dispatcher, Test{Rel: Index, X: Var(state, 0)}, header, node, junk, exit)
	f.Move(counter, Var(counter, 1))
	jump(header, 1)
	f.Move(counter, Var(counter, 1))
	f.Add(node, Test{Rel: Equal, X: Var(counter, 0), Y: Const(2)}, node+1, junk+1)
	jump(node+1, 2)
	jump(junk, 0)
	jump(junk+1, 3)
	f.Add(exit, Test{})

	g, err := f.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	var path []uint64
	for b := int32(0); len(g.succs(b)) == 1; b = g.succs(b)[0] {
		path = append(path, g.pos[g.succs(b)[0]])
	}
	if want := []uint64{header, node}; !slices.Equal(path, want) {
		t.Errorf("the entry leads through %v, want %v", path, want)
	}
}

func FuzzLocate(f *testing.F) {
	f.Add([]byte{0, 1, 11, 0, 2, 2, 0, 1, 3, 0, 2, 4, 0, 3, 5, 0, 4, 6, 0, 5, 7, 0, 6, 8, 0, 7, 9, 0, 8, 10, 0, 9, 11, 255, 0, 0})
	rng := rand.NewChaCha8([32]byte{})
	for size := range 200 {
		data := make([]byte, 3*size)
		rng.Read(data)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var flow Flow
		n := int32(min(len(data)/3, 256))
		for b := range n {
			op, succs := data[3*b], []int32{int32(data[3*b+1]) % n, int32(data[3*b+2]) % n}
			flow.Move(int32(op&1), []Operand{{}, Const(int64(op >> 6)), Var(0, 1), Var(1, 0)}[op>>1&3])
			flow.Add(uint64(b), Test{Rel: Relation(op >> 3 % 5), X: Var(0, 0), Y: Const(1)}, succs[:2-op/200-op/250]...)
		}
		resolved, err := flow.Resolve()
		if err != nil {
			resolved = new(Graph)
		}
		for _, c := range append(Locate(&flow.graph), Locate(resolved)...) {
			for i, b := range c.Branches {
				if b.To > b.From || i > 0 && b.From <= c.Branches[i-1].From {
					t.Fatalf("the chain %+v is out of order", c)
				}
			}
		}
	})
}
