package cfg

import "sync"

// maxChain is the most back branches in a chain, one-block loops aside: the
// graph of a 256-bit number, and room for damage.
const maxChain = 2*256 + 1 + 64

// maxJoined is how many loops after its own a chain may take in. Deleting a
// branch can cut a mark into loops that follow one another.
const maxJoined = 3

// A Chain is a path through a loop, told by its back branches.
type Chain struct {
	Branches []Branch // in path order; the first lands at the loop's header

	// Whole is false if the chain may be a part of a larger, damaged mark: it
	// goes straight on from or into other back branches, or leaves some out, or
	// has a second way in.
	Whole bool

	// Tight is true if the path has no branch but these, in a reducible graph.
	Tight bool
}

// A Branch is a block that either goes on along a chain or goes back.
type Branch struct {
	// From and To are places on the path: the branch, and where it lands.
	// Only their order means anything.
	From, To int

	Pos uint64 // the block's position, as given to [Graph.Add]
}

// Locate returns the chains of g that are long enough to be marks. They may
// overlap. Its time is linear in the size of g.
func Locate(g *Graph) []Chain {
	l := locators.Get().(*locator)
	defer locators.Put(l)
	l.order.compute(g, nil)
	l.branches.compute(&l.order)
	if !l.worthALook() {
		return nil
	}
	l.dom = newDominators(&l.order)
	if isReducible(&l.order, l.dom) {
		return l.chains()
	}
	var chains []Chain
	for _, r := range findPaths(&l.order, l.dom) {
		l.order.compute(g, r)
		l.branches.compute(&l.order)
		for _, c := range l.chains() {
			c.Tight = false // another order may show more of it
			chains = append(chains, c)
		}
	}
	return chains
}

// A locator's memory is reused, as a binary has tens of thousands of graphs.
var locators = sync.Pool{New: func() any { return new(locator) }}

type locator struct {
	order order
	branches
	dom  *dominators
	last []int32 // the last back branch that lands on each, or none
	skip []int32 // the next back branch after each that is not an idle loop

	// The earliest place at which a back branch from each rank on lands,
	// one-block loops aside.
	earliest []int32
}

// worthALook reports whether the graph may hold a chain. An order that took a
// shortcut through a mark sees too few branches go back, so a cycle with enough
// forks of any kind counts as well.
func (l *locator) worthALook() bool {
	o := &l.order
	if l.count < 2 || l.count >= MinBranches-2 {
		return l.count >= 2
	}
	// Walking backwards, a block is within a cycle's ranks while some edge
	// seen so far goes back to it or beyond.
	start, forks, targets := int32(o.g.Len()), 0, 0
	for r := int32(o.g.Len()) - 1; r >= 0; r-- {
		if r < start {
			forks, targets = 0, 0
		}
		b := o.block[r]
		succs := o.g.succs(b)
		for _, s := range succs {
			if o.rank[s] <= r && o.counts(b, s) {
				start = min(start, o.rank[s])
			}
		}
		if len(succs) > 1 {
			forks++
		}
		if l.to[r] != none {
			targets++
		}
		if forks >= MinBranches && targets >= 2 {
			return true
		}
	}
	return false
}

func (l *locator) chains() (all []Chain) {
	n := len(l.to)
	l.last, l.skip = fill(l.last, n, none), resize(l.skip, n)
	l.findEarliest()
	for r := range int32(n) {
		// In an irreducible graph, a branch can land where no other follows.
		if l.to[r] != none && !l.isLoop(r) && l.first[l.to[r]] != none && !l.isOuter(r) {
			l.last[l.first[l.to[r]]] = r
		}
	}
	for r := int32(n) - 1; r >= 0; r-- {
		l.skip[r] = l.next[r]
		if l.skip[r] != none && l.isIdle(l.skip[r]) {
			l.skip[r] = l.skip[l.skip[r]]
		}
	}
	for r := range int32(n) {
		if l.last[r] != none && l.depth[r] >= MinBranches && l.isLoop(r) {
			all = l.follow(all, r)
		}
	}
	return all
}

// isIdle reports whether r is a one-block loop on which nothing else lands.
func (l *locator) isIdle(r int32) bool { return l.isLoop(r) && l.last[r] == none }

// follow appends the chains that begin with back branch top.
func (l *locator) follow(all []Chain, top int32) []Chain {
	var path []Branch
	add := func(r int32) {
		path = append(path, Branch{int(r), int(l.to[r]), l.order.g.pos[l.order.block[r]]})
	}
	before := l.branchBefore(top)
	end, nodes, strays, joined := top, 0, 0, 0
	for r := top; nodes < maxChain && len(path)+strays < 4*maxChain; {
		if l.first[l.to[r]] < top {
			// A branch to an outer loop is no part of this one. A chain with
			// several, and no guard, is the middle of something larger.
			strays++
			if strays > 1 && before != none {
				break
			}
		} else {
			add(r)
			end = max(end, l.last[r])
			if r == top || !l.isLoop(r) {
				nodes++
			}
		}
		// One idle loop stands for all that come before the next node.
		next, exit := l.skip[r], r
		if next != l.next[r] {
			exit = l.next[r]
			add(exit)
		}
		if next == none || next > end {
			goesOn := next != none && l.dom.dominates(l.order.block[top], l.order.block[next])
			// When a mark ends the body of a loop, its guard goes back as well.
			guarded := before == none || l.outer[exit] == l.to[before]
			if nodes >= MinBranches {
				whole := guarded && !goesOn && l.isClosed(path, max(end, r), nodes)
				all = append(all, Chain{path[:len(path):len(path)], whole, l.isTight(path)})
			}
			joined++
			if !goesOn || joined > maxJoined {
				break
			}
		}
		r = next
	}
	return all
}
