package program

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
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
	last   ast.Stmt // which panics, exits or returns
}

// A Rarity ranks how seldom a branch is taken.
type Rarity int

const (
	usual       Rarity = iota // it is not known to be rare
	PassesError               // it returns an error that it was given, or a variable such as ErrSyntax
	MakesError                // it returns a new error, which costs more than a guard
	Fatal                     // it panics or exits
)

// A coldFinder looks for the cold branches of one function. It stays out of
// loops, where a mark would compete for registers, and out of function literals.
type coldFinder struct {
	variables    map[string]bool // the function's parameters, results and local variables
	returnsError bool            // its last result is an error
	found        []*ColdBranch
}

// coldBranches returns the cold branches of fn, in the order of the source.
func coldBranches(fn *ast.FuncDecl) []*ColdBranch {
	c := coldFinder{variables: signatureNames(fn)}
	addLocalNames(c.variables, fn.Body, token.VAR)
	if results := fn.Type.Results; results.NumFields() > 0 {
		last := results.List[len(results.List)-1]
		c.returnsError = types.ExprString(last.Type) == "error"
	}
	c.searchStatements(fn.Body.List, 1)
	return c.found
}

// searchStatements searches the branches of each if and switch in list. Those
// branches have depth blocks around them.
func (c *coldFinder) searchStatements(list []ast.Stmt, depth int) {
	for _, s := range list {
		switch s := s.(type) {
		case *ast.IfStmt:
			c.searchIf(s, depth)
		case *ast.SwitchStmt:
			c.searchSwitch(s, depth)
		case *ast.TypeSwitchStmt:
			for _, clause := range s.Body.List {
				clause := clause.(*ast.CaseClause)
				c.searchBranch(clause.Colon, clause.Body, nil, depth)
			}
		}
	}
}

// searchIf searches an if and its else branches, up to the first test that may be constant.
func (c *coldFinder) searchIf(s *ast.IfStmt, depth int) {
	if c.mayBeConstant(s.Cond) {
		return
	}
	c.searchBranch(s.Body.Lbrace, s.Body.List, s.Cond, depth)
	switch other := s.Else.(type) {
	case *ast.IfStmt:
		c.searchIf(other, depth)
	case *ast.BlockStmt:
		c.searchBranch(other.Lbrace, other.List, nil, depth)
	}
}

// searchSwitch searches the cases of a switch, up to the first test that may be constant.
func (c *coldFinder) searchSwitch(s *ast.SwitchStmt, depth int) {
	if s.Tag != nil && c.mayBeConstant(s.Tag) {
		return
	}
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CaseClause)
		if s.Tag == nil && slices.ContainsFunc(clause.List, c.mayBeConstant) {
			return
		}
		c.searchBranch(clause.Colon, clause.Body, nil, depth)
	}
}

// mayBeConstant reports whether some part of a test names no variable of the
// function. Such a part may be a constant, and drop a branch from some builds.
func (c *coldFinder) mayBeConstant(test ast.Expr) bool {
	if e, ok := ast.Unparen(test).(*ast.BinaryExpr); ok && isAndOr(e) {
		return c.mayBeConstant(e.X) || c.mayBeConstant(e.Y)
	}
	for n := range ast.Preorder(test) {
		if id, ok := n.(*ast.Ident); ok && c.variables[id.Name] {
			return false
		}
	}
	return true
}

// searchBranch records a branch if it is cold, and then searches those inside it.
// The branch is the statements after the brace or colon at open. test is the
// condition of its if, or nil.
func (c *coldFinder) searchBranch(open token.Pos, list []ast.Stmt, test ast.Expr, depth int) {
	if len(list) == 0 {
		return
	}
	last := list[len(list)-1]
	rarity := c.rarity(last, test)

	// A branch that can be left before its last statement is not only for failures.
	if rarity > usual && !canLeave(list[:len(list)-1]) {
		block := Block{Open: open, Next: list[0].Pos(), Depth: depth}
		c.found = append(c.found, &ColdBranch{Block: block, Rarity: rarity, last: last})
	}
	c.searchStatements(list, depth+1)
}

// canLeave reports whether the statements have a return, break, continue or
// fallthrough. A goto does not count, as it may be part of a mark.
func canLeave(list []ast.Stmt) bool {
	for n := range ast.Preorder(&ast.BlockStmt{List: list}) {
		switch n := n.(type) {
		case *ast.ReturnStmt:
			return true
		case *ast.BranchStmt:
			if n.Tok != token.GOTO {
				return true
			}
		}
	}
	return false
}

// Failures are known by the names that Go programmers give them.
var (
	fatalFunc     = regexp.MustCompile(`^(panic|os\.Exit|log\.(Fatal|Panic)\w*)$`)
	errorMaker    = regexp.MustCompile(`(?i)^errors\.New$|err(or)?f?$`) // fmt.Errorf, p.syntaxError
	errorVariable = regexp.MustCompile(`(^|\.)[Ee]rr[A-Z]\w*$`)         // errSmall, strconv.ErrRange
	errorTest     = regexp.MustCompile(`^\w*[Ee]rr\w* != nil$`)
)

// rarity judges how seldom a branch is taken by its last statement, and by its
// test if that is not nil.
func (c *coldFinder) rarity(last ast.Stmt, test ast.Expr) Rarity {
	if isFatalCall(last) {
		return Fatal
	}
	ret, ok := last.(*ast.ReturnStmt)
	if !ok || !c.returnsError {
		return usual // to a function that reports no error, one may be nothing rare
	}
	if len(ret.Results) > 0 {
		if rarity := rarityOfError(ret.Results[len(ret.Results)-1]); rarity > usual {
			return rarity
		}
	}
	if test != nil && errorTest.MatchString(types.ExprString(test)) {
		return PassesError
	}
	return usual
}

// isFatalCall reports whether s is a call that panics or ends the program.
func isFatalCall(s ast.Stmt) bool {
	stmt, ok := s.(*ast.ExprStmt)
	if !ok {
		return false
	}
	call, ok := stmt.X.(*ast.CallExpr)
	return ok && fatalFunc.MatchString(types.ExprString(call.Fun))
}

// rarityOfError judges a branch by the expression that it returns as its error.
func rarityOfError(err ast.Expr) Rarity {
	switch err := err.(type) {
	case *ast.CompositeLit:
		return MakesError
	case *ast.UnaryExpr:
		if err.Op == token.AND {
			return MakesError
		}
	case *ast.CallExpr:
		// With no argument it is a getter, such as s.Err(), and may return nil.
		if len(err.Args) > 0 && errorMaker.MatchString(types.ExprString(err.Fun)) {
			return MakesError
		}
	default:
		if errorVariable.MatchString(types.ExprString(err)) {
			return PassesError
		}
	}
	return usual
}
