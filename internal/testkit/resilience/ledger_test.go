package resilience

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

var copyCount = flag.Int("copies", 0, "how many copies TestLedger builds, if not the usual number")

// TestLedger builds copies of a program as a vendor does, makes every kind of leak from
// each, and scans those with the ledger and the key. The program is tally, or else the
// main package in the folder GOWM_PROGRAM, which is run with GOWM_ARGS.
func TestLedger(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the leaks are run as linux/amd64 binaries")
	}
	gowm := filepath.Join(t.TempDir(), "gowm")
	marktest.Go(t, "", nil, "build", "-ldflags=-s -w", "-o", gowm, "../../../cmd/gowm")
	for _, arch := range []string{"amd64", "arm64"}[:marktest.Scale(1, 2)] {
		t.Run(arch, func(t *testing.T) {
			v := &vendor{t: t, dir: t.TempDir(), source: cmp.Or(os.Getenv("GOWM_PROGRAM"), marktest.Program(t, "tally")), arch: arch}
			copies := v.deliver(gowm, cmp.Or(*copyCount, marktest.Scale(3, 200)))
			unmarked, next := v.build("package main"), v.build(`package main; import ("fmt"; "os"); func init() { fmt.Fprintf(os.Stderr, "version %d", 2) }`)
			rows := make([]leakCounts, len(leaks))
			for i := range copies {
				from := newLeaker(copies, i, unmarked, next)
				marktest.Write(t, v.path("without.jsonl"), strings.Join(slices.Delete(slices.Clone(v.lines), i, i+1), ""))
				for n, l := range leaks {
					v.evaluate(l, from, &rows[n], arch == runtime.GOARCH && i < 3)
				}
			}
			table := "| Leak | Traced | Candidate | Missed | Someone else | Anyone else, without its line |\n|---|--:|--:|--:|--:|--:|\n"
			for n, l := range leaks {
				o := rows[n]
				table += fmt.Sprintf("| %s | %d | %d | %d | %d | %d |\n", l.name, o.traced, o.doubted, o.missed, o.wrong, o.wrongWithout)
				if o.wrong+o.wrongWithout > 0 || l.traced && o.traced < len(copies) {
					t.Errorf("%s: %+v", l.name, o)
				}
			}
			if testing.Verbose() {
				fmt.Printf("\n%s\n", table)
			}
		})
	}
}

// A vendor builds one program for one target, and traces its leaks.
type vendor struct {
	t                 *testing.T
	source, dir, arch string
	lines             []string // of the ledger, in the order of the copies
}

func (v *vendor) path(name string) string { return filepath.Join(v.dir, name) }

func (v *vendor) read(name string) []byte {
	data, err := os.ReadFile(v.path(name))
	if err != nil {
		v.t.Fatal(err)
	}
	return data
}

func (v *vendor) env() []string {
	return []string{"GOARCH=" + v.arch, "CGO_ENABLED=0", "GOWM_KEY=" + string(marktest.Key(0).File())}
}

// build returns an unmarked build, with one more file in its main package.
func (v *vendor) build(extra string) []byte {
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": {filepath.Join(v.source, "extra.go"): v.path("extra.go")}})
	marktest.Write(v.t, v.path("extra.go"), extra)
	marktest.Write(v.t, v.path("overlay.json"), string(overlay))
	marktest.Go(v.t, v.source, v.env(), "build", "-overlay", v.path("overlay.json"), "-trimpath", "-ldflags=-s -w", "-o", v.path("unmarked"))
	return v.read("unmarked")
}

// deliver builds some copies, and their ledger.
func (v *vendor) deliver(gowm string, count int) (copies []*delivery) {
	var values []string
	for i := range count {
		values = append(values, fmt.Sprintf("c-%04d", i))
	}
	marktest.Write(v.t, v.path("customers.txt"), strings.Join(values, "\n"))
	marktest.Run(v.t, v.source, v.env(), gowm, "build", "-each", v.path("customers.txt"), "-ledger", v.path("ledger.jsonl"), "-trimpath", "-ldflags=-s -w", "-o", v.path("dist/{}"))
	v.lines = slices.Sorted(strings.Lines(string(v.read("ledger.jsonl"))))
	for i, value := range values {
		copies = append(copies, newDelivery(v.t, value, v.lines[i], v.read("dist/"+value)))
	}
	return copies
}

// scan returns the values that are found in the file "leak", and those of its graphs.
func (v *vendor) scan(ledger string) (marks, candidates []string, inGraphs string) {
	r, err := extract.Scan(v.t.Context(), []string{v.path("leak")}, extract.Options{Key: marktest.Key(0), Ledgers: []string{v.path(ledger)}})
	if err != nil {
		v.t.Fatal(err)
	}
	for _, f := range slices.Concat(r.Marks, r.Candidates) {
		if f.Ledger == nil {
			inGraphs += f.Text
		}
		if f.Reason == "" {
			marks = append(marks, f.Text)
		} else {
			candidates = append(candidates, f.Text)
		}
	}
	return marks, candidates, inGraphs
}

// leakCounts counts what came of one kind of leak.
type leakCounts struct{ traced, doubted, missed, wrong, wrongWithout int }

// evaluate makes one leak, scans it with and without its own line, and counts the result.
func (v *vendor) evaluate(l leak, from *leaker, o *leakCounts, run bool) {
	own, other := from.own.value, from.other.value
	output := func(data []byte) string {
		marktest.Write(v.t, v.path("leak"), string(data))
		if !run || !l.runs {
			return ""
		}
		return marktest.Run(v.t, v.dir, nil, v.path("leak"), strings.Fields(os.Getenv("GOWM_ARGS"))...)
	}
	if output(from.own.data) != output(l.make(from)) {
		v.t.Errorf("%s: the leak of %s does not print what its copy does", l.name, own)
	}

	hadPart := func(value string) bool { return value == own || l.joint && value == other }
	mayName := func(value string) bool { return value == own || !l.traced && hadPart(value) }
	marks, candidates, inGraphs := v.scan("ledger.jsonl")
	switch {
	case len(slices.DeleteFunc(slices.Clone(marks), mayName)) > 0:
		o.wrong++
	case len(marks) > 0:
		o.traced++
	case slices.ContainsFunc(candidates, mayName):
		o.doubted++
	default:
		o.missed++
	}
	if l.moved && inGraphs != other || !l.moved && inGraphs != "" {
		v.t.Errorf("%s: the graphs in the leak of %s give %q", l.name, own, inGraphs)
	}
	if marks, _, _ := v.scan("without.jsonl"); len(slices.DeleteFunc(marks, hadPart)) > 0 {
		o.wrongWithout++
	}
}
