package render

import (
	"go/ast"
	"go/token"
	"slices"
)

// Inert returns the outermost statements in fn that have the form that this
// package writes, and so have no effect. It lets -replace delete a mark without
// trusting that gowm wrote it, or that nobody has added to it since.
func Inert(fn *ast.FuncDecl) (all []ast.Stmt) {
	var listed []ast.Stmt // unlike an else branch or a body, these can be deleted
	ast.Inspect(fn.Body, func(n ast.Node) bool {
		if s, ok := n.(ast.Stmt); ok && isInert(s) && slices.Contains(listed, s) {
			all = append(all, s)
			return false
		}
		switch n := n.(type) {
		case *ast.BlockStmt:
			listed = append(listed, n.List...)
		case *ast.CaseClause:
			listed = append(listed, n.Body...)
		}
		return true
	})
	return all
}

// Enclosing returns the inert statement around pos, or nil.
func Enclosing(fn *ast.FuncDecl, pos token.Pos) ast.Stmt {
	for _, s := range Inert(fn) {
		if s.Pos() <= pos && pos < s.End() {
			return s
		}
	}
	return nil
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
	variable, ok := seed.Lhs[0].(*ast.Ident) // code that was not compiled may have anything there
	if !ok {
		return false
	}
	c := inertness{ok: true, seed: seed, own: []string{variable.Name}}
	ast.Inspect(s, c.visit)
	jumpsOut := slices.ContainsFunc(c.jumps, func(label string) bool { return !slices.Contains(c.labels, label) })
	return c.ok && !jumpsOut
}

// isSeed reports whether e could be the first value of a mark's variable: a name or a
// literal, or a conversion or the length of one.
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

// An inertness checks the nodes of one statement. ok stays true while they use
// only its own variables, and nothing that can panic.
type inertness struct {
	ok            bool
	seed          ast.Stmt
	own           []string // variables
	labels, jumps []string
}

// visit checks one node, and reports whether [ast.Inspect] should go on to its children.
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
		c.ok = c.ok && n.Tok == token.GOTO && n.Label != nil
		if c.ok {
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
	c.ok = c.ok && ok && len(call.Args) == 0 && len(literal.Body.List) > 0
	if !c.ok {
		return
	}
	outer := len(c.own)
	if a, ok := literal.Body.List[0].(*ast.AssignStmt); ok && a.Tok == token.DEFINE {
		ast.Inspect(a.Rhs[0], c.visit)
		if variable, ok := a.Lhs[0].(*ast.Ident); ok {
			c.own = append(c.own, variable.Name)
		}
	}
	ast.Inspect(literal.Body, c.visit)
	c.own = c.own[:outer]
}
