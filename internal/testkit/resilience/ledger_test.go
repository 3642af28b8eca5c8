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

var copyCount = flag.Int("copies", 0, "how many copies the tests of ledgers build, if not the usual number")

// TestLedger builds copies of a program as a vendor does, makes every kind of leak from
// each, and scans those with the ledger and the key. The program is tally, or else the
// main package in the folder GOWM_PROGRAM, which is run with GOWM_ARGS.
func TestLedger(t *testing.T) {
	forEachTarget(t, func(v *vendor) {
		v.source = cmp.Or(os.Getenv("GOWM_PROGRAM"), marktest.Program(v.t, "tally"))
		copies := v.deliver("v1", cmp.Or(*copyCount, marktest.Scale(3, 200)))
		unmarked := v.build("package main")
		next := v.build(nextRelease)
		rows := make([]leakCounts, len(leaks))
		for i := range copies {
			from := newLeaker(copies, i, unmarked, next)
			v.leaveOut("without.jsonl", from.own)
			for n, l := range leaks {
				v.evaluate(l, from, &rows[n], v.arch == runtime.GOARCH && i < 3)
			}
		}
		for n, l := range leaks {
			v.report(l, rows[n], len(copies))
		}
	})
}

// nextRelease is a file for a main package. It changes little, since the more alike two
// releases are, the more easily a copy of one meets a line of the other.
const nextRelease = `package main; import ("fmt"; "os"); func init() { fmt.Fprintf(os.Stderr, "version %d", 2) }`

// TestLedgerOverReleases leaks each customer's copy of a second release. With its line, it
// must be traced to that release. With its line left out, it must keep its keyed mark, and
// name nobody else, whether or not the ledger has the customer's first release.
func TestLedgerOverReleases(t *testing.T) {
	skipUnlessAsked(t)
	forEachTarget(t, func(v *vendor) {
		v.source = marktest.Program(v.t, "tally")
		count := cmp.Or(*copyCount, 100)
		first := v.deliver("v1", count)
		marktest.Write(v.t, filepath.Join(v.source, "next.go"), nextRelease)
		second := v.deliver("v2", count)

		var untouched, wiped leakCounts
		for i, own := range second {
			v.leaveOut("without-v2.jsonl", own)
			v.leaveOut("without.jsonl", own, first[i])
			isOwn := func(value string) bool { return value == own.value }
			evaluate := func(data []byte, counts *leakCounts) {
				marktest.Write(v.t, v.path("leak"), string(data))
				if release := v.releaseOfLeak(); release != "v2" {
					v.t.Errorf("the second copy of %s is traced to the release %q", own.value, release)
				}
				marks, candidates, _ := v.scan("without-v2.jsonl")
				counts.add(marks, candidates, isOwn)
				if marks, _, _ := v.scan("without.jsonl"); len(slices.DeleteFunc(marks, isOwn)) > 0 {
					counts.wrongWithout++
				}
			}
			evaluate(own.data, &untouched)
			evaluate(own.wiped(), &wiped)
		}
		v.report(leak{name: "The next release, with its line left out", traced: true}, untouched, count)
		v.report(leak{name: "That, with its graphs wiped"}, wiped, count)
	})
}

// TestLedgerOfSmallProgram uses a program of three packages and fmt, in which only some
// orders can be traced by place. Every copy must get one of those.
func TestLedgerOfSmallProgram(t *testing.T) {
	skipUnlessAsked(t)
	forEachTarget(t, func(v *vendor) {
		v.source = marktest.SmallProgram(v.t)
		copies := v.deliver("v1", cmp.Or(*copyCount, 100))
		redirected := leak{
			name: "Three packages and fmt: wiped, and every call redirected", traced: true, runs: true,
			make: func(l *leaker) []byte { return l.redirected },
		}
		var counts leakCounts
		for i, own := range copies {
			from := &leaker{own: own, other: own, redirected: own.wiped()}
			own.redirectCalls(from.redirected)
			v.leaveOut("without.jsonl", own)
			v.evaluate(redirected, from, &counts, v.arch == runtime.GOARCH && i < 3)
		}
		v.report(redirected, counts, len(copies))
	})
}

