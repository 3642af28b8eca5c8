package embed

import (
	"bytes"
	"go/ast"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/render"
)

// An edit is all that changes in one file. Printing a whole file would change
// its line ends, its byte-order mark and its //line directives, so only the new
// statements are printed, and spliced into the file's own bytes.
type edit struct {
	file       *file
	insertions []*insertion
	removals   []ast.Stmt
}

// An insertion is what goes at the top of one function.
type insertion struct {
	decl   *ast.FuncDecl
	site   render.Site
	size   int // of the function without it
	lines  string
	graphs []int // indexes into the job's
}

// A span of a file's bytes, and what takes its place.
type span struct {
	start, end int
	text       string
}

// splice returns the file's new text. With keepLines, no line moves.
func (e *edit) splice(keepLines bool) []byte {
	var spans []span
	for _, in := range e.insertions {
		spans = append(spans, e.insertionSpan(in, keepLines))
	}
	for _, s := range e.removals {
		spans = append(spans, e.removalSpan(s, keepLines))
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.start - b.start })
	var out []byte
	done := 0
	for _, s := range spans {
		out = append(append(out, e.file.src[done:max(done, s.start)]...), s.text...)
		done = max(done, s.end)
	}
	return append(out, e.file.src[done:]...)
}

func (e *edit) insertionSpan(in *insertion, keepLines bool) span {
	f, body := e.file, in.decl.Body
	at := f.lines.Offset(body.Lbrace) + 1
	if keepLines {
		return span{at, at, render.OneLine(in.lines)}
	}
	// The mark begins on the next line, unless code or the start of a longer
	// comment shares the line of the brace.
	rest, _, ended := bytes.Cut(f.src[at:], []byte("\n"))
	text := "\n" + in.lines
	if ended && isBlank(rest) {
		at, text = at+len(rest)+1, in.lines
	}
	if bytes.HasSuffix(rest, []byte("\r")) || !ended && bytes.Contains(f.src, []byte("\r\n")) {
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
func (e *edit) removalSpan(s ast.Stmt, keepLines bool) span {
	src := e.file.src
	start, end := e.file.lines.Offset(s.Pos()), e.file.lines.Offset(s.End())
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
