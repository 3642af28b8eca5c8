package embed

import (
	"context"
	"fmt"
	"slices"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/write/place"
	"github.com/gowm/gowm/internal/write/program"
)

// verifySource reads each new graph back from the changed text, and compiles that.
func (r request) verifySource(ctx context.Context, changes []atomicfile.Change, placed []place.Placement) error {
	o := r.goCmd.Overlay.Clone()
	for _, c := range changes {
		o[c.Path] = c.New
		file, err := program.ParseFile(c.Path, c.New)
		if err != nil {
			return fmt.Errorf("the marked text does not parse, so nothing was written; choose another host with -func: %w", err)
		}
		funcs := file.Funcs()
		for _, at := range placed {
			holds := func(f *program.Func) bool {
				return f.ID.Name == at.Host.ID.Name &&
					slices.ContainsFunc(r.graphsIn(f), func(e existing) bool { return r.mark.Index(e.number) == at.Index })
			}
			if at.Host.File.Path == c.Path && !slices.ContainsFunc(funcs, holds) {
				return fmt.Errorf("%s: the mark cannot be read back from %s, so nothing was written; choose another host with -func", c.Path, at.Host.ID.Name)
			}
		}
	}
	if len(changes) == 0 {
		return nil
	}
	if _, err := r.goCmd.Compile(ctx, o, nil, r.patterns); err != nil {
		return fmt.Errorf("the marked code would not compile, so nothing was written; choose another host with -func: %w", err)
	}
	return nil
}

// verifyBinary reads the binary in dir, as anyone would later. It returns the
// indexes of the graphs that are not in it, or why it cannot be read.
func (r request) verifyBinary(ctx context.Context, dir string) (missing []int, unverified string, err error) {
	result, err := extract.Scan(ctx, []string{dir}, extract.Options{Key: r.Key})
	if err != nil {
		return nil, "", err
	}
	var numbers []string
	for _, f := range slices.Concat(result.Marks, result.Candidates) {
		for _, g := range f.Graphs {
			// Too few pieces make a candidate, and each of them is there all the same.
			if r.mark.SameKind(f.Keyed) && (f.Reason == "" || g.Piece > 0) {
				numbers = append(numbers, g.Number)
			}
		}
	}
	for i, want := range r.mark.Numbers {
		if !slices.Contains(numbers, want.String()) {
			missing = append(missing, i)
		}
	}
	if len(missing) > 0 && len(result.Skipped) > 0 {
		return nil, result.Skipped[0].Reason, nil
	}
	return missing, "", nil
}
