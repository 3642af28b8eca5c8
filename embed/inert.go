package embed

import (
	"go/ast"
	"go/token"
	"slices"
)

// inertStatement returns the outermost statement around pos that has no effect,
// or nil. It is what lets -replace delete a mark without trusting that gowm
// wrote it, or that nobody has added to it since.
func inertStatement(fn *ast.FuncDecl, pos token.Pos) (found ast.Stmt) {
	ast.Inspect(fn.Body, func(n ast.Node) bool {
		if found != nil || n == nil || pos < n.Pos() || pos >= n.End() {
			return false
		}
		var list []ast.Stmt
		switch n := n.(type) {
		case *ast.BlockStmt:
			list = n.List
		case *ast.CaseClause:
			list = n.Body
		}
		for _, s := range list {
			if s.Pos() <= pos && pos < s.End() && isInert(s) {
				found = s
			}
		}
		return true
	})
	return found
}

// isInert reports whether s is a block or an if that declares a variable and
// then only does arithmetic on it, and jumps nowhere outside itself.
func isInert(s ast.Stmt) bool {
	var first ast.Stmt
	switch s := s.(type) {
	case *ast.IfStmt:
		first = s.Init
	case *ast.BlockStmt:
		if len(s.List) > 0 {
			first = s.List[0]
		}
	}
	seed, ok := first.(*ast.AssignStmt)
	if !ok || seed.Tok != token.DEFINE || len(seed.Lhs) != 1 || !isSeed(seed.Rhs[0]) {
		return false
	}
	c := inertness{ok: true, seed: seed, own: []string{seed.Lhs[0].(*ast.Ident).Name}}
	ast.Inspect(s, c.visit)
	return c.ok && !slices.ContainsFunc(c.jumps, func(label string) bool { return !slices.Contains(c.labels, label) })
}

func isSeed(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Ident, *ast.BasicLit:
		return true
	case *ast.CallExpr:
		fn, ok := e.Fun.(*ast.Ident)
		return ok && len(e.Args) == 1 && (fn.Name == "len" || slices.Contains(integerTypes, fn.Name)) && isSeed(e.Args[0])
	}
	return false
}

type inertness struct {
	ok            bool
	seed          ast.Stmt
	own           []string // variables
	labels, jumps []string
}

func (c *inertness) visit(n ast.Node) bool {
	switch n := n.(type) {
	case nil, *ast.BlockStmt, *ast.IfStmt, *ast.ForStmt, *ast.ExprStmt, *ast.EmptyStmt, *ast.ParenExpr, *ast.BasicLit:
	case *ast.Ident:
		c.ok = c.ok && slices.Contains(c.own, n.Name)
	case *ast.AssignStmt:
		c.ok = c.ok && n.Tok != token.QUO_ASSIGN && n.Tok != token.REM_ASSIGN
		return n != c.seed
	case *ast.BinaryExpr:
		c.ok = c.ok && n.Op != token.QUO && n.Op != token.REM
	case *ast.UnaryExpr:
		c.ok = c.ok && n.Op == token.NOT
	case *ast.LabeledStmt:
		c.labels = append(c.labels, n.Label.Name)
		ast.Inspect(n.Stmt, c.visit)
		return false
	case *ast.BranchStmt:
		if c.ok = c.ok && n.Tok == token.GOTO; c.ok {
			c.jumps = append(c.jumps, n.Label.Name)
		}
		return false
	case *ast.CallExpr:
		c.closure(n)
		return false
	default:
		c.ok = false
	}
	return c.ok
}

// closure allows func() { y := x; ... }(), in which y is a variable of its own.
func (c *inertness) closure(call *ast.CallExpr) {
	literal, ok := call.Fun.(*ast.FuncLit)
	if c.ok = c.ok && ok && len(call.Args) == 0 && len(literal.Body.List) > 0; !c.ok {
		return
	}
	outer := len(c.own)
	if a, ok := literal.Body.List[0].(*ast.AssignStmt); ok && a.Tok == token.DEFINE {
		ast.Inspect(a.Rhs[0], c.visit)
		c.own = append(c.own, a.Lhs[0].(*ast.Ident).Name)
	}
	ast.Inspect(literal.Body, c.visit)
	c.own = c.own[:outer]
}
