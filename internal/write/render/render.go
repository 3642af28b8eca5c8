// Package render writes a graph as a Go statement, and recognises such a
// statement again. For the graph of 12, in a function with a parameter n, it
// begins like this:
//
//	if k7 := uint32(n); (k7*k7*5+12)&15 == 3 {
//	t2v8:
//		k7 = k7*37 + 90
//	m6s:
//		k7 = k7*101 + 7
//		if k7>>9&15 == 4 {
//			goto t2v8
//		}
//		...
//	}
//
// The guard is false for every value, so the body never runs. Each node changes
// the variable before it tests it, or else the compiler would prove later tests
// from earlier ones and fold them away.
//
// The statement reads one parameter and writes only its own variable. It uses
// nothing that Go 1.0 lacks. Its labels are inside its own block, which keeps
// escape analysis from taking the rest of the function for a loop.
//
// A graph has two other forms. [Blanks] leave room for pieces that are stamped
// into the binary, and [Running] has no guard, for a file of its own.
package render

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"math/rand/v2"

	"github.com/dave/dst"

	"github.com/gowm/gowm/codec"
)

// A Site is what a statement must know of the function that it goes into.
type Site struct {
	// Salt tells this function from others. With the graph, it decides every
	// name, constant and family.
	Salt string

	// Param names an integer parameter or, if Len is set, a string or a slice.
	// With none, the statement makes a value that the compiler cannot foresee.
	Param string
	Len   bool

	// ParamType is Param's type, and Types are those that the statement may
	// compute in. With none it uses int, without naming it.
	ParamType string
	Types     []string

	// Taken holds the names in use, and gains those of the statement.
	Taken map[string]bool

	// Closure puts the graph in a function literal, for a host that would
	// otherwise grow so large that the compiler stops inlining into it.
	Closure bool

	size int // of the function, in nodes of the compiler's tree
}

// Statement returns g as a statement for site. Any more graphs share its guard,
// each in a function literal.
func Statement(g codec.RPG, site Site, more ...codec.RPG) dst.Stmt {
	return newWriter(g, site).statement(more...)
}

// A writer makes the statement for one graph at one site.
type writer struct {
	Site
	graph             codec.RPG
	rng               *rand.Rand
	guard, step, test int // indexes into guards, steps and tests
}

// newWriter returns a writer whose random choices depend only on the graph and the
// site's salt, so that the same input always gives the same text.
func newWriter(g codec.RPG, site Site) *writer {
	rng := rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, site.Salt, g))))
	return &writer{site, g, rng, rng.IntN(len(guards)), rng.IntN(len(steps)), rng.IntN(len(tests))}
}

// statement returns a guard around w's graph, and around a function literal for each
// of the others.
func (w *writer) statement(more ...codec.RPG) dst.Stmt {
	return w.guarded(func(x string) (stmts []dst.Stmt) {
		if w.Closure {
			stmts = append(stmts, w.closure(x))
		} else {
			stmts = w.body(x)
		}
		for _, g := range more {
			stmts = append(stmts, newWriter(g, w.Site).closure(x))
		}
		return stmts
	})
}

// guarded puts a guard around the statements that body writes for its variable.
func (w *writer) guarded(body func(x string) []dst.Stmt) dst.Stmt {
	x := w.name()
	guarded := &dst.IfStmt{Cond: w.falsehood(x), Body: block(body(x)...)}

	typ := ""
	if len(w.Types) > 0 {
		typ = w.Types[w.rng.IntN(len(w.Types))]
	}
	if w.Param != "" {
		// The variable starts from a parameter.
		seed := ident(w.Param)
		seedType := w.ParamType
		if w.Len {
			seed = call("len", seed)
			seedType = "int"
		}
		guarded.Init = assign(x, token.DEFINE, convert(typ, seed, seedType))
		return guarded
	}

	// Or else a loop hides its value. That runs once, but the compiler does not unroll
	// it to learn so.
	start := w.between(2, 50)
	factor := w.odd()
	return block(
		assign(x, token.DEFINE, convert(typ, number(start), "int")),
		&dst.ForStmt{
			Cond: binary(ident(x), token.LSS, number(start+w.between(1, start))),
			Body: block(assign(x, token.MUL_ASSIGN, number(factor))),
		},
		guarded,
	)
}

// closure returns w's graph in a function literal, which works on its own copy of x.
func (w *writer) closure(x string) dst.Stmt {
	y := w.name()
	return callLiteral(append([]dst.Stmt{assign(y, token.DEFINE, ident(x))}, w.body(y)...))
}

// callLiteral puts statements in a function literal that is called at once.
func callLiteral(stmts []dst.Stmt) dst.Stmt {
	return &dst.ExprStmt{X: &dst.CallExpr{Fun: &dst.FuncLit{
		Type: &dst.FuncType{Func: true, Params: &dst.FieldList{}},
		Body: block(stmts...),
	}}}
}

// body returns the header and the nodes. What follows them is the footer.
func (w *writer) body(x string) (stmts []dst.Stmt) {
	header := len(w.graph) + 1
	labels := make([]string, header+1)
	for _, target := range w.graph {
		if labels[target] == "" {
			labels[target] = w.name()
		}
	}
	for v := header; v >= 1; v-- {
		step := assign(x, token.ASSIGN, steps[w.step](w, x))
		if labels[v] != "" {
			step = &dst.LabeledStmt{Label: dst.NewIdent(labels[v]), Stmt: step}
		}
		stmts = append(stmts, step)
		if v < header {
			jump := &dst.BranchStmt{Tok: token.GOTO, Label: dst.NewIdent(labels[w.graph[v-1]])}
			stmts = append(stmts, &dst.IfStmt{Cond: tests[w.test](w, x), Body: block(jump)})
		}
	}
	return stmts
}
