// Package shape reads Go functions as what is left of them when names, comments,
// strings and formatting are changed. Both of these
//
//	func Sum(list []int) (n int) {
//		for _, v := range list { // add them up
//			n += v
//		}
//		return
//	}
//
//	func total(xs []int64) (t int64) { for _, x := range xs { t += x }; return }
//
// have the shape
//
//	func x ( x [ ] x ) ( x x ) { for x , x := range x { x += x } return }
//
// The text need not compile, or even parse: the package looks only at tokens and
// brackets. It knows nothing of types, scopes or imports.
package shape

import (
	"crypto/sha256"
	"go/token"
)

// A File is the functions of one text, in their order there.
type File struct {
	Package string // empty if there is no package clause

	// Funcs has the declared functions and methods, with or without a body.
	Funcs []Func

	// Literals has the outermost function literals that are in none of Funcs.
	// Each is named for the variable whose declaration it is in.
	Literals []Func
}

// A Func is a function, from its keyword to its closing brace.
type Func struct {
	Name     string
	Receiver string // the type's name, with no star or type parameters; empty for a function
	Pointer  bool   // the receiver has a star

	Line, EndLine int // of the text itself, whatever its //line directives say
	Tokens        []Token
}

// A Token is a token of Go, other than a comment, a semicolon, or a comma just
// before a closing bracket. Formatting can add and remove those.
type Token struct {
	Kind       Kind
	Start, End int32 // its bytes in the text
}

// A Kind is all that a shape keeps of a token. Each keyword and operator has its
// own, which is its [token.Token].
type Kind uint8

// The kinds that stand for many spellings.
const (
	Name   = Kind(token.IDENT)  // predeclared names too
	Number = Kind(token.INT)    // of any type
	String = Kind(token.STRING) // or a rune
)

// String returns the kind as a shape spells it.
func (k Kind) String() string {
	switch k {
	case Name:
		return "x"
	case Number:
		return "0"
	case String:
		return `""`
	}
	return token.Token(k).String()
}

// FullName returns "F" for a function, and "T.M" for a method of T or *T.
func (f *Func) FullName() string {
	if f.Receiver == "" {
		return f.Name
	}
	return f.Receiver + "." + f.Name
}

// Shape returns the kinds of the function's tokens, with one space between them.
func (f *Func) Shape() string {
	text := make([]byte, 0, 3*len(f.Tokens))
	for i, t := range f.Tokens {
		if i > 0 {
			text = append(text, ' ')
		}
		text = append(text, t.Kind.String()...)
	}
	return string(text)
}

// Digest returns the SHA-256 of [Func.Shape]. Short functions often have the same.
//
// Ledgers store digests, so the digest of a valid function must never change.
func (f *Func) Digest() [sha256.Size]byte { return sha256.Sum256([]byte(f.Shape())) }
