package extract_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// tarOfApps returns a tar file whose members are all called "app".
func tarOfApps(members ...[]byte) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, data := range members {
		w.WriteHeader(&tar.Header{Name: "app", Size: int64(len(data))})
		w.Write(data)
	}
	w.Close()
	return b.Bytes()
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	w.Write(data)
	w.Close()
	return b.Bytes()
}

// Beside or around acme's copy lies a whole program with a stranger's graphs, under the
// same key. Neither may be held against the other.
func TestEvidenceOfAnotherProgramIsNotWeighed(t *testing.T) {
	t.Parallel()
	acme, _ := mark.Text("acme")
	stranger, _ := mark.Text("stranger")
	ofAcme := slices.Concat(withGraphs(t, acme, 0), frozenFile(t, "acme.bin"))
	ofStranger := withGraphs(t, stranger, 0)
	const both = "acme layout, acme machine code, stranger machine code"

	for name, c := range map[string]struct {
		files map[string][]byte
		want  string
	}{
		"members of one name":   {map[string][]byte{"x": tarOfApps(ofAcme, ofStranger)}, both},
		"a name with a !":       {map[string][]byte{"app": ofAcme, "app!old": ofStranger}, both},
		"packed in a launcher":  {map[string][]byte{"x": slices.Concat(ofAcme, gzipped(tarOfApps(ofStranger)))}, both},
		"stored in a launcher":  {map[string][]byte{"x": slices.Concat(ofAcme, ofStranger)}, both},
		"a launcher that packs": {map[string][]byte{"x": slices.Concat(ofStranger, gzipped(ofAcme))}, both},
		"a copy packed in itself": {
			map[string][]byte{"x": slices.Concat(ofAcme, gzipped(ofAcme))},
			"acme layout, acme layout, acme machine code, acme machine code",
		},
	} {
		dir := t.TempDir()
		for file, data := range c.files {
			marktest.Write(t, filepath.Join(dir, file), string(data))
		}
		r := scan(t, extract.Options{Ledgers: []string{frozenLedger}, Key: marktest.Key(0)}, dir)
		var got []string
		for _, f := range r.Marks {
			got = append(got, fmt.Sprint(f.Text, " ", f.From, f.Warning))
		}
		slices.Sort(got)
		if got := strings.Join(got, ", "); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// A clone from a path has hard links to the objects of its origin.
func TestHardLinkedRepository(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	r.git("clone", "--bare", ".", r.beside("case/leak.git"))
	r.git("clone", r.beside("case/leak.git"), r.beside("case/checkout"))
	want := []string{"1234 case/leak.git!p/a.go add remove"}
	r.want(scan(t, extract.Options{}, r.beside("case")), want)
	r.want(scan(t, extract.Options{}, r.beside("case/checkout"), r.beside("case/leak.git")), want)
}

func TestCheckedOutFileIsNotToldByItsPath(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	r.commit("add", "a.go", unmarked+marked(1234))
	if err := os.Rename(filepath.Join(r.dir, "a.go"), filepath.Join(r.dir, "a.go!old")); err != nil {
		t.Fatal(err)
	}
	r.want(scan(t, withHistory, r.dir), []string{"1234 repo/.git!a.go add elsewhere", "1234 repo/a.go!old"})
}
