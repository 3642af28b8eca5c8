package render

import (
	"go/token"
	"strconv"
	"strings"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"
)

// Lines returns statements as gofmt writes them in the body of a function, with
// a line end after each line.
func Lines(stmts ...dst.Stmt) (string, error) {
	file := &dst.File{Name: dst.NewIdent("p"), Decls: []dst.Decl{
		&dst.FuncDecl{Name: dst.NewIdent("f"), Type: &dst.FuncType{}, Body: block(stmts...)},
	}}
	var b strings.Builder
	if err := decorator.Fprint(&b, file); err != nil {
		return "", err
	}
	_, body, _ := strings.Cut(b.String(), "{\n")
	return strings.TrimSuffix(body, "}\n"), nil
}

// OneLine joins what [Lines] returned, so that it can be put in a file without
// moving any line.
func OneLine(lines string) string {
	var b strings.Builder
	for line := range strings.Lines(lines) {
		line = strings.TrimSpace(line)
		b.WriteString(" " + line)
		if !strings.HasSuffix(line, "{") && !strings.HasSuffix(line, ":") {
			b.WriteByte(';')
		}
	}
	return b.String()
}

func block(stmts ...dst.Stmt) *dst.BlockStmt {
	for _, s := range stmts {
		s.Decorations().Before, s.Decorations().After = dst.NewLine, dst.NewLine
	}
	return &dst.BlockStmt{List: stmts}
}

func assign(name string, op token.Token, value dst.Expr) dst.Stmt {
	return &dst.AssignStmt{Lhs: []dst.Expr{ident(name)}, Tok: op, Rhs: []dst.Expr{value}}
}

func ident(name string) dst.Expr { return dst.NewIdent(name) }
func number(n int) dst.Expr      { return &dst.BasicLit{Kind: token.INT, Value: strconv.Itoa(n)} }

func call(name string, arg dst.Expr) dst.Expr {
	return &dst.CallExpr{Fun: ident(name), Args: []dst.Expr{arg}}
}

func convert(typ string, e dst.Expr, from string) dst.Expr {
	if typ == "" || typ == from {
		return e
	}
	return call(typ, e)
}

func add(x, y dst.Expr) dst.Expr { return binary(x, token.ADD, y) }
func mul(x, y dst.Expr) dst.Expr { return binary(x, token.MUL, y) }
func xor(x, y dst.Expr) dst.Expr { return binary(x, token.XOR, y) }
func and(x, y dst.Expr) dst.Expr { return binary(x, token.AND, y) }

func binary(x dst.Expr, op token.Token, y dst.Expr) dst.Expr {
	if b, ok := x.(*dst.BinaryExpr); ok && b.Op.Precedence() < op.Precedence() {
		x = &dst.ParenExpr{X: x}
	}
	if b, ok := y.(*dst.BinaryExpr); ok && b.Op.Precedence() <= op.Precedence() {
		y = &dst.ParenExpr{X: y}
	}
	return &dst.BinaryExpr{X: x, Op: op, Y: y}
}
