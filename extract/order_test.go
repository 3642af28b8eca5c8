package extract_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/reorder"
	"github.com/gowm/gowm/mark"
)

// These files are frozen. Every later gowm must trace the one by the other.
const (
	frozenOrderLedger = "testdata/order/ledger.jsonl"
	frozenOrderCopy   = "testdata/order/acme.go"
)

func TestFrozenOrder(t *testing.T) {
	key := must(mark.ParseKey(must(os.ReadFile("testdata/v1/key.txt"))))
	given := string(must(os.ReadFile(frozenOrderCopy)))
	for form, src := range map[string]string{
		"as it was given":      given,
		"by shapes alone":      regexp.MustCompile(`\b[FM]\d`).ReplaceAllString(given, "Other$0"),
		"by names alone":       strings.ReplaceAll(given, "return", "n++; return"),
		"as Windows saves it":  "\ufeff" + strings.ReplaceAll(given, "\n", "\r\n"),
		"with functions added": strings.ReplaceAll(given, "\nfunc ", "\nfunc a() {}\nfunc b() {}\nfunc "),
	} {
		r := scan(t, extract.Options{Key: key, Ledgers: []string{frozenOrderLedger}, Stdin: strings.NewReader(src)}, "-")
		wantMarks(t, r, "acme")
		line := r.Marks[0].Ledger
		got := fmt.Sprint(line.Release, " ", line.Authenticated, line.Order.Agree, line.Order.Counted, line.Order.Needed, line.Order.Log2Chance)
		if want := "v1.0.0 true 47 47 46 -47"; got != want {
			t.Errorf("%s: got %s, want %s", form, got, want)
		}
	}
}

func TestAChangedOrderLineNamesNobody(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	marktest.Write(t, path, string(bytes.Replace(must(os.ReadFile(frozenOrderLedger)), []byte("acme"), []byte("acne"), 1)))
	r := scan(t, extract.Options{Ledgers: []string{path}}, frozenOrderCopy)
	wantMarks(t, r)
	if len(r.Skipped) != 1 || len(r.Candidates) != 0 {
		t.Errorf("skipped %v, and has the candidates %v", r.Skipped, values(r.Candidates))
	}
}

// A line that had a pair twice would count it twice, and so break the bound.
func TestAnUnsoundOrderLineIsSkipped(t *testing.T) {
	sound := order.Records(must(ledger.Read(nil, frozenOrderLedger)))[0]
	path := filepath.Join(t.TempDir(), "ledger.jsonl")
	w := must(ledger.Open(path))
	for name, r := range map[string]order.Record{
		"acme":         sound,
		"lacks bits":   {Table: sound.Table, Bits: sound.Bits[:2]},
		"a pair twice": {Table: sound.Table[:8] + sound.Table[:len(sound.Table)-8], Bits: sound.Bits},
	} {
		entry := ledger.Entry{Value: must(mark.Text(name)), SHA256: strings.Repeat("0", 64), Kind: ledger.Order, Evidence: r.Evidence()}
		if err := w.Add(marktest.Key(0), entry); err != nil {
			t.Fatal(err)
		}
	}
	r := scan(t, extract.Options{Ledgers: []string{path}}, frozenOrderCopy)
	wantMarks(t, r, "acme")
	if len(r.Skipped) != 2 {
		t.Errorf("skipped %v", r.Skipped)
	}
}

// A sourceVendor makes copies of source as gowm copy does, in memory.
type sourceVendor struct {
	t      *testing.T
	ledger string
}

func newSourceVendor(t *testing.T) sourceVendor {
	return sourceVendor{t, filepath.Join(t.TempDir(), "ledger.jsonl")}
}

// give records a customer's copy of a release, and returns its files.
func (v sourceVendor) give(customer, release string, module map[string]string) map[string]string {
	files := reorder.Files{}
	for name, src := range module {
		files[name] = []byte(src)
	}
	plan := must(reorder.NewPlan(marktest.Key(0), files))
	value := must(mark.Text(customer))
	changed, record := plan.Copy(value)

	w := must(ledger.Open(v.ledger))
	err := w.Add(marktest.Key(0), ledger.Entry{
		Value: value, Program: ledger.Program{Name: "example.com/sdk", Release: release},
		SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(customer+release))), Kind: ledger.Order, Evidence: record.Evidence(),
	})
	if err != nil {
		v.t.Fatal(err)
	}
	copied := maps.Clone(module)
	for name, src := range changed {
		copied[name] = string(src)
	}
	return copied
}

