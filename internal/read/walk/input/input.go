// Package input has what the readers of one untrusted file or stream share: its
// bytes and those of its members ([Content]), which file each is ([Identity]), the
// limits on unpacking it ([Input]), and the words for what could not be read ([Refusal]).
package input

import (
	"cmp"
	"context"
	"io"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

// A Driver decides what becomes of each thing that is found in an input. The readers
// of formats open one level each, and hand what they find to it.
type Driver interface {
	// Read opens c by its format, with all that is in it. It returns the error that
	// kept it from finishing c. The errors of c's members have been reported.
	Read(c Content) error

	// Search is Read for bytes that are not to be opened as a whole, whatever they start with.
	Search(c Content) error

	// Visit offers a file to the readers of marks. Its content must be in a store.
	Visit(c Content, f File)

	// Link notes a link in an archive. Its target is a name in the same archive,
	// or empty if that is not known.
	Link(c Content, target string)

	Skip(path string, reason error)
	Pass(path, reason string)
}

// An Input is one file on disk, one stream or one repository, while it is being
// unpacked. It counts what that takes, and refuses what is past the limits.
// One goroutine uses it.
type Input struct {
	Driver

	ctx    context.Context
	limits *Limits

	size      int64 // its own, or what has come so far of a stream
	unpacked  int64
	members   int64
	memory    int64
	exhausted error // the limit that ended it
	hasTurn   bool  // it has locked limits.turn

	skips     int
	inRemains bool // see SearchRemains
}

// New returns an input of the given size. A stream starts at 0, and grows with [Input.Receive].
func New(ctx context.Context, d Driver, limits *Limits, size int64) *Input {
	return &Input{Driver: d, ctx: ctx, limits: limits, size: size}
}

// Context returns the context of the walk.
func (in *Input) Context() context.Context { return in.ctx }

// Run calls read, which reads the whole input, and reports at path what kept it from finishing.
func (in *Input) Run(path string, read func() error) {
	defer in.endTurn()
	defer func() {
		// One file that trips a reader must not cost a sweep its other findings.
		if recover() != nil {
			in.Skip(path, errFailed)
		}
	}()
	err := read()
	// A limit is the true cause of any error that a reader met after it.
	if cause := cmp.Or(in.Ended(), err); cause != nil {
		in.Skip(path, explain(cause))
	}
	if in.skips > MaxSkips {
		in.Skip(path, Refusef("%d more members were skipped, past the limit of %d reports; unpack it to see which", in.skips-MaxSkips, MaxSkips))
	}
}

// Ended returns the reason, if there is one, to read no more of the input.
func (in *Input) Ended() error { return cmp.Or(in.ctx.Err(), in.exhausted) }

// Report tells the user that the member m was skipped, if err is not nil.
func (in *Input) Report(m Content, err error) {
	if err == nil || in.inRemains || in.Ended() != nil {
		return
	}
	in.skips++
	if in.skips <= MaxSkips {
		in.Skip(m.ID.Path, explain(err))
	}
}

// SearchRemains searches bytes that are known to be broken for whatever is whole in
// them. It reports no faults, since they would be no news.
func (in *Input) SearchRemains(c Content) {
	before := in.inRemains
	in.inRemains = true
	defer func() { in.inRemains = before }()
	in.Search(c)
}

// A File is a file that is not an archive, wherever it was found. If its
// archive was cut short, it is the part that was there, less the last block of
// any xz, zstd or bzip2 around it.
type File struct {
	ID    *Identity
	Path  string // that of ID, for printing; it is unescaped, and "-" is standard input
	Name  string // "a.go" for both dir/a.go and dir/a.go.gz; empty for what a search found
	Local string // its path on disk, unless it came out of an archive or a stream
	Size  int64
	Kind  Kind

	// Programs holds its native code: one program, the slices of a universal
	// file, or one for each architecture that it has bare code for.
	Programs []*exe.File

	// Opened says that members were found in it, or that it was skipped. Even if
	// there is nothing more to read in it, it has not been passed over.
	Opened bool

	io.ReaderAt // valid only during Visit, as Programs is
}

// A Kind says which reader a file is for, apart from its Programs.
type Kind uint8

const (
	Other Kind = iota
	Text       // which may have Go in it
	Wasm
)
