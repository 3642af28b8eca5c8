package program

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
)

// A useWalker records what one declaration uses. Each node's children are
// walked with a copy, so what is set for a loop or a branch ends with it.
type useWalker struct {
	*Node
	info    *types.Info
	link    Linkage
	inLoop  bool
	called  ast.Expr // the function of the call being walked
	certain *bool    // false once a constant may have ended the function early
}

func (w useWalker) Visit(n ast.Node) ast.Visitor {
	if n == nil {
		return nil
	}
	w.size++
	if w.inLoop {
		w.size += 3
	}
	switch n := n.(type) {
	case *ast.ForStmt:
		w.inLoop = true
	case *ast.RangeStmt:
		ast.Walk(w, n.X)
		w.inLoop = true
		ast.Walk(w, n.Body)
		return nil
	case *ast.FuncLit:
		w.literals, w.inLoop, w.link = true, true, min(w.link, ProbablyLinked)
	case *ast.BlockStmt:
		w.statements(n.List)
		return nil
	case *ast.IfStmt:
		if known, value := w.constant(n.Cond); known {
			w.link = min(w.link, MaybeLinked)
			*w.certain = *w.certain && !value
		}
	case *ast.SwitchStmt:
		if known, _ := w.constant(n.Tag); known {
			w.link = min(w.link, MaybeLinked)
		}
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

// statements takes whatever follows a label for the body of a loop.
func (w useWalker) statements(list []ast.Stmt) {
	for _, s := range list {
		if _, ok := s.(*ast.LabeledStmt); ok {
			w.inLoop = true
		}
		ast.Walk(w, s)
	}
}

// constant reports whether the compiler may decide e, and whether to true.
func (w useWalker) constant(e ast.Expr) (known, value bool) {
	if v := w.info.Types[e].Value; v != nil {
		return true, v.Kind() == constant.Bool && constant.BoolVal(v)
	}
	if b, ok := ast.Unparen(e).(*ast.BinaryExpr); ok && (b.Op == token.LAND || b.Op == token.LOR) {
		x, _ := w.constant(b.X)
		y, _ := w.constant(b.Y)
		return x || y, false
	}
	return false, false
}

func (w useWalker) ident(id *ast.Ident) {
	fn, ok := w.info.Uses[id].(*types.Func)
	if !ok || fn.Pkg() == nil {
		return
	}
	u := Use{FuncID{fn.Pkg().Path(), fn.Name()}, w.link, w.inLoop}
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
	if !*w.certain {
		u.Link = min(u.Link, MaybeLinked)
	}
	w.Uses = append(w.Uses, u)
}

func (a FuncID) compare(b FuncID) int {
	return cmp.Or(cmp.Compare(a.Pkg, b.Pkg), cmp.Compare(a.Name, b.Name))
}
