package program

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
)

// A Block is a list of statements, at whose top a mark can go: the body of a
// function, of an if or an else, or of a case.
type Block struct {
	Open  token.Pos // its brace or colon
	Next  token.Pos // the token after that
	Depth int       // how many other blocks are around it
}

// Body returns the block that is all of f.
func (f *Func) Body() Block {
	body := f.Decl.Body
	if len(body.List) == 0 {
		return Block{Open: body.Lbrace, Next: body.Rbrace}
	}
	return Block{Open: body.Lbrace, Next: body.List[0].Pos()}
}

// A ColdBranch is a block that only a failing call enters.
type ColdBranch struct {
	Block
	Rarity Rarity
	last   ast.Stmt
}

// A Rarity ranks how seldom a branch is taken.
type Rarity int

const (
	usual       Rarity = iota
	PassesError        // it returns an error that it was given, or a variable such as ErrSyntax
	MakesError         // it returns a new error, which costs more than a guard
	Fatal              // it panics or exits
)

// A coldFinder looks for the cold branches of one function. It stays out of
// loops, where a mark would compete for registers, and out of function literals.
type coldFinder struct {
	locals       map[string]bool
	returnsError bool
	found        []*ColdBranch
}

// coldBranches returns the cold branches of fn, in the order of the source.
func coldBranches(fn *ast.FuncDecl) []*ColdBranch {
	c := coldFinder{locals: signatureNames(fn)}
	addLocal(c.locals, fn.Body, token.VAR)
	if results := fn.Type.Results; results.NumFields() > 0 {
		c.returnsError = types.ExprString(results.List[len(results.List)-1].Type) == "error"
	}
	c.statements(fn.Body.List, 1)
	return c.found
}

func (c *coldFinder) statements(list []ast.Stmt, depth int) {
	for _, s := range list {
		switch s := s.(type) {
		case *ast.IfStmt:
			c.ifChain(s, depth)
		case *ast.SwitchStmt:
			if s.Tag == nil || c.varies(s.Tag) {
				c.clauses(s.Body, s.Tag == nil, depth)
			}
		case *ast.TypeSwitchStmt:
			c.clauses(s.Body, false, depth)
		}
	}
}

func (c *coldFinder) ifChain(s *ast.IfStmt, depth int) {
	if !c.varies(s.Cond) {
		return
	}
	c.branch(s.Body.Lbrace, s.Body.List, s.Cond, depth)
	switch other := s.Else.(type) {
	case *ast.IfStmt:
		c.ifChain(other, depth)
	case *ast.BlockStmt:
		c.branch(other.Lbrace, other.List, nil, depth)
	}
}

func (c *coldFinder) clauses(body *ast.BlockStmt, areTests bool, depth int) {
	for _, s := range body.List {
		clause := s.(*ast.CaseClause)
		for _, e := range clause.List {
			if areTests && !c.varies(e) {
				return
			}
		}
		c.branch(clause.Colon, clause.Body, nil, depth)
	}
}

// varies reports whether each part of a test names a variable of the function.
// Any other part may be a constant, and drop the branch from some builds.
func (c *coldFinder) varies(test ast.Expr) bool {
	if b, ok := ast.Unparen(test).(*ast.BinaryExpr); ok && (b.Op == token.LAND || b.Op == token.LOR) {
		return c.varies(b.X) && c.varies(b.Y)
	}
	for n := range ast.Preorder(test) {
		if id, ok := n.(*ast.Ident); ok && c.locals[id.Name] {
			return true
		}
	}
	return false
}

func (c *coldFinder) branch(open token.Pos, list []ast.Stmt, test ast.Expr, depth int) {
	if len(list) == 0 {
		return
	}
	last := list[len(list)-1]
	if rarity := c.rarity(last, test); rarity > usual && !returnsEarly(list[:len(list)-1]) {
		c.found = append(c.found, &ColdBranch{Block{open, list[0].Pos(), depth}, rarity, last})
	}
	c.statements(list, depth+1)
}

// returnsEarly reports whether the statements can leave their branch, which is
// then not only for failures.
func returnsEarly(list []ast.Stmt) bool {
	for n := range ast.Preorder(&ast.BlockStmt{List: list}) {
		switch n := n.(type) {
		case *ast.ReturnStmt:
			return true
		case *ast.BranchStmt:
			if n.Tok != token.GOTO { // as a mark has
				return true
			}
		}
	}
	return false
}

var (
	fatalCall  = regexp.MustCompile(`^(panic|os\.Exit|log\.(Fatal|Panic)\w*)$`)
	errorMaker = regexp.MustCompile(`(?i)^errors\.New$|err(or)?f?$`)
	errorValue = regexp.MustCompile(`(^|\.)[Ee]rr[A-Z]\w*$`)
	errorTest  = regexp.MustCompile(`^\w*[Ee]rr\w* != nil$`)
)

// rarity judges a branch by its last statement, and by its test if it has one.
func (c *coldFinder) rarity(last ast.Stmt, test ast.Expr) Rarity {
	if s, ok := last.(*ast.ExprStmt); ok {
		if call, ok := s.X.(*ast.CallExpr); ok && fatalCall.MatchString(types.ExprString(call.Fun)) {
			return Fatal
		}
	}
	s, ok := last.(*ast.ReturnStmt)
	if !ok || !c.returnsError {
		return usual // to a function that reports no error, one may be nothing rare
	}
	if len(s.Results) > 0 {
		switch e := s.Results[len(s.Results)-1].(type) {
		case *ast.CompositeLit:
			return MakesError
		case *ast.UnaryExpr:
			if e.Op == token.AND {
				return MakesError
			}
		case *ast.CallExpr:
			if len(e.Args) > 0 && errorMaker.MatchString(types.ExprString(e.Fun)) {
				return MakesError
			}
		default:
			if errorValue.MatchString(types.ExprString(e)) {
				return PassesError
			}
		}
	}
	if test != nil && errorTest.MatchString(types.ExprString(test)) {
		return PassesError
	}
	return usual
}
