package cfg

import "slices"

// A linker builds a path through forks, the blocks that do not have exactly one
// successor. Each fork starts as a stretch of path by itself, and a link joins
// the end of one stretch to the start of another. A link rules out others, which
// may leave some fork only one choice, and so force the next link.
type linker struct {
	fork             []int32   // the fork that each block leads to, or none; only for solve
	options, sources [][]int32 // the forks that may come after, and before, each
	after, before    []int32   // the fork that is linked after, and before, each, or none
	otherEnd         []int32   // for a fork at one end of a stretch, the fork at the other
	entered, left    []int32   // work lists: forks that have lost a way in, and a way out
	links            []link    // the links made, for undo
	deadEnds         int       // how often a fork was left with no choice
	ties, flips      int       // how many ties choose has met; bit 0 of flips inverts the even ones, bit 1 the odd
	trials           int       // how many more links may be made and undone
}

// A link records how to take back the joining of two stretches of path.
type link struct {
	start, from, to, end int32
}

// newLinker returns a linker of n forks, none of which may yet follow another.
func newLinker(n, trialsEach int) *linker {
	l := &linker{
		options: make([][]int32, n), sources: make([][]int32, n),
		after: fill(nil, n, none), before: fill(nil, n, none), otherEnd: make([]int32, n),
		trials: trialsEach * n,
	}
	for b := range int32(n) {
		l.otherEnd[b] = b
		l.entered, l.left = append(l.entered, b), append(l.left, b)
	}
	return l
}

// allow lets s come after b. The calls for one b must be together.
func (l *linker) allow(b, s int32) {
	if k := len(l.sources[s]); k == 0 || l.sources[s][k-1] != b {
		l.options[b], l.sources[s] = append(l.options[b], s), append(l.sources[s], b)
	}
}

// wholeGraphLinker returns a linker of all the forks of a graph, by block number.
func wholeGraphLinker(o *order, d *dominators) *linker {
	l := newLinker(o.g.Len(), 64)
	l.fork = forks(o.g)
	for b := range int32(o.g.Len()) {
		if l.fork[b] != b {
			continue
		}
		for _, s := range o.g.succs(b) {
			// An edge to a dominator goes back in any order.
			if f := l.fork[s]; f != none && o.isLive(b, f) && !d.dominates(f, b) {
				l.allow(b, f)
			}
		}
	}
	return l
}

// forks returns, for each block, the first fork at or after it, or none if it
// leads into a cycle without one.
func forks(g *Graph) []int32 {
	const unset = -2
	fork := fill(nil, g.Len(), unset)
	var run []int32
	for b := range int32(g.Len()) {
		run = run[:0]
		for fork[b] == unset && len(g.succs(b)) == 1 {
			fork[b] = none // until the run proves not to be a cycle
			run = append(run, b)
			b = g.succs(b)[0]
		}
		if fork[b] == unset {
			fork[b] = b
		}
		for _, r := range run {
			fork[r] = fork[b]
		}
	}
	return fork
}

// allows reports whether b ends one stretch and s starts another.
func (l *linker) allows(b, s int32) bool {
	return l.after[b] == none && l.before[s] == none && l.otherEnd[b] != s
}

// link makes s follow b, and queues the forks that lose a choice by it.
func (l *linker) link(b, s int32) {
	start, end := l.otherEnd[b], l.otherEnd[s]
	l.after[b], l.before[s] = s, b
	l.otherEnd[start], l.otherEnd[end] = end, start
	l.links = append(l.links, link{start, b, s, end})
	l.entered = append(append(l.entered, l.options[b]...), start)
	l.left = append(append(l.left, l.sources[s]...), end)
}

// choose links b where deduction cannot. It tries each option, and keeps the one
// that leaves the fewest dead ends. A tie goes to the next block by number.
func (l *linker) choose(b int32) {
	best, fewest := int32(none), 0
	for _, s := range l.options[b] {
		if !l.allows(b, s) {
			continue
		}
		deadEnds := l.try(b, s)
		better := best == none || deadEnds < fewest
		if best != none && deadEnds == fewest {
			better = uint32(s-b) < uint32(best-b) != (l.flips>>(l.ties%2)&1 == 1)
			l.ties++
		}
		if better {
			best, fewest = s, deadEnds
		}
	}
	if best != none {
		l.link(b, best)
		l.deduce()
	}
}

// try returns how many dead ends would follow from linking b to s.
func (l *linker) try(b, s int32) (deadEnds int) {
	if l.trials <= 0 {
		return 0
	}
	l.links, l.deadEnds = l.links[:0], 0
	l.link(b, s)
	l.deduce()
	l.trials -= len(l.links)
	l.undo(0)
	return l.deadEnds
}

// undo takes back all links but the first keep.
func (l *linker) undo(keep int) {
	for _, k := range slices.Backward(l.links[keep:]) {
		l.after[k.from], l.before[k.to] = none, none
		l.otherEnd[k.start], l.otherEnd[k.from] = k.from, k.start
		l.otherEnd[k.to], l.otherEnd[k.end] = k.end, k.to
	}
	l.links = l.links[:keep]
}

// deduce makes every link that is the only way into a fork, or out of one. Ways
// in go first, since any code must enter a fork to run it. An only way out is
// forced just within a mark, as elsewhere the path may end there.
func (l *linker) deduce() {
	for len(l.entered)+len(l.left) > 0 {
		if last := len(l.entered) - 1; last >= 0 {
			s := l.entered[last]
			l.entered = l.entered[:last]
			if l.before[s] == none {
				if b := l.only(l.sources[s], func(b int32) bool { return l.allows(b, s) }); b != none {
					l.link(b, s)
				}
			}
			continue
		}
		b := l.left[len(l.left)-1]
		l.left = l.left[:len(l.left)-1]
		if l.after[b] == none {
			if s := l.only(l.options[b], func(s int32) bool { return l.allows(b, s) }); s != none {
				l.link(b, s)
			}
		}
	}
}

// only returns the one fork for which open holds, or none if there are several.
// If there is no such fork, it counts a dead end. It ignores a list that is
// longer than any mark, which keeps the work linear.
func (l *linker) only(forks []int32, open func(int32) bool) int32 {
	found := int32(none)
	if len(forks) > maxChain {
		return none
	}
	for _, f := range forks {
		if open(f) {
			if found != none {
				return none
			}
			found = f
		}
	}
	if found == none && len(forks) > 0 {
		l.deadEnds++
	}
	return found
}
