package extract_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestChanceMatches counts what unmarked code reads as, which is where the line
// between marks and candidates comes from. GOWM_CORPUS may list other folders.
func TestChanceMatches(t *testing.T) {
	if !marktest.Long() {
		t.Skip(`"make chance" runs this`)
	}
	paths := filepath.SplitList(os.Getenv("GOWM_CORPUS"))
	if len(paths) == 0 {
		paths = []string{marktest.GOROOT(t), "/bin", "/sbin", "/usr/bin", "/usr/sbin", "/usr/lib", "/usr/libexec", "/usr/local/bin"}
		paths = slices.DeleteFunc(paths, func(p string) bool { _, err := os.Stat(p); return err != nil })
	}
	r := scan(t, extract.Options{}, paths...)
	counts := map[int][2]int{} // by width, and by the number of repairs
	for _, f := range slices.Concat(r.Marks, r.Candidates) {
		row := counts[f.Graphs[0].Width]
		row[len(f.Graphs[0].Repairs)]++
		counts[f.Graphs[0].Width] = row
	}
	t.Logf("%d source files, %d binaries, %d skipped", r.Sources, r.Binaries, len(r.Skipped))
	for _, width := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%3d bits: %d readings with no repair, %d with one", width, counts[width][0], counts[width][1])
	}
	skipped, files := map[string]bool{}, countFiles(paths)
	for _, s := range r.Skipped {
		file, _, _ := strings.Cut(s.Path, "!")
		skipped[file] = true
		t.Logf("skipped %s: %s", s.Path, s.Reason)
	}
	t.Logf("%d of %d files were skipped, or have a part that was", len(skipped), files)
	if 200*len(skipped) >= files {
		t.Error("that is 1 in 200 or more")
	}
	for _, m := range r.Marks {
		t.Errorf("the mark %s at %+v", m.W, m.Place)
	}
}

func countFiles(paths []string) (n int) {
	for _, path := range paths {
		filepath.WalkDir(path, func(_ string, e fs.DirEntry, err error) error {
			if err == nil && e.Type().IsRegular() {
				n++
			}
			return nil
		})
	}
	return n
}
