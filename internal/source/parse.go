package source

import (
	"bytes"
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// ErrNesting is the limit of go/parser, which recursive walks rely on.
var ErrNesting = errors.New("source is nested past the limit of 100,000 levels; cut the function out and scan that")

// Graphs visits the functions in src, which is UTF-8, by their syntax. It reads
// what it can of text that is not a Go file: a pasted function, both sides of
// a merge conflict, a file cut short. An error means that a limit kept some
// function from being read.
func Graphs(src []byte, visit Visitor) error {
	if !mayLoop(src) {
		return nil
	}
	file, fset, err := parse(src)
	if err == nil {
		return fileGraphs(file, position(fset, 0), visit)
	}
	if errors.Is(err, ErrNesting) {
		return err
	}
	var failed error
	for _, side := range mergeSides(src) {
		for _, f := range fragments(side) {
			if err := f.graphs(visit); failed == nil {
				failed = err
			}
		}
	}
	return failed
}

func mayLoop(src []byte) bool {
	return bytes.Contains(src, []byte("goto")) || bytes.Contains(src, []byte("for"))
}

func parse(src []byte) (*ast.File, *token.FileSet, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.SkipObjectResolution)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok &&
		slices.ContainsFunc(list, func(e *scanner.Error) bool { return strings.Contains(e.Msg, "max nesting depth") }) {
		err = ErrNesting
	}
	return file, fset, err
}

// position returns the function that gives blocks their positions, in a text
// that begins after the given number of lines.
func position(fset *token.FileSet, lines int) func(token.Pos) uint64 {
	return func(pos token.Pos) uint64 {
		p := fset.PositionFor(pos, false)
		p.Line += lines
		return pack(p)
	}
}
