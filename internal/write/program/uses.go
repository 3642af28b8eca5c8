package program

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
)

// A useWalker records in a [Node] what one declaration uses, and how surely.
//
// It is passed by value, so a node's children are walked with a copy, and what is
// set for a loop or a branch ends with that.
type useWalker struct {
	node  *Node
	info  *types.Info
	marks []ast.Stmt // they are passed over, so that marking changes no fact

	// These describe the code that is being walked.
	link     Linkage // how sure it is that the compiler keeps it
	inLoop   bool
	inBranch bool
	called   ast.Expr // the function of the call around it

	// pastReturn is how sure it would be that the compiler keeps the rest of the
	// function, if there were a return here. Under a constant test, the return may
	// be the end of the function in this build, or in others.
	pastReturn Linkage

	// returns is shared by the copies, as a return affects all the code after it.
	returns *returnsSoFar
}

// returnsSoFar sums up the return statements that have been walked in one function.
type returnsSoFar struct {
	seen bool    // there was one
	link Linkage // how sure it is that the compiler keeps the code after them
}

// loopWeight is how many times a syntax node in a loop counts towards a function's size.
const loopWeight = 4

// newUseWalker returns a walker none of whose uses is surer than link.
func newUseWalker(node *Node, info *types.Info, link Linkage) useWalker {
	return useWalker{node: node, info: info, link: link, pastReturn: Linked, returns: &returnsSoFar{link: Linked}}
}

// Visit counts n towards the function's size, and records it if it names a function.
// Where the children of n run under different conditions, it walks them itself.
func (w useWalker) Visit(n ast.Node) ast.Visitor {
	if n == nil || isAmong(n, w.marks) {
		return nil
	}
	if !w.returns.seen {
		if w.inLoop {
			w.node.size += loopWeight
		} else {
			w.node.size++
		}
	}

	switch n := n.(type) {
	case *ast.ForStmt:
		w.walkLoop(n.Cond, n.Init, n.Cond, n.Post, n.Body)
		return nil
	case *ast.RangeStmt:
		w.walk(n.X)
		w.walkLoop(n.X, n.Body)
		return nil
	case *ast.BlockStmt:
		w.walkStatements(n.List)
		return nil
	case *ast.IfStmt:
		w.walk(n.Init, n.Cond)
		w.under(n.Cond).walk(n.Body, n.Else)
		return nil
	case *ast.SwitchStmt:
		w.walk(n.Init, n.Tag)
		w.walkCases(n)
		return nil
	case *ast.BinaryExpr:
		if isAndOr(n) {
			w.walk(n.X)
			w.under(n.X).walk(n.Y)
			return nil
		}
	case *ast.ReturnStmt:
		for _, result := range n.Results {
			w.walk(result)
		}
		w.returns.seen = true
		w.returns.link = min(w.returns.link, w.pastReturn)
		return nil
	case *ast.FuncLit:
		// It may be called many times or never, and its returns end only itself.
		w.inLoop = true
		w.link = min(w.link, ProbablyLinked)
		own := *w.returns
		w.returns = &own
	case *ast.TypeSwitchStmt:
		w.inBranch = true
	case *ast.CallExpr:
		w.called = ast.Unparen(n.Fun)
	case *ast.SelectorExpr:
		if w.called == n {
			w.called = n.Sel
		}
	case *ast.Ident:
		w.recordUse(n)
	}
	return w
}

// isAndOr reports whether e is an && or an ||, whose right side runs only at times.
func isAndOr(e *ast.BinaryExpr) bool { return e.Op == token.LAND || e.Op == token.LOR }

// walk walks those of the nodes that are not nil.
func (w useWalker) walk(nodes ...ast.Node) {
	for _, n := range nodes {
		if n != nil {
			ast.Walk(w, n)
		}
	}
}

