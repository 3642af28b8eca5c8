// Package program gathers the facts about the user's code that bear on where a
// mark can go: its packages and functions, what calls what, and what the
// compiler inlines. It makes no choice; package place does.
//
// There are three ways to load. [LoadSource] is for marks that stay in the
// source, and so must suit every build configuration. [LoadBuild] is for marks
// that live for one build. [LoadSyntax] is for mark files, which need no host.
package program

import (
	"context"
	"go/ast"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A Program is the user's code, as far as the command line named it.
type Program struct {
	Named   []*Package // those that may be marked
	Mains   []*Package // the programs that link some of them, named or not
	Skipped []Skip     // those that were named and cannot be marked
	Calls   CallGraph

	BuildMode string // the value of -buildmode, or ""

	notes   compilerNotes // of the code as it is
	explain func(context.Context, gocmd.Overlay) ([]*gocmd.Listing, error)

	// These are only for source.
	assembly   func(context.Context, *Package) ([]byte, error)
	neighbours func() ([]*Package, error)
}

// A Skip is a package that gets no mark.
type Skip struct {
	Package string
	Reason  string
	Func    string // a function that the user could name as the host, if there is one
}

// A Package is one of the user's own packages.
type Package struct {
	Path, Name, Dir string

	// Imports has the paths of all the user's packages that this one links,
	// each after those that it imports. The last is its own.
	Imports []string

	// Initialised is set if it surely has a place in the order of initialisation.
	// The linker gives it none if neither it nor its imports have work to do.
	Initialised bool

	// The rest is known only for a package that may be marked.
	Files    []*File
	Funcs    []*Func
	Declared map[string]bool // its top-level names, in any build and in its tests

	// AlwaysImports has the paths that it imports directly, in every build.
	AlwaysImports []string

	// Entries are what other people's code can call: a library's exported
	// functions and methods, or what a program exports to C or as a plugin.
	Entries []FuncID

	confirmed bool // the compiler has been asked about its cold branches
}

// A Func is a function with a body.
type Func struct {
	ID   FuncID
	Pkg  *Package
	File *File
	Decl *ast.FuncDecl

	Barred string // why it can never be marked, or ""

	Startup     bool // it is main or init
	Spare       bool // it is an init with nothing in it but marks
	Empty       bool // it is an init with no statement, which the compiler drops
	New         bool // it is an empty one that is not in its file, but could be added
	Conditional bool // some builds leave its file out
	Generic     bool // it is compiled only where it is instantiated
	OneLine     bool // gofmt would move its body if that grew
	Literals    bool // it has function literals, which another would renumber
	Tight       bool // it has a loop that calls nothing
	Inlinable   bool
	MayAllocate bool // if it stopped being inlined, some value might move to the heap
	Heat        Heat
	Work        int // a rough measure of what one call does
	Size        int // its syntax nodes

	Cold []*ColdBranch
}

// A FuncID is a package's path and a function's name in it, "F" or "T.M". All
// of a package's init functions and variable initialisers are one "init".
type FuncID struct{ Pkg, Name string }
