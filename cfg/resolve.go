package cfg

import (
	"errors"
	"slices"
)

// ErrTangled is returned by [Flow.Resolve] when its work passes the limit.
var ErrTangled = errors.New("a function's dispatcher takes too many steps to resolve")

const (
	// The steps that Resolve may take: a chain of ifs costs the square of its
	// length, and this pays for a few thousand, besides a share for each block.
	baseSteps, stepsPerBlock = 1 << 26, 64

	// A test that constants decide on this many edges is part of a dispatcher.
	dispatcherEdges = 4
)

// Resolve returns f's graph with every jump threaded through the tests that
// constants decide. That removes a dispatcher, whether a compiler made it to
// express goto or an obfuscator to hide the graph. Blocks keep their positions.
//
// The forks of the result are the tests that could not be decided. Where a
// dispatcher is reached with an unknown state, its cases become entries.
func (f *Flow) Resolve() (*Graph, error) {
	if f.Len() == 0 {
		return new(Graph), nil
	}
	r := resolver{
		Flow: f, state: newState(f.vars), steps: baseSteps + stepsPerBlock*f.Len(),
		index: fill(nil, f.Len(), none), decided: make([]int32, f.Len()),
	}
	r.start = r.walk(0)
	for i := 0; i < len(r.queue); i++ {
		k := r.queue[i]
		k.queued = false
		facts := slices.Clone(k.facts)
		k.edges = k.edges[:0]
		for _, s := range f.graph.succs(k.block) {
			r.state.load(facts)
			k.edges = append(k.edges, r.walk(s))
		}
		if r.steps < 0 {
			return nil, ErrTangled
		}
	}
	return r.build(), nil
}

type resolver struct {
	*Flow
	state   state
	steps   int
	start   edge
	forks   []*fork
	queue   []*fork
	index   []int32 // each block's place in forks, or none
	decided []int32 // how often each block's test was
}

// A fork is a block at which some walk could not go on.
type fork struct {
	block  int32
	facts  []fact // what holds after its moves, however it is reached
	edges  []edge
	queued bool
}

// An edge leads to a fork, or to none if it ends in an endless loop. It keeps
// the cases that it passes, so that a mark's header stays apart from its first
// node.
type edge struct {
	via  []int32
	fork int32
}

// walk runs the code from block b until the constants no longer decide it.
func (r *resolver) walk(b int32) edge {
	var e edge
	entered := false
	// A walk that ends passes a dispatcher at most once for each of its cases.
	for limit := r.steps - 64*r.Len(); r.steps >= max(limit, 0); {
		moves := r.movesOf(b)
		r.steps -= 1 + len(moves)
		for _, m := range moves {
			r.state.move(m)
		}
		succs := r.graph.succs(b)
		if len(succs) == 1 {
			if entered {
				e.via = append(e.via, b)
			}
			b, entered = succs[0], false
			continue
		}
		i, ok := r.state.decide(r.tests[b], len(succs))
		if !ok {
			e.fork = r.arrive(b)
			return e
		}
		r.decided[b]++
		b, entered = succs[i], true
	}
	return edge{fork: none}
}

// arrive makes b a fork, and keeps of its facts those that hold now.
func (r *resolver) arrive(b int32) int32 {
	if r.index[b] == none {
		r.index[b] = int32(len(r.forks))
		k := &fork{block: b, facts: r.state.save(), queued: true}
		r.forks, r.queue = append(r.forks, k), append(r.queue, k)
		return r.index[b]
	}
	k := r.forks[r.index[b]]
	known := len(k.facts)
	k.facts = slices.DeleteFunc(k.facts, func(f fact) bool { return r.state.values[f.v] != f.value })
	if len(k.facts) < known && !k.queued {
		k.queued, r.queue = true, append(r.queue, k)
	}
	return r.index[b]
}

// build numbers the entry 0, then the forks, then a dead end, and then the
// cases on the way to each fork. Edges that end alike share those.
func (r *resolver) build() *Graph {
	type step struct{ block, next int32 }
	deadEnd := int32(len(r.forks)) + 1
	var steps []step
	numbers := map[step]int32{}
	head := func(e edge) int32 {
		if e.fork == none {
			return deadEnd
		}
		next := e.fork + 1
		for _, b := range slices.Backward(e.via) {
			s := step{b, next}
			next = numbers[s]
			if next == 0 {
				steps = append(steps, s)
				next = deadEnd + int32(len(steps))
				numbers[s] = next
			}
		}
		return next
	}

	g := new(Graph)
	g.Add(r.graph.pos[0], head(r.start))
	var succs []int32
	for _, k := range r.forks {
		succs = succs[:0]
		if r.decided[k.block] < dispatcherEdges {
			for _, e := range k.edges {
				succs = append(succs, head(e))
			}
		}
		g.Add(r.graph.pos[k.block], succs...)
	}
	g.Add(r.graph.pos[0])
	for _, s := range steps {
		g.Add(r.graph.pos[s.block], s.next)
	}
	return g
}
