package embed

import (
	"context"
	"slices"

	"github.com/gowm/gowm/extract"
)

// verify reads the binary in dir, as anyone would later. It returns the indexes
// of the job's graphs that are not in it, or why it cannot be read.
func (j *job) verify(ctx context.Context, dir string) (missing []int, unverified string, err error) {
	result, err := extract.Scan(ctx, []string{dir}, extract.Options{Key: j.opts.Key})
	if err != nil {
		return nil, "", err
	}
	var numbers []string
	for _, f := range slices.Concat(result.Marks, result.Candidates) {
		for _, g := range f.Graphs {
			if f.Keyed || f.Reason == "" && j.pieces == nil {
				numbers = append(numbers, g.Number)
			}
		}
	}
	for i, want := range j.numbers {
		if !slices.Contains(numbers, want.String()) {
			missing = append(missing, i)
		}
	}
	if len(missing) > 0 && len(result.Skipped) > 0 {
		return nil, result.Skipped[0].Reason, nil
	}
	return missing, "", nil
}
