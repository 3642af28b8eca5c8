package cfg

import "slices"

// A pathFinder links forks, the blocks that do not have exactly one successor.
type pathFinder struct {
	fork             []int32   // the fork that each block leads to, or none
	options, sources [][]int32 // the forks that may come after, and before, each
	after, before    []int32   // those that do, or none
	otherEnd         []int32   // of the stretch of path that a fork ends
	entered, left    []int32   // forks whose choices have narrowed
	links            []link    // those made, in order
	deadEnds         int       // how often a fork was left with no choice
	ties, flips      int       // the ties so far, and which of each two go against the reader's order
	trials           int       // links that may yet be made on trial
}

// A link records how to take back the joining of two stretches of path.
type link struct {
	start, from, to, end int32
}

// emptyPathFinder has n forks and no ways between them.
func emptyPathFinder(n, trialsEach int) *pathFinder {
	p := &pathFinder{
		options: make([][]int32, n), sources: make([][]int32, n),
		after: fill(nil, n, none), before: fill(nil, n, none), otherEnd: make([]int32, n),
		trials: trialsEach * n,
	}
	for b := range int32(n) {
		p.otherEnd[b] = b
		p.entered, p.left = append(p.entered, b), append(p.left, b)
	}
	return p
}

// allow lets s come after b. The calls for one b must be together.
func (p *pathFinder) allow(b, s int32) {
	if k := len(p.sources[s]); k == 0 || p.sources[s][k-1] != b {
		p.options[b], p.sources[s] = append(p.options[b], s), append(p.sources[s], b)
	}
}

func newPathFinder(o *order, d *dominators) *pathFinder {
	p := emptyPathFinder(o.g.Len(), 64)
	p.fork = forks(o.g)
	for b := range int32(o.g.Len()) {
		if p.fork[b] != b {
			continue
		}
		for _, s := range o.g.succs(b) {
			// An edge to a dominator goes back in any order.
			if f := p.fork[s]; f != none && o.counts(b, f) && !d.dominates(f, b) {
				p.allow(b, f)
			}
		}
	}
	return p
}

// forks follows each block through those with one successor.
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

func (p *pathFinder) allows(b, s int32) bool {
	return p.after[b] == none && p.before[s] == none && p.otherEnd[b] != s
}

func (p *pathFinder) link(b, s int32) {
	start, end := p.otherEnd[b], p.otherEnd[s]
	p.after[b], p.before[s] = s, b
	p.otherEnd[start], p.otherEnd[end] = end, start
	p.links = append(p.links, link{start, b, s, end})
	p.entered = append(append(p.entered, p.options[b]...), start)
	p.left = append(append(p.left, p.sources[s]...), end)
}

// choose links b where deduction cannot. It tries each way and keeps the one
// that leaves the fewest dead ends, or else the next in the reader's order.
func (p *pathFinder) choose(b int32) {
	best, fewest := int32(none), 0
	for _, s := range p.options[b] {
		if !p.allows(b, s) {
			continue
		}
		deadEnds := p.try(b, s)
		better := best == none || deadEnds < fewest
		if best != none && deadEnds == fewest {
			better = uint32(s-b) < uint32(best-b) != (p.flips>>(p.ties%2)&1 == 1)
			p.ties++
		}
		if better {
			best, fewest = s, deadEnds
		}
	}
	if best != none {
		p.link(b, best)
		p.deduce()
	}
}

func (p *pathFinder) try(b, s int32) (deadEnds int) {
	if p.trials <= 0 {
		return 0
	}
	p.links, p.deadEnds = p.links[:0], 0
	p.link(b, s)
	p.deduce()
	p.trials -= len(p.links)
	p.undo(0)
	return p.deadEnds
}

// undo takes back all links but the first few.
func (p *pathFinder) undo(keep int) {
	for _, l := range slices.Backward(p.links[keep:]) {
		p.after[l.from], p.before[l.to] = none, none
		p.otherEnd[l.start], p.otherEnd[l.from] = l.from, l.start
		p.otherEnd[l.to], p.otherEnd[l.end] = l.end, l.to
	}
	p.links = p.links[:keep]
}

// deduce makes every link that is the only way into a fork or out of one. Ways
// in go first: they hold in any code, and ways out only within a mark.
func (p *pathFinder) deduce() {
	for len(p.entered)+len(p.left) > 0 {
		if last := len(p.entered) - 1; last >= 0 {
			s := p.entered[last]
			p.entered = p.entered[:last]
			if p.before[s] == none {
				if b := p.only(p.sources[s], func(b int32) bool { return p.allows(b, s) }); b != none {
					p.link(b, s)
				}
			}
			continue
		}
		b := p.left[len(p.left)-1]
		p.left = p.left[:len(p.left)-1]
		if p.after[b] == none {
			if s := p.only(p.options[b], func(s int32) bool { return p.allows(b, s) }); s != none {
				p.link(b, s)
			}
		}
	}
}

// only returns the one fork that is open, or none. Longer lists than a mark
// can have are passed over, which keeps the work linear.
func (p *pathFinder) only(forks []int32, open func(int32) bool) int32 {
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
		p.deadEnds++
	}
	return found
}
