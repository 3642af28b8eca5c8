package source

import (
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/gowm/gowm/cfg"
)

// ssaGraphs visits fn, if it was written in the source, and its literals.
func ssaGraphs(fn *ssa.Function, visit func(file string) Visitor) error {
	for _, anon := range fn.AnonFuncs {
		if err := ssaGraphs(anon, visit); err != nil {
			return err
		}
	}
	if fn.Syntax() == nil || len(fn.Blocks) < cfg.MinBranches {
		return nil
	}
	var g cfg.Graph
	f := phiFlow{vars: map[*ssa.Phi]int32{}}
	for _, b := range fn.Blocks {
		var succs []int32
		for _, s := range b.Succs {
			succs = append(succs, int32(s.Index))
		}
		pos := pack(fn.Prog.Fset.PositionFor(blockPos(b), false))
		g.Add(pos, succs...)
		f.add(b, pos, succs)
	}
	name, visitor := ssaName(fn), visit(fn.Prog.Fset.File(fn.Syntax().Pos()).Name())
	visitor(name, &g, false)
	if f.constants < cfg.MinBranches {
		return nil
	}
	return visitResolved(name, &f.flow, visitor)
}

func ssaName(fn *ssa.Function) string {
	if decl, ok := fn.Syntax().(*ast.FuncDecl); ok {
		return FuncName(decl)
	}
	if fn.Parent().Syntax() == nil {
		return "func literal"
	}
	return ssaName(fn.Parent()) + ".func" + fn.Name()[strings.LastIndexByte(fn.Name(), '$')+1:]
}

// blockPos returns the place of b's last instruction that has one. A branch
// has none of its own.
func blockPos(b *ssa.BasicBlock) token.Pos {
	for _, instr := range slices.Backward(b.Instrs) {
		if instr.Pos().IsValid() {
			return instr.Pos()
		}
	}
	return b.Parent().Pos()
}

// A phiFlow follows constants through φ-nodes. Each φ has two variables: its
// predecessors set the odd one, and its own block copies that to the even one,
// so that all of a block's φ-nodes change at once.
type phiFlow struct {
	flow      cfg.Flow
	vars      map[*ssa.Phi]int32
	constants int
}

func (f *phiFlow) add(b *ssa.BasicBlock, pos uint64, succs []int32) {
	for _, phi := range phis(b) {
		f.flow.Move(f.variable(phi), cfg.Var(f.variable(phi)+1, 0))
	}
	for _, s := range b.Succs {
		edge := slices.Index(s.Preds, b)
		for _, phi := range phis(s) {
			if _, ok := phi.Edges[edge].(*ssa.Const); ok {
				f.constants++
			}
			f.flow.Move(f.variable(phi)+1, f.operand(phi.Edges[edge]))
		}
	}
	if branch, ok := b.Instrs[len(b.Instrs)-1].(*ssa.If); ok {
		if cond, ok := branch.Cond.(*ssa.BinOp); ok {
			addCompare(&f.flow, pos, f.operand(cond.X), cond.Op, f.operand(cond.Y), succs)
			return
		}
	}
	f.flow.Add(pos, cfg.Test{}, succs...)
}

func phis(b *ssa.BasicBlock) (all []*ssa.Phi) {
	for _, instr := range b.Instrs {
		phi, ok := instr.(*ssa.Phi)
		if !ok {
			break
		}
		all = append(all, phi)
	}
	return all
}

func (f *phiFlow) variable(phi *ssa.Phi) int32 {
	v, ok := f.vars[phi]
	if !ok {
		v = 2 * int32(len(f.vars))
		f.vars[phi] = v
	}
	return v
}

func (f *phiFlow) operand(v ssa.Value) cfg.Operand {
	switch v := v.(type) {
	case *ssa.Phi:
		return cfg.Var(f.variable(v), 0)
	case *ssa.Const:
		if v.Value != nil {
			return constOperand(v.Value)
		}
	}
	return cfg.Operand{}
}
