// Package input has what the readers of one untrusted file or stream share: its
// bytes and those of its members ([Content]), the limits on unpacking it
// ([Budget]), and the words for what could not be read ([Refusal]).
package input

import (
	"cmp"
	"context"
	"io"

	"github.com/gowm/gowm/internal/read/machine/exe"
)

// An Input is one file on disk, or one stream, while it is being unpacked.
// One goroutine uses it.
type Input struct {
	Ctx    context.Context
	Budget Budget
	Out    Output
	skips  int
}

// An Output is told what comes of an input.
type Output interface {
	Visit(c Content, f File) // c is in a store
	Skip(path string, reason error)
	Pass(path, reason string)
}

// Run calls read, and reports at path what kept it from finishing.
func (in *Input) Run(path string, read func() error) {
	defer func() {
		if in.Budget.hasTurn {
			in.Budget.Turn.Unlock()
		}
		// One file that trips a reader must not cost a sweep its other findings.
		if recover() != nil {
			in.Out.Skip(path, errFailed)
		}
	}()
	if err := cmp.Or(read(), in.Ended()); err != nil {
		in.Out.Skip(path, explain(cmp.Or(in.Ended(), err)))
	}
	if in.skips > MaxSkips {
		in.Out.Skip(path, Refusef("%d more members were skipped, past the limit of %d reports; unpack it to see which", in.skips-MaxSkips, MaxSkips))
	}
}

// Ended returns the reason, if there is one, to read no more of the input.
func (in *Input) Ended() error { return cmp.Or(in.Ctx.Err(), in.Budget.exhausted) }

// NextMember must be called before each member, whatever becomes of it.
func (in *Input) NextMember() error { return cmp.Or(in.Ctx.Err(), in.Budget.countMember()) }

// Metered charges what is read from r to the budget.
func (in *Input) Metered(r io.Reader) io.Reader {
	return Meter{r, func(n int64) error { return cmp.Or(in.Ctx.Err(), in.Budget.Spend(n)) }}
}

// Report tells the caller that the member m was skipped, if err says so.
func (in *Input) Report(m Content, err error) {
	if err == nil || in.Ended() != nil {
		return
	}
	in.skips++
	if in.skips <= MaxSkips {
		in.Out.Skip(m.ID.Path, explain(err))
	}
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
