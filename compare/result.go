package compare

import (
	"cmp"
	"slices"
)

// A Result is all that a comparison found. Its JSON form is what "gowm compare -json"
// prints. Names in it come from the suspects: escape them before showing them.
type Result struct {
	Version int `json:"version"` // of the JSON form: 1

	// Shared holds only what gowm stands behind: tests last, and otherwise the
	// strongest first. Candidates holds what may be chance, in the same order.
	Shared     []Pair `json:"shared"`
	Candidates []Pair `json:"candidates"`

	Uses    []Use    `json:"uses"`
	Notices []Notice `json:"notices,omitempty"`
	Marks   []Mark   `json:"marks,omitempty"` // with [Options.Evidence]

	// Skipped is what could not be read or compared, or not all of it.
	Skipped []Skip `json:"skipped"`

	// Subtracted names the code that is nobody's finding, and NotSubtracted what of
	// it was not at hand. Both are empty if there was no match to check.
	Subtracted    []string `json:"subtracted,omitempty"`
	NotSubtracted []Skip   `json:"not_subtracted,omitempty"`

	// Common counts the functions that would be listed if nothing had been subtracted.
	Common int `json:"common,omitempty"`

	Origin   Side   `json:"origin"`
	Suspects []Side `json:"suspects"`
}

// A Pair is a function of a suspect, and the origin's that is most like it.
type Pair struct {
	Suspect Place `json:"suspect"`
	Origin  Place `json:"origin"`
	Test    bool  `json:"test,omitempty"` // the suspect's is in a test file or in testdata

	// For source: how many of the suspect's tokens are shared, how many it has, and on
	// how many lines the shared ones are. A compiled program shares only names.
	Tokens int `json:"tokens,omitempty"`
	Of     int `json:"of,omitempty"`
	Lines  int `json:"lines,omitempty"`

	Whole bool `json:"whole,omitempty"` // neither function has a token that is not shared

	Reason string `json:"reason,omitempty"` // why it is only a candidate

	weight int // as in [overlap.Overlap]
}

// A Place says where a function is.
type Place struct {
	File     string `json:"file"`     // "!" leads into an archive or a repository
	Function string `json:"function"` // "F" or "T.M"
	Line     int    `json:"line,omitempty"`

	// For a compiled program: the function's import path, and the file that Line is in.
	Package string `json:"package,omitempty"`
	Source  string `json:"source,omitempty"`

	// Commit is the first commit that has this code, if a history was read. Date is
	// its author's own word, as in RFC 3339.
	Commit string `json:"commit,omitempty"`
	Date   string `json:"date,omitempty"`

	// InHistory says that File and Line are those of Commit, and not of the files on disk.
	InHistory bool `json:"in_history,omitempty"`

	// With [Options.Evidence]: the digest of File unless it is in a history, and the
	// function with the comment above it.
	SHA256 string `json:"sha256,omitempty"`
	Code   []Line `json:"-"`
}

// A Line is a line of source, cut where what is shared starts and ends.
type Line struct {
	Number int
	Parts  []Part
}

// A Part is some of the text of a line.
type Part struct {
	Text string

	// Shared is 0 for text that is not shared. Otherwise it is the place of the first
	// token among the shared ones, from 1. That is the same in both functions of a pair.
	Shared int
}

// A Use is a suspect's open dependency on one of the origin's modules.
type Use struct {
	Module  string `json:"module"`
	Version string `json:"version,omitempty"`

	// File is what shows it: a go.mod, a file under vendor or in a module cache, or a program.
	File string `json:"file"`

	// Commit is set if only the suspect's history shows it, and is the first that does.
	Commit string `json:"commit,omitempty"`
}

// A Notice says whether a licence file or a copyright line of the origin is in a
// suspect that shares source with it.
type Notice struct {
	Suspect   string `json:"suspect"`             // its path
	Origin    string `json:"origin"`              // the file that it is, or is in
	Copyright string `json:"copyright,omitempty"` // the line; empty for a licence file

	// Found is a file of the suspect's that has the same text, or empty if none does.
	Found     string `json:"found,omitempty"`
	InHistory bool   `json:"in_history,omitempty"` // only an earlier version has it
}

// A Mark is a plain mark that the origin and a suspect both hold.
type Mark struct {
	W       string `json:"w"` // in decimal
	Suspect Place  `json:"suspect"`
	Origin  Place  `json:"origin"`
}

// A Skip is something that was not read, and why.
type Skip struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

// A Side is the origin or one suspect.
type Side struct {
	Path   string `json:"path"`
	Folder bool   `json:"folder,omitempty"`

	// For a git clone: the commit that is checked out, and where it was cloned from,
	// without credentials. Both are the clone's own word.
	Commit string `json:"commit,omitempty"`
	Remote string `json:"remote,omitempty"`

	// SHA256 is set with [Options.Evidence], if there is no Commit. For a folder, it
	// is what this prints there:
	//
	//	find . -type f -print0 | LC_ALL=C sort -z | xargs -0r sha256sum | sha256sum
	SHA256 string `json:"sha256,omitempty"`

	// How much was read. Each version of a file counts.
	Sources  int `json:"sources"`
	Binaries int `json:"binaries"`
	Commits  int `json:"commits"`

	// OtherClones has the folders of an origin that are submodules or other clones.
	// They are not its author's own, and are not compared.
	OtherClones []string `json:"other_clones,omitempty"`

	UnreadHistory bool `json:"unread_history,omitempty"` // it has one, which [Options.History] reads
	Shallow       bool `json:"shallow,omitempty"`        // a history lacks the commits before some point
}

// sort puts the lists in an order that does not depend on timing.
func (r *Result) sort() {
	slices.SortStableFunc(r.Shared, comparePairs)
	slices.SortStableFunc(r.Candidates, comparePairs)
	slices.SortFunc(r.Skipped, func(a, b Skip) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Reason, b.Reason))
	})
}

func comparePairs(a, b Pair) int {
	return cmp.Or(
		falseFirst(a.Test, b.Test),
		b.weight-a.weight,
		cmp.Compare(a.Suspect.File, b.Suspect.File),
		cmp.Compare(a.Suspect.Package, b.Suspect.Package),
		cmp.Compare(a.Suspect.Function, b.Suspect.Function),
		a.Suspect.Line-b.Suspect.Line,
	)
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
