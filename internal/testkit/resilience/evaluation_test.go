package resilience

import (
	"flag"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

const tally = "../../../testdata/programs/tally"

var (
	seed = flag.Uint64("seed", 1, "the seed of every trial")
	most = flag.Int("trials", 0, "at most `n` plain trials, and one keyed, at each strength")
	keep = flag.String("keep", "", "leave the programs in `dir`")
)

// TestEvaluation runs a sample of each row but garble's. With GOWM_LONG set it
// runs every row in full, each as a subtest.
func TestEvaluation(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the transformed programs are run as linux/amd64 binaries")
	}
	subject, err := NewSubject(t.Context(), tally)
	if err != nil {
		t.Fatal(err)
	}
	rows := Rows()
	results := make([][]*Result, len(rows))
	t.Cleanup(func() {
		if testing.Verbose() {
			fmt.Printf("\n%s\n", Table(slices.Concat(results...)))
		}
	})
	if !marktest.Long() {
		rows = slices.DeleteFunc(rows, Row.NeedsGarble)
		for i := range rows {
			rows[i] = rows[i].Limit(4)
			rows[i].Levels = rows[i].Levels[:1]
		}
		results[0] = evaluate(t, subject, rows...)
		return
	}
	for i, row := range rows {
		if *most > 0 {
			row = row.Limit(*most)
		}
		t.Run(row.Name, func(t *testing.T) {
			t.Parallel()
			results[i] = evaluate(t, subject, row)
		})
	}
}

func evaluate(t *testing.T, subject *Subject, rows ...Row) []*Result {
	t.Helper()
	dir := t.TempDir()
	if *keep != "" {
		dir = filepath.Join(*keep, t.Name())
	}
	results, err := subject.Evaluate(t.Context(), dir, *seed, rows...)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		for _, failure := range r.Failures() {
			t.Error(failure)
		}
	}
	return results
}
