// Package source reads control-flow graphs from Go source: from the syntax of
// any text that has Go in it, and through go/ssa where a package type-checks.
//
// A block's position is a line and a column, as [Line] takes them apart. They
// are those of the file itself, whatever its //line directives say.
package source

import (
	"bytes"
	"go/ast"
	"go/token"
	"path"
	"strings"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/internal/text"
)

// MaxSize is the largest source file.
const MaxSize = 64 << 20

// MaxTokens is the most tokens in a file. Each takes a byte or more of text, and
// up to a hundred bytes of memory once parsed.
const MaxTokens = 10_000_000

// A Visitor is given each graph of a function. A flattened function has two:
// as it is written, and without its dispatcher.
type Visitor func(function string, g *cfg.Graph, unflattened bool)

// Line returns the line of a block's position.
func Line(pos uint64) int { return int(pos >> 32) }

func pack(p token.Position) uint64 { return uint64(p.Line)<<32 | uint64(p.Column) }

// IsText reports whether a file that begins with head is text. A stray NUL does
// not make it binary: that takes 2% of control bytes, and random bytes have 10%.
func IsText(head []byte) bool {
	head = text.Decode(head)
	controls := 0
	for _, c := range head {
		if IsControl(c) {
			controls++
		}
	}
	return len(head) > 0 && (bytes.IndexByte(head, 0) < 0 || 50*controls < len(head))
}

// IsControl reports whether c is a control character that text does not have.
func IsControl(c byte) bool { return c < '\t' || '\r' < c && c < ' ' }

// HasGoName reports whether a file's name says that it is Go source.
func HasGoName(name string) bool { return strings.EqualFold(path.Ext(name), ".go") }

// LooksLikeGo reports whether some line of src begins a function or a package,
// or jumps as Go does, with no semicolon.
func LooksLikeGo(src []byte) bool {
	for line := range bytes.Lines(src) {
		line = bytes.TrimSpace(bytes.TrimLeft(line, " \t+-0123456789:|")) // as patches and listings begin
		if startsFunc(line) {
			return true
		}
		for _, keyword := range []string{"package ", "goto "} {
			if rest, ok := bytes.CutPrefix(line, []byte(keyword)); ok && token.IsIdentifier(string(rest)) {
				return true
			}
		}
	}
	return false
}

func startsFunc(line []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(line, " \t"), []byte("func ")) && bytes.IndexByte(line, '(') > 0
}

// FuncName returns "F" for a function, and "T.M" for a method of T or *T.
func FuncName(fn *ast.FuncDecl) string {
	if fn.Recv == nil || len(fn.Recv.List) == 0 {
		return fn.Name.Name
	}
	for t := fn.Recv.List[0].Type; ; {
		switch e := ast.Unparen(t).(type) {
		case *ast.StarExpr:
			t = e.X
		case *ast.IndexExpr:
			t = e.X
		case *ast.IndexListExpr:
			t = e.X
		case *ast.Ident:
			return e.Name + "." + fn.Name.Name
		default:
			return fn.Name.Name
		}
	}
}
