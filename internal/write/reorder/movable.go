package reorder

import (
	"bytes"
	"go/ast"
	"go/token"
	"regexp"
	"slices"

	"github.com/gowm/gowm/internal/shape"
)

// A span is a function with its comments: whole lines, without the end of the last.
type span struct{ start, end int }

func (s span) in(src []byte) []byte { return src[s.start:s.end] }

// A parsedFile is a Go file that has no syntax error.
type parsedFile struct {
	src    []byte
	syntax *ast.File
	lines  *token.File
}

// anchor matches a comment whose place in the file matters. A function that has one
// stays, and nothing crosses a function that stays.
var anchor = regexp.MustCompile(`(?m)` +
	`//go:generate\s|//sys(nb)?\s` + // generators work through these in order
	`|^\s*(//|/\*)?\s*BUG\(.+\)` + // go doc lists these in order
	`|revive:(disable|enable)(:|\s|$)|@formatter:o` + // a tool is off from one to the next
	`|\[(START|END) \w+\]|\bOMIT\b|(//|/\*)\s*#?(end)?region\b|editor-fold|\{\{\{|\}\}\}\s*$`) // a snippet or a fold

// directive matches a comment for a tool. The compiler applies one to the next
// function even across a blank line, and so do generators and linters.
var directive = regexp.MustCompile(`(?m)^\s*//([a-z0-9]+:[a-z0-9]|export |extern |nolint| ?\+\w)`)

// movable returns the functions that may change places with a neighbour, by the offsets
// of their keywords.
func (f *parsedFile) movable() map[int]span {
	spans := map[int]span{}
	previousEnd := f.lines.Offset(f.syntax.Name.End())
	for _, decl := range f.syntax.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			s, apart := f.spanOf(fn)
			if apart && !f.mustStay(fn, s, f.src[previousEnd:s.start]) {
				spans[f.lines.Offset(fn.Pos())] = s
			}
		}
		previousEnd = f.lines.Offset(decl.End())
	}
	return spans
}

// spanOf returns the lines of a function, and whether they stand apart: it shares them
// with nothing else, and has a blank line on either side. Without those, gofmt would
// align it with its new neighbours, and it could take over their comments.
func (f *parsedFile) spanOf(fn *ast.FuncDecl) (s span, apart bool) {
	if fn.Body == nil {
		return span{}, false
	}
	first := f.lines.Offset(fn.Pos())
	if fn.Doc != nil {
		first = f.lines.Offset(fn.Doc.Pos())
	}
	s.start = bytes.LastIndexByte(f.src[:first], '\n') + 1
	if s.start == 0 || !isBlank(f.src[s.start:first]) {
		return span{}, false
	}
	above := f.src[:s.start-1]
	lineBefore := above[bytes.LastIndexByte(above, '\n')+1:]

	// A comment after the closing brace goes with the function. The line's end stays,
	// since the last line of a file may have none.
	afterBrace := f.lines.Offset(fn.End())
	rest, below, _ := bytes.Cut(f.src[afterBrace:], []byte("\n"))
	rest = bytes.TrimSuffix(rest, []byte("\r"))
	if !isBlank(rest) && !bytes.HasPrefix(bytes.TrimSpace(rest), []byte("//")) {
		return span{}, false
	}
	s.end = afterBrace + len(rest)
	lineAfter, _, _ := bytes.Cut(below, []byte("\n"))

	return s, isBlank(lineBefore) && isBlank(lineAfter)
}

// mustStay reports whether the place of a function could matter. Above is the text
// between the previous declaration and its span s, so only comments that stand free.
func (f *parsedFile) mustStay(fn *ast.FuncDecl, s span, above []byte) bool {
	name := fn.Name.Name
	runsInOrder := name == "init" && fn.Recv == nil
	hasNoName := name == "_"
	hasDetachedDoc := bytes.Contains(above, []byte("// "+name+" "))
	return runsInOrder || hasNoName || hasDetachedDoc || directive.Match(above) || f.hasAnchor(s)
}

// hasAnchor reports whether a comment within s is an anchor.
func (f *parsedFile) hasAnchor(s span) bool {
	groups := f.syntax.Comments
	first, _ := slices.BinarySearchFunc(groups, f.lines.Pos(s.start), func(g *ast.CommentGroup, start token.Pos) int {
		return int(g.Pos() - start)
	})
	for _, group := range groups[first:] {
		if f.lines.Offset(group.Pos()) >= s.end {
			break
		}
		if slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return anchor.MatchString(c.Text) }) {
			return true
		}
	}
	return false
}

// declaresType reports whether a function has a type of its own. Two that do must not
// change places: the compiler numbers such types in order, and a program can see the
// number in the name of an instance, as in "Set[main.key·1]".
func declaresType(tokens []shape.Token) bool {
	for i := 1; i < len(tokens); i++ {
		isTypeSwitch := tokens[i-1].Kind == shape.Kind(token.LPAREN)
		if tokens[i].Kind == shape.Kind(token.TYPE) && !isTypeSwitch {
			return true
		}
	}
	return false
}

func isBlank(text []byte) bool { return len(bytes.TrimSpace(text)) == 0 }
