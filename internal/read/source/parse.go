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

	"github.com/gowm/gowm/cfg"
)

var errTokens = errors.New("source is past the limit of 10,000,000 tokens; split it and scan the parts")

// errNesting is the limit of go/parser, which recursive walks rely on.
var errNesting = errors.New("source is nested past the limit of 100,000 levels; cut the function out and scan that")

// Graphs visits the functions in src, which is UTF-8, by their syntax. It reads
// what it can of text that is not a Go file: a pasted function, both sides of
// a merge conflict or a patch, a file cut short. An error means that a limit kept some
// function from being read.
func Graphs(src []byte, visit Visitor) error {
	if !mayLoop(src) {
		return nil
	}
	if err := CheckTokens(src); err != nil {
		return err
	}
	file, fset, err := parse(src)
	if err == nil {
		return fileGraphs(file, position(fset, 0), visit)
	}
	if errors.Is(err, errNesting) {
		return err
	}
	var failed error
	for _, side := range versions(src) {
		for _, f := range fragments(side) {
			if err := f.graphs(visit); failed == nil {
				failed = err
			}
		}
	}
	return failed
}

// mayLoop reports whether src has the words for a loop with enough branches. It
// spares the parser most files of tables and constants.
func mayLoop(src []byte) bool {
	has := func(word string) bool { return bytes.Contains(src, []byte(word)) }
	if !has("for") && !has("goto") {
		return false
	}
	return has("case") || bytes.Count(src, []byte("if"))+bytes.Count(src, []byte("for")) >= cfg.MinBranches
}

// CheckTokens returns an error if src has more than [MaxTokens].
func CheckTokens(src []byte) error {
	if tooManyTokens(src) {
		return errTokens
	}
	return nil
}

// tooManyTokens counts a scanner's error as several, since the parser keeps
// every one of them.
func tooManyTokens(src []byte) bool {
	const errorWeight = 8
	if len(src) < MaxTokens/errorWeight {
		return false
	}
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, 0)
	for tokens := 0; tokens+errorWeight*s.ErrorCount <= MaxTokens; tokens++ {
		if _, tok, _ := s.Scan(); tok == token.EOF {
			return false
		}
	}
	return true
}

func parse(src []byte) (*ast.File, *token.FileSet, error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.SkipObjectResolution)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok &&
		slices.ContainsFunc(list, func(e *scanner.Error) bool { return strings.Contains(e.Msg, "max nesting depth") }) {
		err = errNesting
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
