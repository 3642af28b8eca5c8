package source

import (
	"bytes"
	"errors"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
)

// A fragment is the text from one function's first line to the next one's.
// Parsing each alone keeps an error in one from hiding the others.
type fragment struct {
	lines int // before it
	text  []byte
}

func fragments(src []byte) []fragment {
	var all []fragment
	start, first, offset, n := 0, 0, 0, 0
	for line := range bytes.Lines(src) {
		if startsFunc(line) && offset > 0 {
			all = append(all, fragment{first, src[start:offset]})
			start, first = offset, n
		}
		offset, n = offset+len(line), n+1
	}
	return append(all, fragment{first, src[start:]})
}

func (f fragment) graphs(visit Visitor) error {
	if !mayLoop(f.text) {
		return nil
	}
	prefix := "package p;"
	if _, err := parser.ParseFile(token.NewFileSet(), "", f.text, parser.PackageClauseOnly); err == nil {
		prefix = ""
	} else if !startsFunc(f.text) {
		prefix += "func _() {" // it may be bare statements
	}
	file, fset, err := parse(balance(slices.Concat([]byte(prefix), f.text)))
	if errors.Is(err, errNesting) {
		return err
	}
	if len(file.Decls) == 0 {
		// The parser gave up after ten errors. Read up to the first.
		if list, ok := errors.AsType[scanner.ErrorList](err); ok && list[0].Pos.Offset > len(prefix) {
			upTo := f.text[:min(list[0].Pos.Offset-len(prefix), len(f.text))]
			upTo = upTo[:bytes.LastIndexByte(upTo, '\n')+1]
			file, fset, _ = parse(balance(slices.Concat([]byte(prefix), upTo)))
		}
	}
	return fileGraphs(file, position(fset, f.lines), visit)
}

// balance ends src where the braces that begin a function's body close, which
// drops any prose after it, or else closes those that are open.
func balance(src []byte) []byte {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(src))
	s.Init(file, src, nil, 0)
	depth, closed := 0, false
	for {
		pos, tok, _ := s.Scan()
		switch {
		case tok == token.EOF:
			return append(src, bytes.Repeat([]byte("\n}"), max(depth, 0))...)
		case tok == token.LBRACE:
			depth++
		case tok == token.RBRACE:
			depth--
		case tok == token.SEMICOLON && closed && !bytes.Contains(src[file.Offset(pos):], []byte("func(")):
			return src[:file.Offset(pos)]
		case tok == token.SEMICOLON && closed:
			return src // a function literal may follow
		}
		closed = tok == token.RBRACE && depth == 0
	}
}
