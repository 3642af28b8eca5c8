package shape

import (
	"bytes"
	"go/scanner"
	"go/token"
	"math"
	"slices"
)

// maxReceiver is the most tokens in a receiver. It keeps the search for the
// bracket that ends one short, in a text that never closes it.
const maxReceiver = 200

// Read returns the functions in src. A function whose brackets do not balance
// ends where the next is declared, so a fault in one does not hide the others.
// Only the first 2 GiB are read.
func Read(src []byte) *File {
	src = src[:min(len(src), math.MaxInt32)]
	r := &reader{src: src, line: 1}
	r.scan()

	file := &File{}
	if r.kind(0) == token.PACKAGE && r.kind(1) == token.IDENT {
		file.Package = r.text(1)
	}
	var starts []int
	for i := range r.tokens {
		if r.declaredName(i) >= 0 {
			starts = append(starts, i)
		}
	}
	starts = append(starts, len(r.tokens))

	file.Literals = r.literals(0, starts[0])
	for i, start := range starts[:len(starts)-1] {
		next := starts[i+1]
		end, _ := r.funcEnd(start, next)
		name := r.declaredName(start)
		f := r.newFunc(start, end)
		f.Name = r.text(name)
		f.Receiver = r.receiver(start+1, name)
		f.Pointer = slices.ContainsFunc(r.tokens[start:name], func(t Token) bool { return t.Kind == Kind(token.MUL) })
		file.Funcs = append(file.Funcs, f)
		file.Literals = append(file.Literals, r.literals(end, next)...)
	}
	return file
}

// A reader holds the tokens of one text. Its methods take indexes of them.
type reader struct {
	src    []byte
	tokens []Token

	// afterSemicolon says of each token whether a semicolon was dropped before it.
	afterSemicolon []bool

	// line is the line of the byte at offset. Functions are met in order, so
	// each newline is counted once.
	line, offset int
}

// scan fills in the tokens.
func (r *reader) scan() {
	const bytesPerToken = 6 // in usual code
	r.tokens = make([]Token, 0, len(r.src)/bytesPerToken)
	r.afterSemicolon = make([]bool, 0, cap(r.tokens))

	file := token.NewFileSet().AddFile("", -1, len(r.src))
	var s scanner.Scanner
	s.Init(file, r.src, nil, 0)
	semicolon := true
	for {
		pos, tok, literal := s.Scan()
		switch tok {
		case token.EOF:
			return
		case token.ILLEGAL:
			continue
		case token.SEMICOLON:
			semicolon = true
			continue
		case token.RPAREN, token.RBRACK, token.RBRACE:
			if last := len(r.tokens) - 1; r.kind(last) == token.COMMA {
				r.tokens = r.tokens[:last]
				r.afterSemicolon = r.afterSemicolon[:last]
			}
		}
		start := file.Offset(pos)
		end := start + tokenLength(r.src[start:], tok, literal)
		r.tokens = append(r.tokens, Token{kindOf(tok), int32(start), int32(end)})
		r.afterSemicolon = append(r.afterSemicolon, semicolon)
		semicolon = false
	}
}

// tokenLength returns the length of the token that rest starts with.
func tokenLength(rest []byte, tok token.Token, literal string) int {
	switch {
	case literal == "":
		return len(tok.String())
	case literal[0] != '`':
		return len(literal)
	}
	// The scanner drops carriage returns from a raw string, so look for its end.
	if i := bytes.IndexByte(rest[1:], '`'); i >= 0 {
		return i + 2
	}
	return len(rest)
}

func kindOf(tok token.Token) Kind {
	switch tok {
	case token.FLOAT, token.IMAG:
		return Number
	case token.CHAR:
		return String
	}
	return Kind(tok)
}

// kind returns the kind of token i, or EOF if there is no such token.
func (r *reader) kind(i int) token.Token {
	if i < 0 || i >= len(r.tokens) {
		return token.EOF
	}
	return token.Token(r.tokens[i].Kind)
}

