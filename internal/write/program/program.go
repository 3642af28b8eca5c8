// Package program gathers the facts about the user's code that bear on where a
// mark can go: its packages and functions, what calls what, and what the
// compiler inlines. It makes no choice; package place does.
//
// There are three ways to load. [LoadSource] is for marks that stay in the
// source, and so must suit every build configuration. [LoadBuild] is for marks
// that live for one build. [LoadSyntax] is for mark files, which need no host.
//
// The first two take these steps. The last, in syntax.go, compiles nothing.
//
//  1. The go command lists the packages (load.go).
//  2. The compiler says what it inlines, and what it moves to the heap (compiler.go).
//  3. The packages are type-checked, and give a call graph (typecheck.go, uses.go, calls.go).
//  4. The user's files are parsed, and their functions described (file.go, func.go, cold.go).
package program

import (
	"cmp"
	"context"
	"go/ast"
)

// A Program is the user's code, as far as the command line named it.
type Program struct {
	Named   []*Package // those that may be marked
	Mains   []*Package // the programs that link some of them, named or not; without their files
	Skipped []Skip     // those that were named and cannot be marked
	Calls   CallGraph

	// Unbuilt are the packages that the patterns name in other builds only, and
	// that have a mark file. Only [LoadSource] sets it, and only their syntax is known.
	Unbuilt []*Package

	compiler compiler      // compiles the code again, with marks in it
	notes    compilerNotes // what the compiler said of the code as it is

	// These do work that is seldom needed. They are nil where the way of loading
	// has no use for them.
	assembly   func(context.Context, *Package) ([]byte, error) // for ConfirmCold
	neighbours func() ([]*Package, error)                      // for Neighbours
}

// A Skip is a package that gets no mark.
type Skip struct {
	Package string
	Reason  string
	Func    string // a function that could be named as the host all the same, or ""
}

// A Package is one of the user's own packages.
type Package struct {
	Path, Name, Dir string

	// Imports has the paths of all the user's packages that this one links,
	// each after those that it imports. The last is its own.
	Imports []string

	// RunsAtStartup is set if it surely has a place in the order of initialisation.
	// The linker gives it none if neither it nor its imports have work to do.
	RunsAtStartup bool

	// The rest is known only for a package that may be marked.
	Files    []*File
	Funcs    []*Func
	Declared map[string]bool // its top-level names, in any build and in its tests

	// AlwaysImports has the paths that it imports directly, in every build.
	AlwaysImports []string

	// Entries are what other people's code can call: a library's exported
	// functions and methods, or what a program exports to C or as a plugin.
	Entries []FuncID

	// MarkFile is set only by [LoadSyntax].
	MarkFile MarkFileFacts

	coldConfirmed bool // the compiler has been asked about its cold branches
}

// A Func is a function with a body, or an init function that could be added.
type Func struct {
	ID   FuncID
	Pkg  *Package
	File *File
	Decl *ast.FuncDecl

	Barred string // why it can never be marked, or ""

	// What its syntax tells.
	Startup     bool // it is main or init
	OnlyMarks   bool // it is an init with nothing in it but marks: no other statement, and no comment
	Empty       bool // it is an init with no statement at all, which the compiler drops
	New         bool // it is an empty init that is not in its file yet
	Conditional bool // some builds leave its file out
	Generic     bool // it is compiled only where it is instantiated
	OneLine     bool // its body is on one line, which gofmt would open up if it grew
	Literals    bool // it has function literals, which another would renumber
	Size        int  // its syntax nodes, without those of marks
	Cold        []*ColdBranch

	// What the compiler and the call graph tell.
	Inlinable   bool
	MayAllocate bool // if it stopped being inlined, some value might move to the heap
	Tight       bool // it has a loop that calls nothing
	Heat        Heat
	Work        int // a rough measure of what one call does
}

// A FuncID is a package's path and a function's name in it, "F" or "T.M". All
// of a package's init functions and variable initialisers are one "init".
type FuncID struct{ Pkg, Name string }

// compare orders functions by package, and then by name.
func (a FuncID) compare(b FuncID) int {
	return cmp.Or(cmp.Compare(a.Pkg, b.Pkg), cmp.Compare(a.Name, b.Name))
}
