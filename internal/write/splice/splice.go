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

	// Init is a statement for a new init function at the end of the file, or "".
	Init string

	// Emptied are functions that go altogether, with the removals in them.
	Emptied []*ast.FuncDecl

	// Delete is set if the whole file goes, as a mark file does with its mark.
	Delete bool
}

// An Insertion is a statement for the top of a block, as gofmt would write it
// at the top of a function.
type Insertion struct {
	Block program.Block
	Lines string
}

// KeepingLines returns the file's new text for an overlay: each statement is
// written on the line of its brace, so no line moves.
func (e *Edit) KeepingLines() []byte {
	if e.Delete {
		// garble reads the folder, so the file must stay, and so must its build constraint.
		endOfClause := e.File.Lines.Offset(e.File.AST.Name.End())
		return append(bytes.Clone(e.File.Src[:endOfClause]), '\n')
	}
	return e.splice(true)
}

// Source returns the file's new text for the source tree, or nil if it is deleted.
func (e *Edit) Source() []byte {
	if e.Delete {
		return nil
	}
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

// sharesLine reports whether the block that takes an insertion has code on the line
// of its opening brace.
func (e *Edit) sharesLine(in Insertion) bool {
	return e.File.Line(in.Block.Next) == e.File.Line(in.Block.Open)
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
	for _, fn := range e.Emptied {
		if !keepLines {
			spans = append(spans, e.functionSpan(fn))
		}
	}
	if e.Init != "" {
		spans = append(spans, e.initSpan())
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.start - b.start })

	// Copy the file, with each span's text in its place. Spans may overlap, as a
	// function that goes does with the statements in it.
	var out []byte
	done := 0
	for _, s := range spans {
		out = append(out, e.File.Src[done:max(done, s.start)]...)
		out = append(out, s.text...)
		done = max(done, s.end)
	}
	return append(out, e.File.Src[done:]...)
}

// insertionSpan puts a statement after the brace or colon that opens its block, with
// the line ends that the file has there.
func (e *Edit) insertionSpan(in Insertion, keepLines bool) span {
	f := e.File
	at := f.Lines.Offset(in.Block.Open) + 1
	if keepLines {
		return span{at, at, render.OneLine(in.Lines)}
	}
	// The mark begins on the next line, unless code or the start of a longer
	// comment shares the line of the brace.
	rest, _, ended := bytes.Cut(f.Src[at:], []byte("\n"))
	lines := indent(in.Lines, in.Block.Depth)
	text := "\n" + lines
	if ended && isBlank(rest) {
		at += len(rest) + 1
		text = lines
	}
	if bytes.HasSuffix(rest, []byte("\r")) || !ended && bytes.Contains(f.Src, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return span{at, at, text}
}

// indent puts depth tabs before each line.
func indent(lines string, depth int) string {
	var b strings.Builder
	for line := range strings.Lines(lines) {
		b.WriteString(strings.Repeat("\t", depth) + line)
	}
	return b.String()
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

// removalSpan takes a statement out, and its whole lines if it has them to itself.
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
