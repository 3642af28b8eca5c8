package embed

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/machine/isa"
	"github.com/gowm/gowm/internal/read/wasm"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
	"github.com/gowm/gowm/internal/write/stamp"
)

// verifySource reads each new graph back from the changed text.
func (r request) verifySource(changes []atomicfile.Change, placed []place.Placement) error {
	for _, c := range changes {
		if c.New == nil {
			continue
		}
		file, err := program.ParseFile(c.Path, c.New)
		if err != nil {
			return advice.Errorf("the marked text does not parse, so nothing was written; choose another host with %s: %w", advice.Func, err)
		}
		funcs := file.Funcs()
		for _, at := range placed {
			holds := func(f *program.Func) bool {
				return f.ID.Name == at.Host.ID.Name &&
					slices.ContainsFunc(r.graphsIn(f), func(e existing) bool { return r.mark.Index(e.number) == at.Index })
			}
			if at.Host.File.Path == c.Path && !slices.ContainsFunc(funcs, holds) {
				return advice.Errorf("%s: the mark cannot be read back from %s, so nothing was written; choose another host with %s", c.Path, at.Host.ID.Name, advice.Func)
			}
		}
	}
	return nil
}

// verifyBlanks opens a binary that should have n blanks, or else returns the
// numbers of those that it lacks.
func verifyBlanks(path string, n int) (blanks *stamp.Binary, missing []int, err error) {
	if blanks, err = stamp.Open(path); err != nil {
		return nil, nil, fmt.Errorf("%w: %w", errNoBlanks, err)
	}
	for i := range n {
		if !slices.Contains(blanks.Numbers(), i) {
			missing = append(missing, i)
		}
	}
	if len(missing) > 0 {
		return nil, missing, blanks.Close()
	}
	return blanks, nil, nil
}

// verifyBinary reads a binary, as anyone would later. It returns the indexes of
// the graphs that were not found and, if gowm cannot read its kind at all, why.
func (r request) verifyBinary(ctx context.Context, path string) (missing []int, unreadable string, err error) {
	result, err := extract.Scan(ctx, []string{path}, extract.Options{Key: r.Key})
	if err != nil {
		return nil, "", err
	}
	var numbers []string
	for _, f := range slices.Concat(result.Marks, result.Candidates) {
		for _, g := range f.Graphs {
			// Too few pieces make a candidate, and each of them is there all the same.
			if f.Keyed == (r.Key != nil) && (f.Reason == "" || g.Piece > 0) {
				numbers = append(numbers, g.Number)
			}
		}
	}
	for i, want := range r.mark.Numbers {
		if !slices.Contains(numbers, want.String()) {
			missing = append(missing, i)
		}
	}
	if len(missing) > 0 {
		unreadable, err = whyUnreadable(path, result)
	}
	return missing, unreadable, err
}

// whyUnreadable goes by the file's header, since a function that was skipped, or
// a file that the program embeds, says nothing of the code that has the mark.
func whyUnreadable(path string, result *extract.Result) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return "", err
	}
	if programs, err := machine.Open(f, info.Size()); err == nil {
		if arch := programs[0].Arch; isa.For(arch) == nil {
			return "unknown architecture " + arch, nil
		}
		return "", nil
	}
	// What is left is WebAssembly, an archive of objects, or a format that is not known.
	if _, err := wasm.Open(f, info.Size()); err == nil || result.Binaries > 0 {
		return "", nil
	}
	return "gowm cannot read this target's file format", nil
}