func skipUnlessAsked(t *testing.T) {
	if !marktest.Long() && *copyCount == 0 {
		t.Skip("make resilience runs it")
	}
}

// forEachTarget runs a test with a new vendor for each architecture, and prints the
// rows that it reports.
func forEachTarget(t *testing.T, test func(*vendor)) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the leaks are run as linux/amd64 binaries")
	}
	gowm := filepath.Join(t.TempDir(), "gowm")
	marktest.Go(t, "", nil, "build", "-trimpath", "-ldflags=-s -w", "-o", gowm, "../../../cmd/gowm")
	for _, arch := range []string{"amd64", "arm64"}[:marktest.Scale(1, 2)] {
		t.Run(arch, func(t *testing.T) {
			v := &vendor{t: t, gowm: gowm, dir: t.TempDir(), arch: arch}
			test(v)
			if testing.Verbose() {
				const header = "| Leak | Traced | Candidate | Missed | Someone else | Anyone else, without its lines |\n|---|--:|--:|--:|--:|--:|"
				fmt.Printf("\n%s\n%s\n\n", header, strings.Join(v.rows, "\n"))
			}
		})
	}
}

// A vendor builds one program for one target, and traces its leaks.
type vendor struct {
	t                 *testing.T
	gowm              string
	source, dir, arch string
	rows              []string // of the table of results
}

// report adds a row to the table, and fails the test if the counts are not good enough.
func (v *vendor) report(l leak, o leakCounts, copies int) {
	v.rows = append(v.rows, fmt.Sprintf("| %s | %d | %d | %d | %d | %d |", l.name, o.traced, o.doubted, o.missed, o.wrong, o.wrongWithout))
	if o.wrong+o.wrongWithout > 0 || l.traced && o.traced < copies {
		v.t.Errorf("%s: %+v", l.name, o)
	}
}

// leaveOut writes a ledger that lacks the lines of some copies.
func (v *vendor) leaveOut(name string, copies ...*delivery) {
	text := string(v.read("ledger.jsonl"))
	for _, d := range copies {
		text = strings.Replace(text, d.line, "", 1)
	}
	marktest.Write(v.t, v.path(name), text)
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

// deliver builds some copies of a release, and adds them to the ledger.
func (v *vendor) deliver(release string, count int) (copies []*delivery) {
	var values []string
	for i := range count {
		values = append(values, fmt.Sprintf("c-%04d", i))
	}
	marktest.Write(v.t, v.path("customers.txt"), strings.Join(values, "\n"))
	marktest.Run(v.t, v.source, v.env(), v.gowm, "build", "-release", release,
		"-each", v.path("customers.txt"), "-ledger", v.path("ledger.jsonl"), "-trimpath", "-ldflags=-s -w", "-o", v.path("dist/{}"))
	lines := slices.Collect(strings.Lines(string(v.read("ledger.jsonl"))))
	lines = lines[len(lines)-count:]
	slices.Sort(lines) // by their values
	for i, value := range values {
		copies = append(copies, newDelivery(v.t, value, lines[i], v.read("dist/"+value)))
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

// releaseOfLeak returns the release that the whole ledger traces the file "leak" to.
func (v *vendor) releaseOfLeak() string {
	r, err := extract.Scan(v.t.Context(), []string{v.path("leak")}, extract.Options{Ledgers: []string{v.path("ledger.jsonl")}})
	if err != nil || len(r.Marks) != 1 {
		return ""
	}
	return r.Marks[0].Ledger.Release
}

// leakCounts counts what came of one kind of leak.
type leakCounts struct{ traced, doubted, missed, wrong, wrongWithout int }

// add counts the result of one scan. mayName says whom it may name.
func (o *leakCounts) add(marks, candidates []string, mayName func(string) bool) {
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
}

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
	o.add(marks, candidates, mayName)
	if l.moved && inGraphs != other || !l.moved && inGraphs != "" {
		v.t.Errorf("%s: the graphs in the leak of %s give %q", l.name, own, inGraphs)
	}
	if marks, _, _ := v.scan("without.jsonl"); len(slices.DeleteFunc(marks, hadPart)) > 0 {
		o.wrongWithout++
	}
}