// walkLoop walks the parts of a loop, whose rounds depend on test, and notes if
// the loop is tight.
func (w useWalker) walkLoop(test ast.Expr, parts ...ast.Node) {
	usesBefore := len(w.node.Uses)
	w.inLoop = true
	w.under(test).walk(parts...)
	if len(w.node.Uses) == usesBefore {
		w.node.tight = true
	}
}

// walkStatements walks a block. A goto may come back to a label, so whatever
// follows one is taken to be in a loop.
func (w useWalker) walkStatements(list []ast.Stmt) {
	for _, s := range list {
		if _, ok := s.(*ast.LabeledStmt); ok {
			w.inLoop = true
		}
		w.walk(s)
	}
}

// walkCases walks the cases of s. With no tag, each depends on all the tests so far.
func (w useWalker) walkCases(s *ast.SwitchStmt) {
	w = w.under(s.Tag)
	for _, clause := range s.Body.List {
		if s.Tag == nil {
			for _, test := range clause.(*ast.CaseClause).List {
				w = w.under(test)
			}
		}
		w.walk(clause)
	}
}

// under returns a walker for code that runs only for some values of test, or w if
// test is nil.
func (w useWalker) under(test ast.Expr) useWalker {
	if test == nil {
		return w
	}
	kept := w.keepsBothWays(test)
	w.inBranch = true
	w.link = min(w.link, kept)

	value := w.info.Types[test].Value
	alwaysTrue := value != nil && value.Kind() == constant.Bool && constant.BoolVal(value)
	switch {
	case alwaysTrue:
		w.pastReturn = MaybeLinked // a return would end the function in this build
	case kept == MaybeLinked:
		w.pastReturn = min(w.pastReturn, ProbablyLinked) // and here it might in another
	}
	return w
}

// keepsBothWays returns how sure it is that the compiler keeps both ways out of a
// test. It knows the value of a constant, and may know that of a local variable or
// a call. It cannot know a parameter, a field or a package's variable.
func (w useWalker) keepsBothWays(test ast.Expr) Linkage {
	if isConstant := w.info.Types[test].Value != nil; isConstant {
		return MaybeLinked
	}
	if e, ok := ast.Unparen(test).(*ast.BinaryExpr); ok && isAndOr(e) {
		return min(w.keepsBothWays(e.X), w.keepsBothWays(e.Y))
	}
	for n := range ast.Preorder(test) {
		id, ok := n.(*ast.Ident)
		if !ok {
			continue
		}
		v, ok := w.info.Uses[id].(*types.Var)
		if ok && v.Kind() != types.LocalVar && v.Kind() != types.ResultVar {
			return Linked
		}
	}
	return ProbablyLinked
}

// recordUse adds a [Use] if id names a function or a method.
func (w useWalker) recordUse(id *ast.Ident) {
	fn, ok := w.info.Uses[id].(*types.Func)
	if !ok {
		return
	}
	callee, ok := funcID(fn)
	if !ok {
		return
	}
	use := Use{
		Callee:      callee,
		Link:        min(w.link, w.returns.link),
		repeated:    w.inLoop,
		inBranch:    w.inBranch,
		afterReturn: w.returns.seen,
	}
	if w.called != id {
		// It is a callback, which may be called many times or never.
		use.Link = min(use.Link, ProbablyLinked)
		use.repeated = true
	}
	w.node.Uses = append(w.node.Uses, use)
}

// funcID returns the ID of fn. It reports false for a method of a type that is
// predeclared or has no name.
func funcID(fn *types.Func) (FuncID, bool) {
	if fn.Pkg() == nil {
		return FuncID{}, false
	}
	receiver := fn.Signature().Recv()
	if receiver == nil {
		return FuncID{Pkg: fn.Pkg().Path(), Name: fn.Name()}, true
	}
	t := types.Unalias(receiver.Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	named, ok := t.(*types.Named)
	if !ok {
		return FuncID{}, false
	}
	return FuncID{Pkg: fn.Pkg().Path(), Name: named.Obj().Name() + "." + fn.Name()}, true
}
