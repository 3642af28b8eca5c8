package embed

import "github.com/gowm/gowm/internal/advice"

// A Host is a function that holds a plain mark or a piece of a keyed one.
type Host struct {
	Package  string `json:"package"`
	Function string `json:"function"`
	Path     string `json:"path"`
	Line     int    `json:"line"`            // of the function, before the change
	Piece    int    `json:"piece,omitempty"` // counted from 1
	Branches int    `json:"branches"`

	// Existing is set if the mark was there already.
	Existing bool `json:"existing"`

	// Added is set if the function is an init that is added for the mark, and
	// Cold if the mark goes into a branch that only a failing call takes.
	Added bool `json:"added,omitempty"`
	Cold  bool `json:"cold,omitempty"`

	// Generated is set if the function is in a mark file; see [Options.File].
	Generated bool `json:"generated,omitempty"`

	// Cost says what the program pays, and Warnings what may go wrong.
	Cost     string   `json:"cost,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// A Skip is a package that gets no mark.
type Skip struct {
	Package string `json:"package"`
	Reason  string `json:"reason"`

	// Func is a function that gets the mark all the same if [Options.Func] names it.
	// It is "" if there is none.
	Func string `json:"func,omitempty"`
}

// A Reach says how surely the programs that use a library will hold its mark.
type Reach struct {
	Package  string `json:"package"`
	Exported int    `json:"exported"` // how many functions and methods it exports

	// Missed names those that a program might call, and yet hold no readable mark.
	Missed []string `json:"missed,omitempty"`
}

// A ConflictError reports a mark of another value that is already there.
type ConflictError struct {
	Mark     string // its value, or a description if too little of it is left
	Function string
	Path     string
	Line     int

	// OtherKind is set if the mark is in the file that [Options.File] names, and is
	// plain where a key was given, or is keyed and its key was not.
	OtherKind bool
}

func (e *ConflictError) Error() string { return e.Unwrap().Error() }

// Unwrap returns the conflict as an error that names the option to use.
func (e *ConflictError) Unwrap() error {
	return advice.Errorf("%s:%d: %s already holds %s; use %s to change it", e.Path, e.Line, e.Function, e.Mark, advice.Replace)
}
