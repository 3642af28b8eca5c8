package splice

import (
	"bytes"
	"go/ast"
	"strings"
)

// initSpan adds an init function after a blank line. It goes before the file's
// last line end, if there is one, so that functionSpan undoes it exactly.
func (e *Edit) initSpan() span {
	at := len(trimLineEnd(e.File.Src))
	text := "\n\nfunc init() {\n" + e.Init + "}"
	if bytes.Contains(e.File.Src, []byte("\r\n")) {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return span{at, at, text}
}

// functionSpan takes out a function, and the blank line before it.
func (e *Edit) functionSpan(fn *ast.FuncDecl) span {
	src := e.File.Src
	start, end := e.File.Lines.Offset(fn.Pos()), e.File.Lines.Offset(fn.End())
	if after, _, _ := bytes.Cut(src[end:], []byte("\n")); len(bytes.TrimSpace(after)) == 0 {
		start = len(trimLineEnd(trimLineEnd(src[:start])))
	}
	return span{start, end, ""}
}

// trimLineEnd returns text without one last LF or CRLF.
func trimLineEnd(text []byte) []byte {
	if text, ok := bytes.CutSuffix(text, []byte("\n")); ok {
		return bytes.TrimSuffix(text, []byte("\r"))
	}
	return text
}