func (v sourceVendor) trace(path string) *extract.Result {
	return scan(v.t, extract.Options{Ledgers: []string{v.ledger}, History: true}, path)
}

func writeFiles(t *testing.T, dir string, files map[string]string) string {
	for name, src := range files {
		marktest.Write(t, filepath.Join(dir, name), src)
	}
	return dir
}

func TestLongestOrderLineFits(t *testing.T) {
	v := newSourceVendor(t)
	customer := strings.Repeat("\x01", 254) // JSON spells each of these in six bytes
	copied := v.give(customer, strings.Repeat(`"`, 200), marktest.SDK(80))
	r := v.trace(writeFiles(t, t.TempDir(), copied))
	wantMarks(t, r, customer)
	if m := r.Marks[0].Ledger.Order; m.Agree != order.MaxPairs || r.Marks[0].Odds <= 0 {
		t.Errorf("got %+v, with the odds %v", m, r.Marks[0].Odds)
	}
	if size := len(must(os.ReadFile(v.ledger))); size > 16<<10 {
		t.Errorf("the line has %d bytes", size)
	}
}

func TestOrderTellsTheRelease(t *testing.T) {
	v := newSourceVendor(t)
	first := marktest.SDK(4)
	second := maps.Clone(first)
	second["north/part0.go"] = strings.ReplaceAll(first["north/part0.go"], "return n", "return n + 1")
	v.give("globex", "v0", first)
	ofFirst := v.give("acme", "v1", first)
	ofSecond := v.give("acme", "v2", second)
	v.give("acme", "v2.1", second)

	for want, leak := range map[string]map[string]string{"v1 []": ofFirst, "v2 [v2.1]": ofSecond} {
		r := v.trace(writeFiles(t, t.TempDir(), leak))
		wantMarks(t, r, "acme")
		if line := r.Marks[0].Ledger; fmt.Sprint(line.Release, " ", line.Order.OtherReleases) != want {
			t.Errorf("got the release %s and also %v, want %s", line.Release, line.Order.OtherReleases, want)
		}
	}
}

func TestEachCopyInAFolderIsNamed(t *testing.T) {
	v := newSourceVendor(t)
	dir := t.TempDir()
	module := marktest.SDK(4)
	writeFiles(t, filepath.Join(dir, "original"), module)
	v.give("innocent", "", module)
	leakers := []string{"acme", "globex", "initech"}
	for _, customer := range leakers {
		writeFiles(t, filepath.Join(dir, "deep", customer), v.give(customer, "", module))
	}
	r := v.trace(dir)
	wantMarks(t, r, leakers...)
	for _, f := range r.Marks {
		if f.Path != filepath.Join(dir, "deep", f.Text) || f.Ledger.Order.Readings < len(leakers) {
			t.Errorf("%s is at %s, with %+v", f.Text, f.Path, f.Ledger.Order)
		}
	}
	if len(r.Candidates) > 0 {
		t.Errorf("got the candidates %v", values(r.Candidates))
	}
}

func TestOrderInAHistory(t *testing.T) {
	t.Parallel()
	v := newSourceVendor(t)
	module := marktest.SDK(4)
	v.give("innocent", "", module)
	r := newRepo(t)
	commit := func(message string, files map[string]string) {
		writeFiles(t, filepath.Join(r.dir, "sdk"), files)
		r.commit(message)
	}
	want := func(marks ...string) {
		t.Helper()
		var got []string
		for _, f := range v.trace(r.dir).Marks {
			got = append(got, fmt.Sprint(f.Text, " ", r.commits[f.History.First.ID], " ", f.History.CheckedOut))
		}
		if slices.Sort(got); !slices.Equal(got, marks) {
			t.Errorf("got %q, want %q", got, marks)
		}
	}

	commit("original", module)
	want()
	commit("take", v.give("acme", "", module))
	want("acme take yes")
	commit("replace", v.give("globex", "", module))
	r.git("rm", "-r", "sdk")
	r.commit("hide")
	want("acme take no", "globex replace no")
}

// must returns v, unless setting up a test has failed.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
