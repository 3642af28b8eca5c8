package compare

import (
	"bytes"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/shape"
)

// An excerpt is the text of a function, with the comment above it. It is scanned
// again when it is shown, as tokens with their places take more memory than text.
type excerpt struct {
	text  string
	start int // of the function in text
}

func newExcerpt(src []byte, fn *shape.Func) excerpt {
	const maxComment = 2000 // bytes
	start := int(fn.Tokens[0].Start)
	end := int(fn.Tokens[len(fn.Tokens)-1].End)

	// Go back to the start of the line, and then over whole lines of comment.
	above := src[max(start-maxComment, 0):start]
	from := bytes.LastIndexByte(above, '\n') + 1
	for from > 0 {
		previous := bytes.LastIndexByte(above[:from-1], '\n') + 1
		if !bytes.HasPrefix(above[previous:], []byte("//")) {
			break
		}
		from = previous
	}
	length := len(above) - from
	return excerpt{text: string(src[start-length : end]), start: length}
}

// A span is a run as one of its two functions has it: tokens from first up to end.
type span struct{ first, end int }

// lines returns fn's text, with the tokens in spans marked as shared.
func (fn *function) lines(spans []span) []Line {
	above := fn.text.text[:fn.text.start]
	code := fn.text.text[fn.text.start:]
	w := lineWriter{lines: []Line{{Number: fn.line - strings.Count(above, "\n")}}}
	w.write(above, 0)

	parsed := shape.Read([]byte(code))
	found := slices.Concat(parsed.Funcs, parsed.Literals)
	// Text that is not Go may read differently when it is taken out of its file.
	if len(found) == 0 || len(found[0].Tokens) != fn.code.Len() {
		w.write(code, 0)
		return w.lines
	}

	done := int32(0) // the bytes of code that are written
	place := 1       // that of the next token among the shared ones
	for _, s := range spans {
		for tokens := found[0].Tokens[s.first:s.end]; len(tokens) > 0; {
			n := countAdjacent(tokens, code)
			w.write(code[done:tokens[0].Start], 0)
			done = tokens[n-1].End
			w.write(code[tokens[0].Start:done], place)
			place += n
			tokens = tokens[n:]
		}
	}
	w.write(code[done:], 0)
	return w.lines
}

// countAdjacent returns how many of the first tokens have no line end or comment between them.
func countAdjacent(tokens []shape.Token, code string) int {
	n := 1
	for n < len(tokens) && !strings.ContainsAny(code[tokens[n-1].End:tokens[n].Start], "/\n") {
		n++
	}
	return n
}

// A lineWriter cuts text into lines. It always has the one that is being written.
type lineWriter struct{ lines []Line }

// write adds text, and gives its first line the given [Part.Shared]. The other lines
// of a long string are never shared, as what a string says was not compared.
func (w *lineWriter) write(text string, shared int) {
	for piece := range strings.Lines(text) {
		last := &w.lines[len(w.lines)-1]
		if bare := strings.TrimRight(piece, "\r\n"); bare != "" {
			last.Parts = append(last.Parts, Part{bare, shared})
		}
		if strings.HasSuffix(piece, "\n") {
			w.lines = append(w.lines, Line{Number: last.Number + 1})
			shared = 0
		}
	}
}
