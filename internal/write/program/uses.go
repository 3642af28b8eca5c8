package program

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
)

// A useWalker records what one declaration uses. Each node's children are
// walked with a copy, so what is set for a loop or a branch ends with it.
type useWalker struct {
	*Node
	info     *types.Info
	marks    []ast.Stmt // they are passed over, so that marking changes no fact
	link     Linkage
	inLoop   bool
	inBranch bool
	called   ast.Expr // the function of the call being walked
	rest     *rest

	// afterReturn is what a return here would mean for the rest of the function.
	// Under a constant, it may be the end of it in this build, or in others.
	afterReturn Linkage
}

// rest is what the returns that have been walked mean for the code after them.
type rest struct {
	link     Linkage
	returned bool
}

func (w useWalker) Visit(n ast.Node) ast.Visitor {
	if s, ok := n.(ast.Stmt); n == nil || ok && slices.Contains(w.marks, s) {
		return nil
	}
	if !w.rest.returned {
		w.size++
		if w.inLoop {
			w.size += 3
		}
	}
	switch n := n.(type) {
	case *ast.ForStmt:
		w.loop(n.Cond, n.Init, n.Cond, n.Post, n.Body)
		return nil
	case *ast.RangeStmt:
		w.walk(n.X)
		w.loop(n.X, n.Body)
		return nil
	case *ast.FuncLit:
		w.inLoop, w.link, w.rest = true, min(w.link, ProbablyLinked), new(*w.rest)
	case *ast.BlockStmt:
		w.statements(n.List)
		return nil
	case *ast.IfStmt:
		w.walk(n.Init, n.Cond)
		w.branch(n.Cond)
		w.walk(n.Body, n.Else)
		return nil
	case *ast.SwitchStmt:
		w.walk(n.Init, n.Tag)
		w.clauses(n)
		return nil
	case *ast.TypeSwitchStmt:
		w.inBranch = true
	case *ast.BinaryExpr:
		if n.Op == token.LAND || n.Op == token.LOR {
			w.walk(n.X)
			w.branch(n.X)
			w.walk(n.Y)
			return nil
		}
	case *ast.ReturnStmt:
		for _, e := range n.Results {
			w.walk(e)
		}
		w.rest.returned, w.rest.link = true, min(w.rest.link, w.afterReturn)
		return nil
	case *ast.CallExpr:
		w.called = ast.Unparen(n.Fun)
	case *ast.SelectorExpr:
		if w.called == n {
			w.called = n.Sel
		}
	case *ast.Ident:
		w.ident(n)
	}
	return w
}

// walk walks those of the nodes that are there.
func (w useWalker) walk(nodes ...ast.Node) {
	for _, n := range nodes {
		if n != nil {
			ast.Walk(w, n)
		}
	}
}

// loop walks the parts of a loop, whose rounds depend on test.
func (w useWalker) loop(test ast.Expr, parts ...ast.Node) {
	before := len(w.Uses)
	w.inLoop = true
	w.branch(test)
	w.walk(parts...)
	w.tight = w.tight || len(w.Uses) == before
}

// statements takes whatever follows a label for the body of a loop.
func (w useWalker) statements(list []ast.Stmt) {
	for _, s := range list {
		if _, ok := s.(*ast.LabeledStmt); ok {
			w.inLoop = true
		}
		ast.Walk(w, s)
	}
}

// clauses walks the cases of s. With no tag, each depends on all tests so far.
func (w useWalker) clauses(s *ast.SwitchStmt) {
	w.branch(s.Tag)
	for _, clause := range s.Body.List {
		for _, e := range clause.(*ast.CaseClause).List {
			if s.Tag == nil {
				w.branch(e)
			}
		}
		w.walk(clause)
	}
}

// branch notes that what is walked next runs only for some values of test.
func (w *useWalker) branch(test ast.Expr) {
	if test == nil {
		return
	}
	link := w.undecided(test)
	w.inBranch, w.link = true, min(w.link, link)
	if v := w.info.Types[test].Value; v != nil && v.Kind() == constant.Bool && constant.BoolVal(v) {
		w.afterReturn = MaybeLinked
	} else if link == MaybeLinked {
		w.afterReturn = min(w.afterReturn, ProbablyLinked)
	}
}

// undecided returns how sure it is that the compiler keeps both ways out of a
// test. It may know a constant or a local variable, but not what comes from
// outside the function.
func (w useWalker) undecided(test ast.Expr) Linkage {
	if w.info.Types[test].Value != nil {
		return MaybeLinked
	}
	if b, ok := ast.Unparen(test).(*ast.BinaryExpr); ok && (b.Op == token.LAND || b.Op == token.LOR) {
		return min(w.undecided(b.X), w.undecided(b.Y))
	}
	for n := range ast.Preorder(test) {
		id, _ := n.(*ast.Ident)
		if v, ok := w.info.Uses[id].(*types.Var); ok && v.Kind() != types.LocalVar && v.Kind() != types.ResultVar {
			return Linked
		}
	}
	return ProbablyLinked
}

func (w useWalker) ident(id *ast.Ident) {
	fn, ok := w.info.Uses[id].(*types.Func)
	if !ok || fn.Pkg() == nil {
		return
	}
	u := Use{FuncID{fn.Pkg().Path(), fn.Name()}, min(w.link, w.rest.link), w.inLoop, w.inBranch, w.rest.returned}
	if recv := fn.Signature().Recv(); recv != nil {
		t := types.Unalias(recv.Type())
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		named, ok := t.(*types.Named)
		if !ok {
			return
		}
		u.Callee.Name = named.Obj().Name() + "." + fn.Name()
	}
	if w.called != id {
		// It is a callback, called who knows how often.
		u.Link, u.repeated = min(u.Link, ProbablyLinked), true
	}
	w.Uses = append(w.Uses, u)
}

func (a FuncID) compare(b FuncID) int {
	return cmp.Or(cmp.Compare(a.Pkg, b.Pkg), cmp.Compare(a.Name, b.Name))
}
