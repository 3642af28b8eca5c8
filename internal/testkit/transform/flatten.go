package transform

import (
	"fmt"
	"slices"
	"strings"
)

// A Dispatcher is the form of the code that picks the next block.
type Dispatcher int

const (
	Switch  Dispatcher = iota // one switch statement
	IfChain                   // if, else if, and so on
)

// Flatten makes each block a case in one loop, picked by a state variable that
// is only given constants. The cases are in a random order. With a spread of 1
// the states are dense, which the compiler turns into a jump table; otherwise
// they are about that far apart. It must be the last pass.
func Flatten(d Dispatcher, spread int) Pass {
	return func(f *flow) {
		states := map[*block]int{}
		for i, k := range f.rng.Perm(len(f.blocks)) {
			states[f.blocks[i]] = k*spread + f.rng.IntN(spread)
		}
		state := freshName(f.rng)
		set := func(b *block) string { return fmt.Sprint(state, " = ", states[b]) }

		var cases []string
		for _, i := range f.rng.Perm(len(f.blocks)) {
			b := f.blocks[i]
			lines := slices.Clone(b.stmts)
			switch len(b.succs) {
			case 1:
				lines = append(lines, set(b.succs[0]))
			case 2:
				lines = append(lines, "if "+b.cond+" {", set(b.succs[0]), "} else {", set(b.succs[1]), "}")
			}
			if body := strings.Join(lines, "\n"); d == Switch {
				cases = append(cases, fmt.Sprintf("case %d:\n%s\n", states[b], body))
			} else {
				cases = append(cases, fmt.Sprintf("if %s == %d {\n%s\n}", state, states[b], body))
			}
		}
		dispatch := strings.Join(cases, " else ")
		if d == Switch {
			dispatch = "switch " + state + " {\n" + strings.Join(cases, "") + "}"
		}
		f.decls = append(f.decls, fmt.Sprint(state, " := ", states[f.blocks[0]]))
		f.blocks = []*block{{stmts: []string{"for {", dispatch, "}"}}}
	}
}
