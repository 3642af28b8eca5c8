// Package splice puts statements into a file's bytes, and takes them out.
//
// Printing a whole file would change its line ends, its byte-order mark and its
// //line directives. So only the new statements are printed, and every other
// byte stays as it is.
package splice

import (
	"bytes"
	"go/ast"
	"go/format"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/render"
)

// An Edit is all that changes in one file.
type Edit struct {
	File       *program.File
	Insertions []Insertion
	Removals   []ast.Stmt
}

// An Insertion is a statement, as gofmt writes it, for the top of a function.
type Insertion struct {
	Body  *ast.BlockStmt
	Lines string
}

// KeepingLines returns the file's new text for an overlay: each statement is
// written on the line of its brace, so no line moves.
func (e *Edit) KeepingLines() []byte { return e.splice(true) }

// Source returns the file's new text for the source tree.
func (e *Edit) Source() []byte {
	src := e.splice(false)
	// A body that shared a line with its brace no longer does. In a file that
	// gofmt left alone, that space is all that it can change.
	if slices.ContainsFunc(e.Insertions, e.sharesLine) {
		if old, err := format.Source(e.File.Src); err == nil && bytes.Equal(old, e.File.Src) {
			if clean, err := format.Source(src); err == nil {
				return clean
			}
		}
	}
	return src
}

func (e *Edit) sharesLine(in Insertion) bool {
	next := in.Body.Rbrace
	if len(in.Body.List) > 0 {
		next = in.Body.List[0].Pos()
	}
	return e.File.Line(next) == e.File.Line(in.Body.Lbrace)
}

// A span of a file's bytes, and what takes its place.
type span struct {
	start, end int
	text       string
}

// splice returns the file's new text. With keepLines, no line moves.
func (e *Edit) splice(keepLines bool) []byte {
	var spans []span
	for _, in := range e.Insertions {
		spans = append(spans, e.insertionSpan(in, keepLines))
	}
	for _, s := range e.Removals {
		spans = append(spans, e.removalSpan(s, keepLines))
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.start - b.start })
	var out []byte
	done := 0
	for _, s := range spans {
		out = append(append(out, e.File.Src[done:max(done, s.start)]...), s.text...)
		done = max(done, s.end)
	}
	return append(out, e.File.Src[done:]...)
}

func (e *Edit) insertionSpan(in Insertion, keepLines bool) span {
	f, body := e.File, in.Body
	at := f.Lines.Offset(body.Lbrace) + 1
	if keepLines {
		return span{at, at, render.OneLine(in.Lines)}
	}
	// The mark begins on the next line, unless code or the start of a longer
	// comment shares the line of the brace.
	rest, _, ended := bytes.Cut(f.Src[at:], []byte("\n"))
	text := "\n" + in.Lines
	if ended && isBlank(rest) {
		at, text = at+len(rest)+1, in.Lines
	}
	if bytes.HasSuffix(rest, []byte("\r")) || !ended && bytes.Contains(f.Src, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return span{at, at, text}
}

// isBlank reports whether a line has only space and comments that end on it.
func isBlank(line []byte) bool {
	for {
		line = bytes.TrimSpace(line)
		rest, opens := bytes.CutPrefix(line, []byte("/*"))
		if !opens {
			return len(line) == 0 || bytes.HasPrefix(line, []byte("//"))
		}
		var closes bool
		if _, line, closes = bytes.Cut(rest, []byte("*/")); !closes {
			return false
		}
	}
}

// removalSpan takes whole lines where the statement has them to itself.
func (e *Edit) removalSpan(s ast.Stmt, keepLines bool) span {
	src := e.File.Src
	start, end := e.File.Lines.Offset(s.Pos()), e.File.Lines.Offset(s.End())
	if keepLines {
		return span{start, end, strings.Repeat("\n", bytes.Count(src[start:end], []byte("\n")))}
	}
	before := bytes.TrimRight(src[:start], " \t")
	after, _, _ := bytes.Cut(src[end:], []byte("\n"))
	if bytes.HasSuffix(before, []byte("\n")) && len(bytes.TrimSpace(after)) == 0 {
		return span{len(before), end + len(after) + 1, ""}
	}
	return span{start, end, ""}
}
