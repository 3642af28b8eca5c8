package recognize_test

import (
	"math/rand/v2"
	"slices"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
)

// A code is a mark as a list of statements, each with a label of its own.
type code []stmt

// A stmt may branch to the statement with the given label, and else goes on.
type stmt struct{ label, target int }

const (
	noBranch = -1
	footer   = 0
)

func newCode(g codec.RPG) code {
	c := code{{len(g) + 1, noBranch}}
	for v := len(g); v >= 1; v-- {
		c = append(c, stmt{v, g[v-1]})
	}
	return append(c, stmt{footer, noBranch})
}

func (c code) retarget(i, target int) code {
	c = slices.Clone(c)
	c[i].target = target
	return c
}

// insert adds a branch before statement i, either before or after its label.
// A target of noBranch makes it a one-block loop.
func (c code) insert(i, target int, afterLabel bool) code {
	c = slices.Clone(c)
	s := stmt{1000 + len(c), target}
	if afterLabel {
		if c[i].target == c[i].label {
			c[i].target = s.label // a one-block loop stays one
		}
		s.label, c[i].label = c[i].label, s.label
	}
	if target == noBranch {
		s.target = s.label
	}
	return slices.Insert(c, i, s)
}

// edits returns every way to delete, retarget or add one branch.
func (c code) edits() (all []code) {
	for i, s := range c {
		if s.target != noBranch {
			all = append(all, c.retarget(i, noBranch))
		}
		for _, t := range c {
			if s.target != noBranch && t.label != s.target {
				all = append(all, c.retarget(i, t.label))
			}
			if i > 0 {
				all = append(all, c.insert(i, t.label, false), c.insert(i, t.label, true))
			}
		}
	}
	return all
}

// edit makes one random edit of the given kind: delete, retarget or add.
func (c code) edit(rng *rand.Rand, kind int) code {
	i, target := 1+rng.IntN(len(c)-2), c[rng.IntN(len(c))].label
	switch kind {
	case 0:
		return c.retarget(i, noBranch)
	case 1:
		return c.retarget(i, target)
	}
	return c.insert(i, target, rng.IntN(2) == 0)
}

// graph puts c behind a guard, with its blocks and successors shuffled.
func (c code) graph(rng *rand.Rand) *cfg.Graph {
	place := rng.Perm(len(c))
	block := map[int]int32{}
	for i, s := range c {
		block[s.label] = int32(place[i] + 1)
	}
	succs := make([][]int32, len(c)+1)
	succs[0] = []int32{block[c[0].label], block[c[len(c)-1].label]}
	for i, s := range c[:len(c)-1] {
		succs[block[s.label]] = []int32{block[c[i+1].label]}
		if s.target != noBranch {
			succs[block[s.label]] = append(succs[block[s.label]], block[s.target])
		}
	}
	g := new(cfg.Graph)
	for b, s := range succs {
		rng.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] })
		g.Add(uint64(b), s...)
	}
	return g
}
