package compare

import (
	"bytes"
	"cmp"
	"io"
	"path"
	"regexp"

	"github.com/gowm/gowm/internal/digest"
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
	sum, _ := digest.Of(io.NewSectionReader(content, 0, content.Size))
	return sum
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
