package transform

import (
	"fmt"
	"go/ast"
	"go/token"
	"math/rand/v2"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/write/render"
)

// A Placement is a graph and where to put it.
type Placement struct {
	Graph codec.RPG
	Host  string // a function or method, without its receiver; "" is any but init
	Salt  string // as in [render.Site]
}

// Insert writes graphs as package embed does, but without the go command, which
// would cost a second for each program. A host may be given only once.
func Insert(placements ...Placement) Transform {
	return func(p *Program, rng *rand.Rand) error {
		return p.edit(func(v *view) error {
			free := slices.DeleteFunc(v.functions, func(fn function) bool { return fn.Name.Name == "init" })
			rng.Shuffle(len(free), func(i, j int) { free[i], free[j] = free[j], free[i] })
			for _, at := range placements {
				i := slices.IndexFunc(free, func(fn function) bool { return at.Host == "" || at.Host == fn.Name.Name })
				if i < 0 {
					return fmt.Errorf("there is no free host %q", at.Host)
				}
				// However large it is, the graph stays in the host itself, where the edits look for it.
				lines, err := render.Lines(render.Statement(at.Graph, render.NewSite(at.Salt, free[i].FuncDecl, true, nil, nil)))
				if err != nil {
					return err
				}
				free[i].file.insert(free[i].Body.Lbrace+1, "\n"+lines[:len(lines)-1])
				free = slices.Delete(free, i, i+1)
			}
			return nil
		})
	}
}

// InsertRunning adds each graph in the form that a mark file has. It gets a
// function of its own, which an init calls, so that it can be inlined.
func InsertRunning(graphs ...codec.RPG) Transform {
	return func(p *Program, rng *rand.Rand) error {
		for _, g := range graphs {
			lines, err := render.Lines(render.Running(g).List...)
			if err != nil {
				return err
			}
			p.Append(fmt.Sprintf("func init() {\n%s()\n}\n\nfunc %[1]s() {\n%s}", freshName(rng), lines))
		}
		return nil
	}
}

// hosts returns the functions that hold a graph.
func (v *view) hosts() []function {
	return slices.DeleteFunc(slices.Clone(v.functions), func(fn function) bool { return !jumps(fn.Body, token.GOTO) })
}

// jumps reports whether there is a branch statement of one of these kinds in n.
func jumps(n ast.Node, kinds ...token.Token) bool {
	for n := range ast.Preorder(n) {
		if b, ok := n.(*ast.BranchStmt); ok && slices.Contains(kinds, b.Tok) {
			return true
		}
	}
	return false
}

// A guarded is the statement of one graph, as gowm wrote it.
type guarded struct {
	*ast.IfStmt
	file *file
}

// someGraphs returns n of the program's graphs, or all if it has no more.
func (v *view) someGraphs(n int, rng *rand.Rand) (all []guarded) {
	for _, fn := range v.hosts() {
		for _, s := range render.Inert(fn.FuncDecl) {
			if block, ok := s.(*ast.BlockStmt); ok {
				s = block.List[len(block.List)-1] // after the loop that makes a seed
			}
			if guard, ok := s.(*ast.IfStmt); ok && jumps(guard, token.GOTO) {
				all = append(all, guarded{guard, fn.file})
			}
		}
	}
	rng.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all[:min(n, len(all))]
}

// Remove deletes n graphs whole.
func Remove(n int) Transform {
	return func(p *Program, rng *rand.Rand) error {
		return p.edit(func(v *view) error {
			for _, g := range v.someGraphs(n, rng) {
				g.file.replace(g.IfStmt, "")
			}
			return nil
		})
	}
}
