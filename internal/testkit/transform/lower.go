package transform

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// A lowerer turns a function into blocks. It hoists the variables, under names
// of their own, since a goto may not jump over a declaration. Switches, ranges
// and loops with break or continue stay whole, each as one statement.
type lowerer struct {
	*view
	flow   *flow
	file   *file
	open   *block
	labels map[string]*block
	names  map[types.Object]string
}

func (v *view) lower(fn function) *flow {
	l := &lowerer{view: v, flow: new(flow), file: fn.file, labels: map[string]*block{}, names: map[types.Object]string{}}
	l.start(new(block))
	l.stmt(fn.Body)
	l.add("return") // only a function without results can get here
	l.flow.tidy()
	return l.flow
}

// start opens b, without a way into it.
func (l *lowerer) start(b *block) { l.open, l.flow.blocks = b, append(l.flow.blocks, b) }

// jump closes the open block with a jump to target, and opens next.
func (l *lowerer) jump(target, next *block) {
	l.open.succs = []*block{target}
	l.start(next)
}

func (l *lowerer) add(stmt string) { l.open.stmts = append(l.open.stmts, stmt) }

func (l *lowerer) label(id *ast.Ident) *block {
	if l.labels[id.Name] == nil {
		l.labels[id.Name] = new(block)
	}
	return l.labels[id.Name]
}

func (l *lowerer) stmt(s ast.Stmt) {
	switch s := s.(type) {
	case nil, *ast.EmptyStmt:
	case *ast.BlockStmt:
		for _, s := range s.List {
			l.stmt(s)
		}
	case *ast.LabeledStmt:
		l.jump(l.label(s.Label), l.label(s.Label))
		l.stmt(s.Stmt)
	case *ast.BranchStmt:
		l.jump(l.label(s.Label), new(block))
	case *ast.ReturnStmt:
		l.add(l.text(s))
		l.start(new(block))
	case *ast.IfStmt:
		l.stmt(s.Init)
		otherwise, done := l.branch(s.Cond), new(block)
		l.stmt(s.Body)
		l.jump(done, otherwise)
		l.stmt(s.Else)
		l.jump(done, done)
	case *ast.ForStmt:
		if s.Cond == nil || jumps(s, token.BREAK, token.CONTINUE) {
			l.add(l.text(s))
			break
		}
		l.stmt(s.Init)
		head := new(block)
		l.jump(head, head)
		done := l.branch(s.Cond)
		l.stmt(s.Body)
		l.stmt(s.Post)
		l.jump(head, done)
	case *ast.AssignStmt:
		if s.Tok != token.DEFINE {
			l.add(l.text(s))
			break
		}
		for _, lhs := range s.Lhs {
			l.hoist(lhs.(*ast.Ident))
		}
		l.add(strings.Replace(l.text(s), ":=", "=", 1))
	case *ast.DeclStmt:
		l.decl(s.Decl.(*ast.GenDecl))
	default:
		l.add(l.text(s))
	}
}

// branch closes the open block with a test and opens the block for true. It
// returns the one for false.
func (l *lowerer) branch(cond ast.Expr) *block {
	yes, no := new(block), new(block)
	l.open.cond, l.open.succs = l.text(cond), []*block{yes, no}
	l.start(yes)
	return no
}

func (l *lowerer) decl(d *ast.GenDecl) {
	if d.Tok != token.VAR {
		l.flow.decls = append(l.flow.decls, l.text(d))
		return
	}
	for _, spec := range d.Specs {
		spec := spec.(*ast.ValueSpec)
		for i, id := range spec.Names {
			l.hoist(id)
			value := "*new(" + l.typeText(l.info.Defs[id].Type()) + ")"
			if len(spec.Values) > 0 {
				value = l.text(spec.Values[i])
			}
			l.add(l.text(id) + " = " + value)
		}
	}
}

func (l *lowerer) hoist(id *ast.Ident) {
	if obj := l.info.Defs[id]; obj != nil && id.Name != "_" {
		l.names[obj] = fmt.Sprint(id.Name, "_", len(l.names))
		l.flow.decls = append(l.flow.decls, "var "+l.names[obj]+" "+l.typeText(obj.Type()))
	}
}

// text returns n with the names of the hoisted variables.
func (l *lowerer) text(n ast.Node) string {
	var splices []splice
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok && l.names[l.info.ObjectOf(id)] != "" {
			splices = append(splices, splice{id.Pos(), id.End(), l.names[l.info.ObjectOf(id)]})
		}
	}
	return l.file.spliced(n.Pos(), n.End(), splices)
}
