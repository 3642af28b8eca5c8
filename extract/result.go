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

	// Unopened holds the keyed marks that none of the keys opens.
	Unopened []Unopened `json:"unopened,omitempty"`

	// Masters has the paths of unstamped masters, which have blanks for a mark.
	Masters []string `json:"masters,omitempty"`

	// Repositories has the git repositories, whether or not their history was read.
	Repositories []Repository `json:"repositories,omitempty"`

	// Skipped is what could hold a mark and could not be read, or not all of it.
	Skipped []Skip `json:"skipped"`

	Sources  int            `json:"sources"`  // how many source files were read
	Binaries int            `json:"binaries"` // and how many programs
	Passed   map[string]int `json:"passed"`   // how many files cannot hold a mark, by reason

	// PassedFiles names what Passed counts, with [Options.ListPassed].
	PassedFiles []Skip `json:"passed_files,omitempty"`

	Key  string   `json:"key,omitempty"`  // the fingerprint of the first key
	Keys []string `json:"keys,omitempty"` // and those of all

	Ledgers []string `json:"ledgers,omitempty"` // as in [Options.Ledgers]
	Copies  int      `json:"copies,omitempty"`  // how many they have a line for

	// With [Options.Evidence]: the paths that were scanned, and the programs within
	// them that hold more than readings by chance.
	Suspects []Suspect `json:"suspects,omitempty"`
	Programs []Suspect `json:"programs,omitempty"`
}

// A Finding is a mark or a candidate. It has W or Text, unless it is a trace of
// a keyed mark: some pieces that give no value.
type Finding struct {
	W        string `json:"w,omitempty"` // in decimal
	Text     string `json:"text,omitempty"`
	Keyed    bool   `json:"keyed"`
	Repaired bool   `json:"repaired"`

	Place // of the first graph

	Reason string `json:"reason,omitempty"` // why it is only a candidate

	// Warning is set for the mark of graphs whose value a ledger has with another layout.
	Warning string `json:"warning,omitempty"`

	// Ledger is set for a finding that is from a ledger. It is keyed, by the key
	// that its line names, and has no graphs.
	Ledger *Match `json:"ledger,omitempty"`

	// Chance is set for a candidate of the kind that unmarked programs commonly have.
	Chance bool `json:"chance,omitempty"`

	Key string `json:"key,omitempty"` // for a keyed finding, the fingerprint of its key
	ID  string `json:"id,omitempty"`  // for a keyed mark, its [Unopened.ID]

	// For a keyed finding: how many different pieces were found, how many give
	// the value, and how many were embedded.
	Found  int `json:"found,omitempty"`
	Needed int `json:"needed,omitempty"`
	Total  int `json:"total,omitempty"`

	// Odds bounds the chance that a trace would be found in a suspect that has
	// nothing made with the key. It does the same for a finding that is from [FromOrder].
	Odds float64 `json:"odds,omitempty"`

	// GaveUp is set for a trace whose pieces may be enough for a value, but are
	// mixed with too many others for the search to find it.
	GaveUp bool `json:"gave_up,omitempty"`

	Graphs []Graph `json:"graphs"` // one for a plain mark, one a piece for a keyed one
}

// An Unopened is a keyed mark as it looks without its key. It does not say where
// the pieces are, as that would help to remove them.
type Unopened struct {
	Path string `json:"path"` // of its binary, or of its first source file
	Arch string `json:"arch,omitempty"`

	// ID is the same for every copy of one value under one key. It is empty if
	// too few pieces agree.
	ID string `json:"id,omitempty"`

	Found int `json:"found"`           // how many different pieces were found
	Total int `json:"total,omitempty"` // and, if there is an ID, how many were embedded
}

// A Place says where a graph is, as far as the suspect tells.
type Place struct {
	Path     string `json:"path"` // "!" leads into an archive
	Function string `json:"function,omitempty"`
	File     string `json:"file,omitempty"` // the source file that a binary names
	Line     int    `json:"line,omitempty"` // in File, or else in Path
	Address  string `json:"address,omitempty"`
	Arch     string `json:"arch,omitempty"`

	// From is what the finding was read from, such as [FromSSA]. For [FromSyntax],
	// Note says why go/ssa was not used.
	From        string `json:"from"`
	Note        string `json:"note,omitempty"`
	Unflattened bool   `json:"unflattened,omitempty"` // a dispatcher was resolved first

	// History is set if the file is, or was, in a repository whose history was read.
	History *History `json:"history,omitempty"`
}

// The values of [Place.From]. Later versions may add more.
const (
	FromSSA         = "ssa"          // a graph in source, by go/ssa
	FromSyntax      = "syntax"       // a graph in source, by its syntax alone
	FromMachineCode = "machine code" // a graph in a binary
	FromWasm        = "wasm"         // a graph in WebAssembly
	FromLayout      = "layout"       // the order of a binary's code, by a ledger
	FromHash        = "hash"         // the SHA-256 of a file, by a ledger
	FromOrder       = "order"        // the order of functions in source or a binary, by a ledger
)

// The values of [History.CheckedOut].
const (
	CheckedOutYes       = "yes"       // the file that held the mark still does
	CheckedOutNo        = "no"        // no checked-out file holds it
	CheckedOutElsewhere = "elsewhere" // only another file holds it
)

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

// A Skip is something that was not read, and why.
type Skip struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

// A Suspect is one of the paths that were scanned, or a program within one.
type Suspect struct {
	Path   string `json:"path"`
	Folder bool   `json:"folder,omitempty"`

	// SHA256 is the digest of the file. For a folder, it is what this prints there:
	//
	//	find . -type f -print0 | LC_ALL=C sort -z | xargs -0r sha256sum | sha256sum
	SHA256 string `json:"sha256"`
}