func (r *reader) text(i int) string { return string(r.src[r.tokens[i].Start:r.tokens[i].End]) }

// nesting returns 1 for an opening bracket, -1 for a closing one, and otherwise 0.
func nesting(kind token.Token) int {
	switch kind {
	case token.LPAREN, token.LBRACK, token.LBRACE:
		return 1
	case token.RPAREN, token.RBRACK, token.RBRACE:
		return -1
	}
	return 0
}

// closer returns the bracket that closes the one at open, or limit if none before it does.
func (r *reader) closer(open, limit int) int {
	depth := 0
	for i := open; i < limit; i++ {
		depth += nesting(r.kind(i))
		if depth == 0 {
			return i
		}
	}
	return limit
}

// declaredName returns the name of the function whose declaration starts at token i,
// or -1 if none starts there. No literal or type has a name and then a bracket after
// its keyword, so it does not matter how many brackets are open.
func (r *reader) declaredName(i int) int {
	if r.kind(i) != token.FUNC {
		return -1
	}
	name := i + 1
	if r.kind(name) == token.LPAREN {
		// Only its place tells a method from the conversion "func() T(x)".
		startsLine := r.tokens[i].Start == 0 || r.src[r.tokens[i].Start-1] == '\n'
		if !r.afterSemicolon[i] && !startsLine {
			return -1
		}
		name = r.closer(name, name+maxReceiver) + 1
	}
	hasParameters := r.kind(name+1) == token.LPAREN || r.kind(name+1) == token.LBRACK
	if r.kind(name) != token.IDENT || !hasParameters || r.afterSemicolon[name] {
		return -1
	}
	return name
}

// receiver returns the name of the type in the receiver that lies between two
// tokens. That is its last name, apart from type parameters.
func (r *reader) receiver(start, end int) string {
	name := ""
	for i := start; i < end && r.kind(i) != token.LBRACK; i++ {
		if r.kind(i) == token.IDENT {
			name = r.text(i)
		}
	}
	return name
}

// funcEnd returns the token after the function or function type that starts at
// start. It is at most limit.
func (r *reader) funcEnd(start, limit int) (end int, hasBody bool) {
	for i := start + 1; i < limit; i++ {
		kind := r.kind(i)
		inType := r.kind(i-1) == token.STRUCT || r.kind(i-1) == token.INTERFACE
		switch {
		case r.afterSemicolon[i], kind == token.COMMA, kind == token.ASSIGN, nesting(kind) < 0:
			return i, false
		case kind == token.LBRACE && !inType:
			return min(r.closer(i, limit)+1, limit), true
		case nesting(kind) > 0:
			i = r.closer(i, limit)
		}
	}
	return limit, false
}

// literals returns the outermost function literals between two tokens.
func (r *reader) literals(start, limit int) []Func {
	var found []Func
	variable := "_"
	for i := start; i < limit; i++ {
		startsSpec := r.kind(i-1) == token.VAR || r.kind(i+1) == token.ASSIGN
		if r.kind(i) == token.IDENT && startsSpec {
			variable = r.text(i)
		}
		if r.kind(i) != token.FUNC {
			continue
		}
		end, hasBody := r.funcEnd(i, limit)
		if hasBody {
			f := r.newFunc(i, end)
			f.Name = variable
			found = append(found, f)
		}
		i = end - 1
	}
	return found
}

// newFunc returns the function of the tokens from start up to end, without its name.
func (r *reader) newFunc(start, end int) Func {
	f := Func{Tokens: slices.Clip(r.tokens[start:end])}
	f.Line = r.lineAt(r.tokens[start].Start)
	f.EndLine = r.lineAt(r.tokens[end-1].End)
	return f
}

// lineAt returns the line of an offset that is not before the last one asked for.
func (r *reader) lineAt(offset int32) int {
	r.line += bytes.Count(r.src[r.offset:offset], []byte("\n"))
	r.offset = int(offset)
	return r.line
}
