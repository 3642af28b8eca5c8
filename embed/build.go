package embed

import (
	"context"
	"io"

	"github.com/gowm/gowm/mark"
)

// BuildOptions change how a program is built and marked. The Flags may be any
// that go build takes, -o and -overlay included.
type BuildOptions struct {
	Options

	// With is a command to run in the place of go, such as {"garble", "-literals"}.
	With []string

	// Log is given what the builder prints. If nil, that is part of any error.
	Log io.Writer

	// Ledger is the path of a file to which a line is added for each copy. Each
	// copy then gets a layout of its own, by which it can be traced even if its
	// mark is wiped. It needs a Key.
	Ledger string
}

// A Binary is a marked program, or a master.
type Binary struct {
	Package string `json:"package"`

	// Path is where it was written. Like go build, Build keeps nothing if it is
	// given several packages and no -o; then Path and SHA256 are "".
	Path   string `json:"path"`
	SHA256 string `json:"sha256,omitempty"`

	Hosts []Host `json:"hosts"`

	// Unverified says why the mark could not be read back, or is "".
	Unverified string `json:"unverified,omitempty"`

	// Warnings are about the ledger: its damaged lines, or why this copy was
	// recorded without a layout.
	Warnings []string `json:"warnings,omitempty"`
}

// Build is go build with a mark of v in each program. It changes no source, and
// moves no line in the programs' stack traces.
//
// It reads the mark back from each binary, and tries other hosts if it is not
// there. No output is written unless every program is marked.
func Build(ctx context.Context, v mark.Value, patterns []string, opts BuildOptions) ([]Binary, error) {
	b, err := NewBuilder(ctx, patterns, opts)
	if err != nil {
		return nil, err
	}
	defer b.Close()
	return b.Build(ctx, v, "")
}
