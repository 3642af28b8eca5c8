package resilience

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// TestLedger builds copies of tally as a vendor does, makes every kind of leak from
// each, and scans those with the ledger and the key.
func TestLedger(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the leaks are run as linux/amd64 binaries")
	}
	gowm := filepath.Join(t.TempDir(), "gowm")
	marktest.Go(t, "", nil, "build", "-ldflags=-s -w", "-o", gowm, "../../../cmd/gowm")
	table := "| Leak | Target | Traced | Only a candidate | Missed | Someone else | Someone else, without its line |\n|---|---|--:|--:|--:|--:|--:|\n"
	for _, arch := range []string{"amd64", "arm64"}[:marktest.Scale(1, 2)] {
		t.Run(arch, func(t *testing.T) {
			copies, lines := deliver(t, gowm, arch, marktest.Scale(3, 200))
			for _, l := range leaks {
				table += fmt.Sprintf("| %s | %s | %s |\n", l.name, arch, l.evaluate(t, copies, lines, arch == runtime.GOARCH))
			}
		})
	}
	if testing.Verbose() {
		fmt.Printf("\n%s\n", table)
	}
}

// deliver returns some copies, and the lines of their ledger.
func deliver(t *testing.T, gowm, arch string, count int) (copies []*delivery, lines []string) {
	dir := marktest.Program(t, "tally")
	var values []string
	for i := range count {
		values = append(values, fmt.Sprintf("c-%04d", i))
	}
	marktest.Write(t, filepath.Join(dir, "customers.txt"), strings.Join(values, "\n"))
	env := []string{"GOARCH=" + arch, "GOWM_KEY=" + string(marktest.Key(0).File())}
	marktest.Run(t, dir, env, gowm, "build", "-each", "customers.txt", "-ledger", "ledger.jsonl", "-trimpath", "-ldflags=-s -w", "-o", "dist/{}")
	read := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	for _, v := range values {
		copies = append(copies, newDelivery(t, v, read("dist/"+v)))
	}
	return copies, slices.Collect(strings.Lines(string(read("ledger.jsonl"))))
}

// evaluate makes the leak from every copy, and returns the cells of its row.
func (l leak) evaluate(t *testing.T, copies []*delivery, lines []string, native bool) string {
	dir, random := t.TempDir(), rand.New(rand.NewPCG(*seed, 0))
	path := filepath.Join(dir, "leak")
	var inGraphs string // the value that the last scan read from graphs
	scan := func(lines []string) (marks, candidates []string) {
		marktest.Write(t, path+".jsonl", strings.Join(lines, ""))
		r, err := extract.Scan(t.Context(), []string{path}, extract.Options{Key: marktest.Key(0), Ledgers: []string{path + ".jsonl"}})
		if err != nil {
			t.Fatal(err)
		}
		inGraphs = ""
		for _, f := range slices.Concat(r.Marks, r.Candidates) {
			if f.Ledger == nil {
				inGraphs += f.Text
			}
		}
		for _, f := range r.Marks {
			marks = append(marks, f.Text)
		}
		for _, f := range r.Candidates {
			candidates = append(candidates, f.Text)
		}
		return marks, candidates
	}
	var traced, doubted, missed, wrong, wrongWithout int
	for i, own := range copies {
		other := copies[(i+1)%len(copies)]
		marktest.Write(t, path, string(own.data))
		want := ""
		if l.runs && native && i < 3 {
			want = marktest.Run(t, dir, nil, path)
		}
		marktest.Write(t, path, string(l.make(own, other, random)))
		if want != "" && marktest.Run(t, dir, nil, path) != want {
			t.Errorf("%s: the leak of %s does not print what its copy does", l.name, own.value)
		}

		hadPart := func(v string) bool { return v == own.value || v == other.value }
		named := hadPart
		if l.traced {
			named = func(v string) bool { return v == own.value }
		}
		switch marks, candidates := scan(lines); {
		case len(slices.DeleteFunc(slices.Clone(marks), named)) > 0:
			wrong++
		case len(marks) > 0:
			traced++
		case slices.ContainsFunc(candidates, named):
			doubted++
		default:
			missed++
		}
		if l.moved && inGraphs != other.value || !l.moved && inGraphs != "" {
			t.Errorf("%s: the graphs in the leak of %s give %q", l.name, own.value, inGraphs)
		}
		marks, _ := scan(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return strings.Contains(line, `"`+own.value+`"`) }))
		if len(slices.DeleteFunc(marks, hadPart)) > 0 {
			wrongWithout++
		}
	}
	cells := fmt.Sprintf("%d | %d | %d | %d | %d", traced, doubted, missed, wrong, wrongWithout)
	if wrong+wrongWithout > 0 || l.traced && traced < len(copies) {
		t.Errorf("%s: traced, candidate, missed, wrong, wrong without its line: %s", l.name, cells)
	}
	return cells
}
