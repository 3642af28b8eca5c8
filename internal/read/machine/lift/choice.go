package lift

// maxChoices is how many of a block's conditional moves double the rest of it.
// The ones that pick a state come last.
const maxChoices = 2

const none = -1

// lastChoices returns the offset of the first conditional move in the block
// that is to double the rest, or none. Moves on the same flags count as one.
func (b *builder) lastChoices() int32 {
	block := b.f.Block(b.block)
	t := b.t
	offsets, last := [maxChoices]int32{}, choice{}
	count := 0
	for at := block.Start; at < block.End; {
		t.moves, t.open.made = t.moves[:len(b.t.moves)], false
		next := b.stepAt(&t, b.f.Region, at)
		if t.open.made && t.open != last {
			offsets[count%maxChoices], last = at, t.open
			count++
		}
		at = next
	}
	b.t.moves = t.moves[:len(b.t.moves)]
	switch {
	case count == 0:
		return none
	case count < maxChoices:
		return offsets[0]
	}
	return offsets[count%maxChoices]
}

// lift fills a node with the block's code from an offset on. A conditional
// move ends the node with a branch. For the last few of a block, that leads to
// two copies of the rest, so that what follows is folded for each outcome.
func (b *builder) lift(id, at int32, depth int) bool {
	t, from := &b.t, len(b.t.moves)
	for end := b.f.Block(b.block).End; at < end; {
		if len(b.nodes) > maxNodes || len(t.moves) > maxMoves {
			return false
		}
		if b.choices == none {
			at = b.stepAt(t, b.f.Region, at)
			continue
		}
		t.open.made = false
		before := *t
		next := b.stepAt(t, b.f.Region, at)
		if !t.open.made {
			at = next
			continue
		}
		open, pos, arms := t.open, b.f.Region.Addr+uint64(at), []int32{b.newNode(), b.newNode()}
		t.moves = t.moves[:len(before.moves)]
		b.nodes[id] = node{pos, from, len(t.moves), open.cond, arms}
		assume := func(holds bool) {
			before.moves = t.moves
			*t = before
			t.assumed, t.assumed.holds = open, holds
		}
		if at >= b.choices && depth < maxChoices {
			assume(true)
			ok := b.lift(arms[0], at, depth+1)
			assume(false)
			return ok && b.lift(arms[1], at, depth+1)
		}
		id = b.newNode()
		var outcomes [2]tracker
		for i, arm := range arms {
			assume(i == 0)
			b.stepAt(t, b.f.Region, at)
			b.nodes[arm] = node{pos: pos, from: len(before.moves), to: len(t.moves), succs: []int32{id}}
			outcomes[i] = *t
		}
		t.meet(&outcomes[0].constants)
		t.computed, t.assumed = t.computed&outcomes[0].computed, before.assumed
		at, from = next, len(t.moves)
	}
	b.close(id, from, depth > 0)
	return true
}
