package extract_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

func function(name, body string) string { return "func " + name + "(n int) {\n" + body + "}\n" }

// marked returns a function that holds the plain mark of w.
func marked(w int64) string { return function("F", marktest.Text(big.NewInt(w))) }

// pieces returns a function for each piece of a number.
func pieces(key *mark.Key, w int64) (all []string) {
	v, _ := mark.Number(big.NewInt(w))
	for i, p := range key.Split(v) {
		g, _ := codec.Encode(p.Int(), mark.PieceWidth)
		all = append(all, function(fmt.Sprintf("F%d_%d", w, i), marktest.Graph(g)))
	}
	return all
}

func scan(t *testing.T, opts extract.Options, paths ...string) *extract.Result {
	t.Helper()
	r, err := extract.Scan(t.Context(), paths, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func values(findings []extract.Finding) (all []string) {
	for _, f := range findings {
		all = append(all, f.W+f.Text)
	}
	return all
}

func wantMarks(t *testing.T, r *extract.Result, want ...string) {
	t.Helper()
	if got := values(r.Marks); !slices.Equal(got, want) {
		t.Fatalf("got the marks %v, want %v; candidates %v, skipped %v", got, want, values(r.Candidates), r.Skipped)
	}
}

// These files are frozen. Every later gowm must read them.
func TestVersion1(t *testing.T) {
	data, _ := os.ReadFile("testdata/v1/key.txt")
	key, err := mark.ParseKey(data)
	if err != nil {
		t.Fatal(err)
	}
	r := scan(t, extract.Options{Key: key}, "testdata/v1")
	wantMarks(t, r, "v1", "349")
	if r.Marks[0].Found != 6 || r.Marks[0].Repaired || r.Marks[1].Repaired {
		t.Errorf("not read whole: %+v", r.Marks)
	}
}

func TestPathShowsTheWayIn(t *testing.T) {
	var zipped, image bytes.Buffer
	zw := zip.NewWriter(&zipped)
	member, _ := zw.Create("vendor/a_test.go")
	member.Write([]byte("//go:build ignore\n\npackage p\n" + marked(12)))
	zw.Close()
	gz := gzip.NewWriter(&image)
	tw := tar.NewWriter(gz)
	tw.WriteHeader(&tar.Header{Name: "src.dat", Size: int64(zipped.Len())})
	tw.Write(zipped.Bytes())
	tw.Close()
	gz.Close()

	r := scan(t, extract.Options{Stdin: &image}, "-")
	wantMarks(t, r, "12")
	if got := r.Marks[0].Place; got.Path != "-!src.dat!vendor/a_test.go" || got.Function != "F" || got.Line != 10 || got.From != "syntax" {
		t.Errorf("got %+v", got)
	}
}

func TestPiecesAddUpInSourceButNotAcrossBinaries(t *testing.T) {
	t.Parallel()
	key := marktest.Key(0)
	p := pieces(key, 77)
	dir := marktest.Module(t, map[string]string{
		"a/main.go": "package main\n" + p[0] + p[1] + "func main() { F77_0(len(args())); F77_1(len(args())) }\nvar args = func() string { return \"\" }\n",
		"b/main.go": "package main\n" + p[5] + "func main() { F77_5(len(args())) }\nvar args = func() string { return \"\" }\n",
	})
	r := scan(t, extract.Options{Key: key}, dir)
	wantMarks(t, r, "77")
	if r.Marks[0].Found != 3 || r.Marks[0].Needed != 3 || r.Marks[0].Total != 6 {
		t.Errorf("got %+v", r.Marks[0])
	}
	out := t.TempDir()
	marktest.Go(t, dir, nil, "build", "-o", out, "./...")
	r = scan(t, extract.Options{Key: key}, out)
	wantMarks(t, r)
	traces := slices.DeleteFunc(r.Candidates, func(f extract.Finding) bool { return !f.Keyed })
	if len(traces) != 2 || traces[0].Found != 2 || traces[1].Found != 1 || traces[0].W != "" || traces[0].Odds > 1e-12 || traces[1].Odds > 1e-6 {
		t.Errorf("got the traces %+v", traces)
	}
}

func TestSplicedSource(t *testing.T) {
	t.Parallel()
	key := marktest.Key(0)
	a, b := pieces(key, 1), pieces(key, 2)
	for cut, want := range [][]string{{"2"}, {"2"}, {"2"}, {"1", "2"}, {"1"}, {"1"}, {"1"}} {
		src := "package p\n" + strings.Join(a[:cut], "") + strings.Join(b[cut:], "")
		wantMarks(t, scan(t, extract.Options{Key: key, Stdin: strings.NewReader(src)}, "-"), want...)
	}
}

func TestAThousandForeignPieces(t *testing.T) {
	t.Parallel()
	files := map[string]string{"own.txt": strings.Join(pieces(marktest.Key(0), 5)[3:], "")}
	for w := range int64(167) {
		files[fmt.Sprintf("%d.txt", w)] = strings.Join(pieces(marktest.Key(1), w), "")
	}
	dir := marktest.Module(t, files)
	r := scan(t, extract.Options{Key: marktest.Key(0)}, dir)
	wantMarks(t, r, "5")
	if len(r.Candidates) > 0 {
		t.Errorf("got the candidates %+v", r.Candidates)
	}
}

func TestOnlyShowsWhetherAValueIsAReading(t *testing.T) {
	// Send one branch after another forward, until that has two readings.
	g := marktest.RPG(big.NewInt(43981))
	var ambiguous *extract.Result
	var src string
	for i := 0; ambiguous == nil || len(ambiguous.Candidates) < 2; i++ {
		parts := strings.SplitAfter(marktest.Graph(g), "{\ngoto")
		src = function("F", strings.Join(parts[:i+1], "")+" done\n//"+strings.Join(parts[i+1:], "")+"done:\n")
		ambiguous = scan(t, extract.Options{Stdin: strings.NewReader(src)}, "-")
	}
	wantMarks(t, ambiguous)
	for w, want := range map[string][]string{"43981": {"43981"}, "12": nil} {
		only, _ := mark.ParseNumber(w)
		r := scan(t, extract.Options{Only: &only, Stdin: strings.NewReader(src)}, "-")
		wantMarks(t, r)
		if !slices.Equal(values(r.Candidates), want) || want != nil && !r.Candidates[0].Repaired {
			t.Errorf("asked for %s, got %+v", w, r.Candidates)
		}
	}
}

func TestOrderIsTheSameEachTime(t *testing.T) {
	files := map[string]string{}
	for range 40 {
		files[fmt.Sprintf("%d.txt", rand.Int())] = marked(rand.Int64N(1 << 20))
	}
	dir := marktest.Module(t, files)
	first := scan(t, extract.Options{}, dir)
	for range 5 {
		if again := scan(t, extract.Options{}, dir); len(again.Marks) != 40 || !reflect.DeepEqual(again, first) {
			t.Fatalf("got %v, and then %v", values(first.Marks), values(again.Marks))
		}
	}
}

func TestNoMarkInTheGoDistribution(t *testing.T) {
	t.Parallel()
	r := scan(t, extract.Options{Key: marktest.Key(0)}, marktest.GOROOT(t))
	wantMarks(t, r)
	if r.Sources < 5000 || r.Binaries < 5 {
		t.Errorf("read only %d source files and %d binaries", r.Sources, r.Binaries)
	}
	for _, s := range r.Skipped {
		if filepath.Ext(s.Path) == ".go" || strings.Contains(s.Reason, "gowm failed") {
			t.Errorf("skipped %s: %s", s.Path, s.Reason)
		}
	}
}
