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
			if at.Host.File.Path == c.Path && !r.holdsGraph(funcs, at) {
				return advice.Errorf("%s: the mark cannot be read back from %s, so nothing was written; choose another host with %s", c.Path, at.Host.ID.Name, advice.Func)
			}
		}
	}
	return nil
}

// holdsGraph reports whether the graph of a placement is in one of funcs that has
// the name of its host. Several can: a file may have any number of inits.
func (r request) holdsGraph(funcs []*program.Func, at place.Placement) bool {
	for _, f := range funcs {
		if f.ID.Name != at.Host.ID.Name {
			continue
		}
		for _, e := range r.graphsIn(f) {
			if r.mark.Index(e.number) == at.Index {
				return true
			}
		}
	}
	return false
}

// verifyBlanks opens a binary that was linked with blanks. If it lacks some, the
// result is their numbers instead.
func (r request) verifyBlanks(path string) (blanks *stamp.Binary, missing []int, err error) {
	blanks, err = stamp.Open(path)
	if err != nil && r.mode == master {
		return nil, nil, fmt.Errorf("cannot make a master, since its blanks cannot be stamped: %w", err)
	}
	if err != nil {
		// The builder made a file that cannot be stamped. It may yet take a value
		// that is compiled in, so all that counts is that no blank was found.
		return nil, r.missingAmong(nil), nil
	}
	if missing := r.missingAmong(blanks.Numbers()); len(missing) > 0 {
		return nil, missing, blanks.Close()
	}
	return blanks, nil, nil
}

// missingAmong returns the indexes of r's graphs that are not in found.
func (r request) missingAmong(found []int) (missing []int) {
	for i := range r.graphCount() {
		if !slices.Contains(found, i) {
			missing = append(missing, i)
		}
	}
	return missing
}

// verifyBinary reads a binary, as anyone would later. It returns the indexes of
// the graphs that were not found and, if gowm cannot read its kind at all, why.
func (r request) verifyBinary(ctx context.Context, path string) (missing []int, unreadable string, err error) {
	result, err := extract.Scan(ctx, []string{path}, extract.Options{Key: r.Key})
	if err != nil {
		return nil, "", err
	}
	read := map[string]bool{} // the numbers of the graphs
	for _, f := range slices.Concat(result.Marks, result.Candidates) {
		sameKind := f.Keyed == (r.Key != nil)
		for _, g := range f.Graphs {
			// Too few pieces make a candidate, and each of them is there all the same.
			certain := f.Reason == "" || g.Piece > 0
			if sameKind && certain {
				read[g.Number] = true
			}
		}
	}
	for i, number := range r.mark.Numbers {
		if !read[number.String()] {
			missing = append(missing, i)
		}
	}
	if len(missing) == 0 {
		return nil, "", nil
	}
	unreadable, err = whyUnreadable(path, result)
	return missing, unreadable, err
}

// whyUnreadable says why gowm cannot read the code in a binary, or returns "" if it
// can. It goes by the file's header, since a function that was skipped, or a file
// that the program embeds, says nothing of the code that has the mark.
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
