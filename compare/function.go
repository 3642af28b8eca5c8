package compare

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/overlap"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/shape"
)

// A function is what is kept of one function, after its file has been read.
type function struct {
	file *file
	name string
	line int

	code *overlap.Code // nil if only its name is of use
	text excerpt       // empty unless it may be shown
}

func newFunction(f *file, fn *shape.Func) *function {
	return &function{file: f, name: fn.FullName(), line: fn.Line}
}

func (fn *function) place() Place { return fn.file.place(fn.name, fn.line) }

// A lineage is what the versions of a function have in common.
type lineage struct{ folder, name string }

func (fn *function) lineage() lineage { return lineage{path.Dir(fn.file.name), fn.name} }

// earliestFunction orders functions as [earliestFirst] does files.
func earliestFunction(a, b *function) int {
	return cmp.Or(earliestFirst(a.file, b.file), a.line-b.line, cmp.Compare(a.name, b.name))
}

// longFunctions returns the functions and literals that have enough tokens to match.
func longFunctions(parsed *shape.File) []*shape.Func {
	var long []*shape.Func
	for _, list := range [][]shape.Func{parsed.Funcs, parsed.Literals} {
		for i := range list {
			if len(list[i].Tokens) >= minWeight {
				long = append(long, &list[i])
			}
		}
	}
	return long
}

// header returns the comments above the package clause, or "" if there is none.
func header(src []byte) []byte {
	return src[:bytes.Index(src, []byte("\npackage "))+1]
}

// saysGenerated matches the line that Go asks of a generator, and older forms of it.
var saysGenerated = regexp.MustCompile(`(?im)^\W*(code generated .*do not edit|(this (file|code) (is|was|has been) )?(auto(matically)?[- ]?)?generated (by|from|with|automatically|file|code)\b)`)

func isGenerated(src []byte) bool {
	head := header(src)
	// The pattern is slow, and few files have the word.
	return bytes.Contains(bytes.ToLower(head), []byte("generated")) && saysGenerated.Match(head)
}

// digest returns the SHA-256 of a file for a report, or "" if none is needed or it
// cannot be read. A commit says exactly which version of a file is meant.
func (t *tree) digest(content walk.File) string {
	if !t.c.Evidence || content.ID.Version != nil {
		return ""
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(content, 0, content.Size)); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// withoutMarkup returns a patch or a Markdown page as the Go in it would be alone.
// Every line stays at its number.
func withoutMarkup(src []byte) []byte {
	isPatch := bytes.Contains(src, []byte("\n@@ -"))
	var out []byte
	for line := range bytes.Lines(src) {
		switch {
		case bytes.HasPrefix(bytes.TrimSpace(line), []byte("```")), isPatch && (line[0] == '-' || line[0] == '@'):
			out = append(out, '\n')
		case isPatch && (line[0] == '+' || line[0] == ' '):
			out = append(out, line[1:]...)
		default:
			out = append(out, line...)
		}
	}
	return out
}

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
	text := fn.text.text
	parsed := shape.Read([]byte(text[fn.text.start:]))
	found := slices.Concat(parsed.Funcs, parsed.Literals)

	lines := []Line{{Number: fn.line - strings.Count(text[:fn.text.start], "\n")}}
	done := 0
	// add appends the text up to end, as parts of the given run.
	add := func(end, run int) {
		for piece := range strings.Lines(text[done:end]) {
			last := &lines[len(lines)-1]
			if bare := strings.TrimRight(piece, "\r\n"); bare != "" {
				last.Parts = append(last.Parts, Part{bare, run})
			}
			if strings.HasSuffix(piece, "\n") {
				lines = append(lines, Line{Number: last.Number + 1})
			}
		}
		done = end
	}
	// Text that is not Go may read differently when it is taken out of its file.
	if len(found) > 0 && len(found[0].Tokens) == fn.code.Len() {
		tokens := found[0].Tokens
		for i, s := range spans {
			add(fn.text.start+int(tokens[s.first].Start), 0)
			addTokens(tokens[s.first:s.end], text, fn.text.start, i+1, add)
		}
	}
	add(len(text), 0)
	return lines
}

// addTokens adds the tokens of one run, and the space between them. It leaves the
// comments out of the run, as they were not compared.
func addTokens(tokens []shape.Token, text string, base, run int, add func(end, run int)) {
	for i, t := range tokens {
		end := base + int(t.End)
		if i == len(tokens)-1 {
			add(end, run)
			break
		}
		next := base + int(tokens[i+1].Start)
		if strings.ContainsAny(text[end:next], "/\n") {
			add(end, run)
			add(next, 0)
		}
	}
}
