package transform

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A flow is a whole host as basic blocks. Passes do not know which of them are
// the mark's, just as an obfuscator would not.
type flow struct {
	decls    []string
	blocks   []*block // in the order of the text; the first is the entry
	branches int      // how many the host had, which is what strengths are relative to
	junk     string   // a package variable, which the compiler cannot reason about
	rng      *rand.Rand
}

// A block with no successor ends in a return. One with two takes the first if
// its condition holds.
type block struct {
	stmts []string
	cond  string
	succs []*block
}

// A Pass changes the control flow of a function; see [Flow].
type Pass func(*flow)

// Flow rewrites each host as blocks joined by goto, with the passes applied.
func Flow(passes ...Pass) Transform {
	return func(p *Program, rng *rand.Rand) error {
		junk := freshName(rng)
		p.Append("var " + junk + " uint32")
		return p.editTyped(func(v *view) error {
			for _, fn := range v.hosts() {
				f := v.lower(fn)
				f.junk, f.rng = junk, rng
				for _, pass := range passes {
					pass(f)
				}
				fn.file.replace(fn.Body, f.text())
			}
			return nil
		})
	}
}

// tidy removes the empty and dead blocks that lowering leaves.
func (f *flow) tidy() {
	live := map[*block]bool{}
	var visit func(*block)
	visit = func(b *block) {
		live[b] = true
		for i, s := range b.succs {
			for len(s.stmts) == 0 && len(s.succs) == 1 {
				s = s.succs[0]
			}
			if b.succs[i] = s; !live[s] {
				visit(s)
			}
		}
		if len(b.succs) == 2 {
			f.branches++
		}
	}
	visit(f.blocks[0])
	f.blocks = slices.DeleteFunc(f.blocks, func(b *block) bool { return !live[b] })
}

// share returns percent of the host's branches, and at least one.
func (f *flow) share(percent int) int { return (f.branches*percent + 99) / 100 }

func (f *flow) chance(percent int) bool { return f.rng.IntN(100) < percent }

// intercept leads a random edge into the first of blocks, which follow the
// edge's source in the text. It returns where the edge led.
func (f *flow) intercept(blocks ...*block) (target *block) {
	for {
		at, i := f.rng.IntN(len(f.blocks)), f.rng.IntN(2)
		if from := f.blocks[at]; i < len(from.succs) {
			target, from.succs[i] = from.succs[i], blocks[0]
			f.blocks = slices.Insert(f.blocks, at+1, blocks...)
			return target
		}
	}
}

func (f *flow) text() string {
	labels := map[*block]string{}
	jump := func(to *block) string {
		if labels[to] == "" {
			labels[to] = fmt.Sprint("b", len(labels))
		}
		return "goto " + labels[to]
	}
	lines := make([][]string, len(f.blocks))
	for i, b := range f.blocks {
		lines[i] = slices.Clone(b.stmts)
		if len(b.succs) == 2 {
			lines[i] = append(lines[i], "if "+b.cond+" {", jump(b.succs[0]), "}")
		}
		// A plain jump is written even to the next block, or a split would not show.
		if n := len(b.succs); n == 1 || n == 2 && (i+1 == len(f.blocks) || b.succs[1] != f.blocks[i+1]) {
			lines[i] = append(lines[i], jump(b.succs[n-1]))
		}
	}
	all := append([]string{"{"}, f.decls...)
	for i, b := range f.blocks {
		if labels[b] != "" {
			all = append(all, labels[b]+":")
		}
		all = append(all, lines[i]...)
	}
	return strings.Join(append(all, "}"), "\n")
}
