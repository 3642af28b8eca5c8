package source

import (
	"fmt"
	"go/ast"
	"go/token"

	gocfg "golang.org/x/tools/go/cfg"

	"github.com/gowm/gowm/cfg"
)

// FuncGraphs visits fn and the function literals in it. A block's position is
// the [token.Pos] of its last node.
func FuncGraphs(fn *ast.FuncDecl, visit Visitor) error {
	return declGraphs(fn, func(pos token.Pos) uint64 { return uint64(pos) }, visit)
}

func fileGraphs(file *ast.File, at func(token.Pos) uint64, visit Visitor) (failed error) {
	for _, decl := range file.Decls {
		if err := declGraphs(decl, at, visit); failed == nil {
			failed = err
		}
	}
	return failed
}

func declGraphs(decl ast.Decl, at func(token.Pos) uint64, visit Visitor) (failed error) {
	outer := ""
	var bodies []*ast.BlockStmt
	if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
		outer, bodies = FuncName(fn), []*ast.BlockStmt{fn.Body}
	} else {
		bodies = survey(decl).literals
	}
	for i := 0; i < len(bodies); i++ {
		name := outer
		if outer == "" {
			name = "func literal"
		} else if i > 0 {
			name = fmt.Sprintf("%s.func%d", outer, i)
		}
		s := survey(bodies[i])
		bodies = append(bodies, s.literals...)
		if s.loops && s.forks >= cfg.MinBranches {
			if err := s.graphs(name, bodies[i], at, visit); failed == nil {
				failed = err
			}
		}
	}
	return failed
}

// A bodySurvey is what one cheap pass tells of a function.
type bodySurvey struct {
	literals []*ast.BlockStmt
	forks    int
	loops    bool
	switches []*ast.SwitchStmt
	assigns  []*ast.AssignStmt
}

func survey(root ast.Node) (s bodySurvey) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			s.literals = append(s.literals, n.Body)
			return false
		case *ast.IfStmt, *ast.CommClause:
			s.forks++
		case *ast.CaseClause:
			s.forks += len(n.List)
		case *ast.ForStmt, *ast.RangeStmt:
			s.forks++
			s.loops = true
		case *ast.BranchStmt:
			s.loops = s.loops || n.Tok == token.GOTO
		case *ast.SwitchStmt:
			s.switches = append(s.switches, n)
		case *ast.AssignStmt:
			s.assigns = append(s.assigns, n)
		}
		return true
	})
	return s
}

func (s bodySurvey) graphs(name string, body *ast.BlockStmt, at func(token.Pos) uint64, visit Visitor) error {
	if 3*s.forks > cfg.MaxBlocks/2 {
		return fmt.Errorf("a function has more branches than the limit of %d; cut it down and scan that", cfg.MaxBlocks/6)
	}
	blocks := syntaxBlocks(body)
	states := s.states()
	var g cfg.Graph
	var succs []int32
	for _, b := range blocks {
		pos := body.Pos()
		if len(b.Nodes) > 0 {
			pos = b.Nodes[len(b.Nodes)-1].Pos()
		} else if b.Stmt != nil {
			pos = b.Stmt.Pos()
		}
		succs = succs[:0]
		for _, succ := range b.Succs {
			succs = append(succs, succ.Index)
		}
		g.Add(at(pos), succs...)
		if states != nil {
			states.add(b, at(pos), succs)
		}
	}
	visit(name, &g, false)
	if states == nil {
		return nil
	}
	return visitResolved(name, &states.flow, visit)
}

// syntaxBlocks returns none for the few malformed bodies on which go/cfg
// panics; it is written for code that type-checks.
func syntaxBlocks(body *ast.BlockStmt) (blocks []*gocfg.Block) {
	defer func() { _ = recover() }()
	return gocfg.New(body, func(*ast.CallExpr) bool { return true }).Blocks
}

func visitResolved(name string, flow *cfg.Flow, visit Visitor) error {
	g, err := flow.Resolve()
	if err == nil {
		visit(name, g, true)
	}
	return err
}
