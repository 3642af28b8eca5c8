package source

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	gocfg "golang.org/x/tools/go/cfg"

	"github.com/gowm/gowm/cfg"
)

// A stateFlow follows a function's state variables by their syntax: those that
// are given a constant or a name often enough to drive a dispatcher. Any other
// name that they meet is taken for a constant that equals only itself.
type stateFlow struct {
	flow cfg.Flow
	vars map[string]int32
	tags map[ast.Node]ast.Expr // what each case is compared with
}

// states returns nil if the function has no state variable.
func (s bodySurvey) states() *stateFlow {
	if len(s.assigns) < cfg.MinBranches {
		return nil
	}
	f := &stateFlow{vars: map[string]int32{}, tags: map[ast.Node]ast.Expr{}}
	counts := map[string]int{}
	for _, a := range s.assigns {
		for i, lhs := range a.Lhs {
			if name := variable(lhs); name != "" && f.assigned(a, i) != (cfg.Operand{}) {
				counts[name]++
				if counts[name] == cfg.MinBranches {
					f.vars[name] = int32(len(f.vars))
				}
			}
		}
	}
	if len(f.vars) == 0 {
		return nil
	}
	for _, sw := range s.switches {
		for _, clause := range sw.Body.List {
			if clause, ok := clause.(*ast.CaseClause); ok && sw.Tag != nil {
				for _, e := range clause.List {
					f.tags[e] = sw.Tag
				}
			}
		}
	}
	return f
}

// variable returns the spelling of x or x.f, or "".
func variable(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if e.Name != "_" {
			return e.Name
		}
	case *ast.SelectorExpr:
		if x, ok := e.X.(*ast.Ident); ok {
			return x.Name + "." + e.Sel.Name
		}
	}
	return ""
}

func (f *stateFlow) add(b *gocfg.Block, pos uint64, succs []int32) {
	set := func(lhs ast.Expr, src cfg.Operand) {
		if v, ok := f.vars[variable(lhs)]; ok {
			f.flow.Move(v, src)
		}
	}
	for _, n := range b.Nodes {
		switch n := n.(type) {
		case *ast.AssignStmt:
			for i, lhs := range n.Lhs {
				set(lhs, f.assigned(n, i))
			}
		case *ast.IncDecStmt:
			set(n.X, cfg.Operand{})
		case *ast.ValueSpec:
			for i, name := range n.Names {
				if len(n.Values) == 0 {
					set(name, cfg.Const(0))
				} else if i < len(n.Values) {
					set(name, f.initial(n.Values[i]))
				}
			}
		}
	}
	var x, y ast.Expr
	op := token.ILLEGAL
	if len(succs) == 2 && len(b.Nodes) > 0 {
		last, _ := b.Nodes[len(b.Nodes)-1].(ast.Expr)
		if tag := f.tags[last]; tag != nil {
			x, op, y = tag, token.EQL, last
		} else if cond, ok := f.condition(last, b.Nodes).(*ast.BinaryExpr); ok {
			x, op, y = cond.X, cond.Op, cond.Y
		}
	}
	_, xState := f.vars[variable(x)]
	_, yState := f.vars[variable(y)]
	if xState || yState {
		addCompare(&f.flow, pos, f.operand(x), op, f.operand(y), succs)
	} else {
		f.flow.Add(pos, cfg.Test{}, succs...)
	}
}

// condition returns the test that ends a block or, if that is a variable, what
// the block gave it. Code that was written out from SSA form names every value.
func (f *stateFlow) condition(test ast.Expr, nodes []ast.Node) ast.Expr {
	name := variable(test)
	for i := len(nodes) - 2; i >= 0 && name != ""; i-- {
		a, ok := nodes[i].(*ast.AssignStmt)
		if !ok || len(a.Lhs) != 1 || len(a.Rhs) != 1 {
			break
		}
		if variable(a.Lhs[0]) == name {
			return ast.Unparen(a.Rhs[0])
		}
		if _, changed := f.vars[variable(a.Lhs[0])]; changed {
			break
		}
	}
	return ast.Unparen(test)
}

func (f *stateFlow) assigned(a *ast.AssignStmt, i int) cfg.Operand {
	switch {
	case len(a.Lhs) != len(a.Rhs):
	case a.Tok == token.DEFINE:
		return f.initial(a.Rhs[i])
	case a.Tok == token.ASSIGN:
		return f.operand(a.Rhs[i])
	}
	return cfg.Operand{}
}

// initial allows for the conversion that gives a new variable its type.
func (f *stateFlow) initial(e ast.Expr) cfg.Operand {
	if call, ok := e.(*ast.CallExpr); ok && len(call.Args) == 1 {
		if lit, ok := call.Args[0].(*ast.BasicLit); ok {
			e = lit
		}
	}
	return f.operand(e)
}

// unconverted returns the literal in a conversion such as int(3), or else e.
func unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && len(call.Args) == 1 {
		_, isType := types.Universe.Lookup(variable(call.Fun)).(*types.TypeName)
		if lit, ok := call.Args[0].(*ast.BasicLit); ok && isType {
			return lit
		}
	}
	return e
}

func (f *stateFlow) operand(e ast.Expr) cfg.Operand {
	e = unconverted(e)
	if name := variable(e); name != "" {
		if v, ok := f.vars[name]; ok {
			return cfg.Var(v, 0)
		}
		return constOperand(constant.MakeString("\x00" + name))
	}
	e = ast.Unparen(e)
	sign := token.ADD
	if u, ok := e.(*ast.UnaryExpr); ok && u.Op == token.SUB {
		sign, e = u.Op, u.X
	}
	lit, ok := e.(*ast.BasicLit)
	if !ok || len(lit.Value) > 100 || lit.Kind == token.FLOAT || lit.Kind == token.IMAG {
		return cfg.Operand{}
	}
	c := constant.MakeFromLiteral(lit.Value, lit.Kind, 0)
	if c.Kind() == constant.Int {
		c = constant.UnaryOp(sign, c, 0)
	}
	return constOperand(c)
}
