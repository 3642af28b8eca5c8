package cfg

// This file undoes control-flow flattening, by jump threading. A flattened
// function sets a state and returns to a dispatcher in place of each jump:
//
//	s := 1
//	for {                                          A ◄─┐
//	    switch s {                                 ▼   │
//	    case 1: A; s = 2                           B ──┘
//	    case 2: if B { s = 1 } else { s = 3 }      ▼
//	    case 3: return                             return
//	    }
//	}
//
// A walk starts at each successor of a test that constants do not decide, here
// B. It runs the assignments of constants, and follows the tests that they
// decide, until it reaches another undecided test. Each walk is one edge of the
// result. It is constant propagation with a work list: a test is walked from
// again whenever it turns out that less is known there.

import (
	"errors"
	"slices"
)

// ErrTangled is returned by [Flow.Resolve] when its work passes the limit.
var ErrTangled = errors.New("a function's dispatcher takes too many steps to resolve")

const (
	// The steps that Resolve may take. A dispatcher that is a chain of ifs costs
	// the square of its length, and baseSteps is enough for a few thousand cases.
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
		index: fill(nil, f.Len(), none), decided: make([]int32, f.Len()), passes: make([]pass, f.Len()),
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
	decided []int32 // how many walks have decided each block's test
	passes  []pass  // by block
	walks   int32   // how many have begun
}

// A pass tells which walk last decided a block's test, and how long that walk's
// via was when it first did so.
type pass struct{ walk, via int32 }

// A fork is a block whose test some walk could not decide.
type fork struct {
	block  int32
	facts  []fact // what holds after its moves, however it is reached
	edges  []edge
	queued bool
}

// An edge is the result of one walk. It leads to a fork, or to none if the walk
// met an endless loop. via lists the dispatcher's cases that it passed, so that a
// jump to a mark's header can be told from one to its first node.
type edge struct {
	via  []int32
	fork int32
}

// walk runs the code from block b until the constants no longer decide it.
func (r *resolver) walk(b int32) edge {
	var e edge
	entered := false
	r.walks++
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
			// A counter is known for the first turn of its loop, and then no longer. The
			// edge ends where it first met the test, or it would seem to enter the loop
			// by the back edge.
			if r.passes[b].walk == r.walks {
				e.via = e.via[:r.passes[b].via]
			}
			e.fork = r.arrive(b)
			return e
		}
		r.decided[b]++
		if r.passes[b].walk != r.walks {
			r.passes[b] = pass{r.walks, int32(len(e.via))}
		}
		b, entered = succs[i], true
	}
	return edge{fork: none}
}

// arrive records that a walk has ended at b, and returns b's index in r.forks.
// Facts that do not hold on this walk are dropped, and b is then queued again.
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

// build returns the resolved graph. Block 0 is the entry. Then come the forks,
// one block for all endless loops, and the cases that edges pass. Edges that end
// with the same cases share those blocks.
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
