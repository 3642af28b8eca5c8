package lift

import (
	"math/bits"

	"github.com/gowm/gowm/cfg"
)

// flow writes the nodes out, numbering the stack slots densely. It returns nil
// if there would be too many moves.
func (b *builder) flow() *cfg.Flow {
	slots := make(map[place]int32)
	variable := func(p place) int32 {
		if p < firstSlot {
			return int32(p)
		}
		if _, ok := slots[p]; !ok {
			slots[p] = int32(firstSlot) + int32(len(slots))
		}
		return slots[p]
	}
	operand := func(v value) cfg.Operand {
		switch v.kind {
		case isConstant:
			return cfg.Const(v.n)
		case isHeld:
			return cfg.Var(variable(v.at), v.n)
		}
		return cfg.Operand{}
	}
	// A call need only spoil the registers that can hold something known.
	var used placeSet
	calls := 0
	for _, m := range b.t.moves {
		if m.dst == everyRegister {
			calls++
		} else if m.src.kind != isUnknown && m.dst < registers {
			used |= 1 << m.dst
		}
	}
	if len(b.t.moves)+calls*bits.OnesCount64(uint64(used)) > maxMoves {
		return nil
	}

	flow := new(cfg.Flow)
	for _, n := range b.nodes {
		for _, m := range b.t.moves[n.from:n.to] {
			if m.dst != everyRegister {
				flow.Move(variable(m.dst), operand(m.src))
				continue
			}
			for rest := used; rest != 0; rest &= rest - 1 {
				flow.Move(int32(bits.TrailingZeros64(uint64(rest))), cfg.Operand{})
			}
		}
		c := n.cond
		succs := n.succs
		if c.negated {
			succs = []int32{succs[1], succs[0]}
		}
		flow.Add(n.pos, cfg.Test{Rel: c.rel, X: operand(c.x), Y: operand(c.y), Narrow: c.narrow}, succs...)
	}
	return flow
}
