package extract

import "github.com/gowm/gowm/codec"

// A Result is all that a scan found. Its JSON form is what "gowm extract -json"
// prints. Names in it come from the suspect: escape them before showing them.
type Result struct {
	Version int `json:"version"` // of the JSON form: 1

	// Marks holds only what gowm stands behind. Candidates holds what ordinary
	// code could have produced, each reading of a graph that has several, and
	// traces of keyed marks.
	Marks      []Finding `json:"marks"`
	Candidates []Finding `json:"candidates"`

	// Skipped is what could hold a mark and could not be read, or not all of it.
	Skipped []Skip `json:"skipped"`

	Sources  int            `json:"sources"`  // how many source files were read
	Binaries int            `json:"binaries"` // and how many programs
	Passed   map[string]int `json:"passed"`   // how many files cannot hold a mark, by reason

	Key      string    `json:"key,omitempty"`      // the fingerprint of the key
	Suspects []Suspect `json:"suspects,omitempty"` // only with [Options.Evidence]
}

// A Finding is a mark or a candidate. It has W or Text, unless it is a trace of
// a keyed mark with too few pieces.
type Finding struct {
	W        string `json:"w,omitempty"` // in decimal
	Text     string `json:"text,omitempty"`
	Keyed    bool   `json:"keyed"`
	Repaired bool   `json:"repaired"`

	Place // of the first graph

	Reason string `json:"reason,omitempty"` // why it is only a candidate

	// For a keyed finding: how many different pieces were found, how many give
	// the value, and how many were embedded.
	Found  int `json:"found,omitempty"`
	Needed int `json:"needed,omitempty"`
	Total  int `json:"total,omitempty"`

	// Odds bounds the chance that a trace would be found in a suspect that has
	// nothing made with the key.
	Odds float64 `json:"odds,omitempty"`

	Graphs []Graph `json:"graphs"` // one for a plain mark, one a piece for a keyed one
}

// A Place says where a graph is, as far as the suspect tells.
type Place struct {
	Path     string `json:"path"` // "!" leads into an archive
	Function string `json:"function,omitempty"`
	File     string `json:"file,omitempty"` // the source file that a binary names
	Line     int    `json:"line,omitempty"` // in File, or else in Path
	Address  string `json:"address,omitempty"`
	Arch     string `json:"arch,omitempty"`

	// From is what the graph was built from: "ssa", "syntax", "machine code" or
	// "wasm". For "syntax", Note says why go/ssa was not used.
	From        string `json:"from"`
	Note        string `json:"note,omitempty"`
	Unflattened bool   `json:"unflattened,omitempty"` // a dispatcher was resolved first
}

// A Graph is one reducible permutation graph in a suspect.
type Graph struct {
	Place
	Number  string   `json:"number"` // what it encodes, in decimal
	Width   int      `json:"width"`
	Piece   int      `json:"piece,omitempty"` // counted from 1
	Repairs []string `json:"repairs,omitempty"`

	Edits []codec.Edit `json:"-"` // the repairs, where they are single edits

	// Excerpt is the source or the disassembly, with [Options.Evidence].
	Excerpt []Line `json:"-"`
}

// A Line is a line of source, or an instruction.
type Line struct {
	At   string // its line number or address
	Text string
	Node int // the node whose branch it is, or 0
}

// A Skip is something that could not be read.
type Skip struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

// A Suspect is one of the paths that were scanned.
type Suspect struct {
	Path   string `json:"path"`
	Folder bool   `json:"folder,omitempty"`

	// SHA256 is the digest of the file. For a folder, it is what this prints there:
	//
	//	find . -type f -print0 | LC_ALL=C sort -z | xargs -0r sha256sum | sha256sum
	SHA256 string `json:"sha256"`
}
