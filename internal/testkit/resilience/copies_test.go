package resilience

import (
	"archive/tar"
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"go/scanner"
	"go/token"
	"hash/crc32"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/shape"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

var leakCount = flag.Int("leaks", 0, "how many customers leak in TestSourceCopies, if not all")

// TestSourceCopies gives customers their copies of a module with gowm copy, makes every
// kind of leak from each, and scans those with the whole ledger and without their line.
func TestSourceCopies(t *testing.T) {
	if !marktest.Long() {
		t.Skip("it makes 1,000 copies; make resilience runs it")
	}
	const customers, builders = 1000, 20
	v := newSourceVendor(t, customers)
	if pairs := v.record.Table.Len(); pairs < 300 {
		t.Fatalf("the module has only %d pairs", pairs)
	}
	leakers := cmp.Or(*leakCount, customers)

	rows := make([]sourceRow, len(sourceLeaks))
	for i := range leakers {
		friend := (i + 1) % customers
		from := sourceLeaker{v, v.copyOf(i), v.copyOf(friend), rand.New(rand.NewPCG(1, uint64(i)))}
		v.leaveOut(i, friend)
		for n, l := range sourceLeaks {
			guilty := []int{i, friend}[:l.guilty]
			rows[n].name = l.name
			v.evaluate(&rows[n], l.make(from).tar(t), guilty)
		}
	}
	for n, l := range sourceLeaks {
		if rows[n].traced*100 < l.percent*leakers {
			t.Errorf("%s: traced %d of %d", l.name, rows[n].traced, leakers)
		}
	}

	for _, arch := range []string{"amd64", "arm64"} {
		row := sourceRow{name: "A stripped binary, on " + arch}
		for i := range min(builders, leakers) {
			v.leaveOut(i)
			v.evaluate(&row, v.buildOn(i, arch), []int{i})
		}
		if row.traced < row.leaks || row.fewest < 100 {
			t.Errorf("%+v", row)
		}
		rows = append(rows, row)
	}

	table := "| Leak | Leaks | Traced | Fewest pairs counted | Someone else named | Anyone named, without its line |\n|---|--:|--:|--:|--:|--:|\n"
	for _, r := range rows {
		table += fmt.Sprintf("| %s | %d | %d | %d | %d | %d |\n", r.name, r.leaks, r.traced, r.fewest, r.wrong, r.wrongWithout)
		if r.wrong+r.wrongWithout > 0 {
			t.Errorf("%+v", r)
		}
	}
	fmt.Printf("\n%d customers, %d files, %d pairs\n\n%s\n", customers, len(v.original), v.record.Table.Len(), table)
}

// A sourceRow counts what came of one kind of leak.
type sourceRow struct {
	name                               string
	leaks, traced, wrong, wrongWithout int
	fewest                             int // pairs counted, in a leak that was traced
}

// sourceLeaks are the kinds of leak. Each has the order of so many guilty customers, and
// must be traced to one of them in so many percent of trials.
var sourceLeaks = []struct {
	name            string
	guilty, percent int
	make            func(sourceLeaker) sources
}{
	{"As it was given", 1, 100, func(l sourceLeaker) sources { return l.own }},
	{"Every name changed, comments dropped, packages moved", 1, 100, func(l sourceLeaker) sources { return l.own.renamed() }},
	{"That, and a fifth of the functions edited", 1, 100, func(l sourceLeaker) sources { return l.edit().renamed() }},
	{"Half of the files", 1, 100, sourceLeaker.half},
	{"Two customers mix their copies pair by pair", 2, 95, sourceLeaker.mix},
	{"The original", 0, 0, func(l sourceLeaker) sources { return l.original }},
	{"Functions sorted", 0, 0, func(l sourceLeaker) sources {
		return l.own.withFuncs(func(_ string, funcs []string) { slices.Sort(funcs) })
	}},
	{"Functions shuffled", 0, 0, func(l sourceLeaker) sources {
		return l.own.withFuncs(func(_ string, funcs []string) {
			l.random.Shuffle(len(funcs), func(i, j int) { funcs[i], funcs[j] = funcs[j], funcs[i] })
		})
	}},
}

// A sourceVendor has made the copies of a module.
type sourceVendor struct {
	t        *testing.T
	dir      string
	original sources
	lines    []string     // of the ledger, by customer
	record   order.Record // of the first customer
	poorest  []string     // the files, from the one with the fewest pairs

	// outcomes saves scanning a leak twice. The original, for one, is the same whoever leaks it.
	outcomes map[leakSum]outcome
}

func customerName(i int) string { return fmt.Sprintf("c-%04d", i) }

func newSourceVendor(t *testing.T, customers int) *sourceVendor {
	v := &sourceVendor{t: t, dir: t.TempDir(), outcomes: map[leakSum]outcome{}}
	gowm := filepath.Join(v.dir, "gowm")
	marktest.Go(t, "", nil, "build", "-trimpath", "-o", gowm, "../../../cmd/gowm")
	module := marktest.Library(t)
	v.original = readSources(t, module)

	var list strings.Builder
	for i := range customers {
		fmt.Fprintln(&list, customerName(i))
	}
	marktest.Write(t, filepath.Join(v.dir, "customers.txt"), list.String())
	env := []string{"GOWM_KEY=" + string(marktest.Key(0).File())}
	marktest.Run(t, v.dir, env, gowm, "copy", "-each", "customers.txt", "-ledger", "ledger.jsonl", "-o", "dist/{}", module)

	path := filepath.Join(v.dir, "ledger.jsonl")
	data, err := os.ReadFile(path)
	v.check(err)
	v.lines = slices.Sorted(strings.Lines(string(data))) // they first differ in their customers
	l, err := ledger.Read(nil, path)
	v.check(err)
	v.record = order.Records(l)[0]

	tracer := order.NewTracer([]order.Record{v.record})
	pairs := map[string]int{}
	for name, src := range v.original {
		for _, s := range tracer.Sight(order.FuncsOf(shape.Read([]byte(src)))) {
			if !s.ByShape() {
				pairs[name]++
			}
		}
	}
	v.poorest = slices.Sorted(maps.Keys(v.original))
	slices.SortStableFunc(v.poorest, func(a, b string) int { return pairs[a] - pairs[b] })
	return v
}

func (v *sourceVendor) check(err error) {
	if err != nil {
		v.t.Helper()
		v.t.Fatal(err)
	}
}

func (v *sourceVendor) folderOf(i int) string { return filepath.Join(v.dir, "dist", customerName(i)) }
func (v *sourceVendor) copyOf(i int) sources  { return readSources(v.t, v.folderOf(i)) }

// buildOn returns a stripped program that a customer built on their copy.
func (v *sourceVendor) buildOn(i int, arch string) []byte {
	app := filepath.Join(v.dir, "app")
	env := []string{"GOOS=linux", "GOARCH=" + arch, "CGO_ENABLED=0"}
	marktest.Go(v.t, v.folderOf(i), env, "build", "-trimpath", "-ldflags=-s -w", "-o", app, ".")
	data, err := os.ReadFile(app)
	v.check(err)
	return data
}

// A leakSum is the digest of a leak.
type leakSum [sha256.Size]byte

// An outcome is what a leak gave with the whole ledger, and without the leakers' lines.
type outcome struct{ with, without []extract.Finding }

// evaluate scans a leak, and counts the result. A candidate counts as naming its
// customer, and not as traced.
func (v *sourceVendor) evaluate(row *sourceRow, leak []byte, guilty []int) {
	sum := leakSum(sha256.Sum256(leak))
	found, ok := v.outcomes[sum]
	if !ok {
		found = outcome{v.scan(leak, "ledger.jsonl"), v.scan(leak, "without.jsonl")}
		v.outcomes[sum] = found
	}

	traced := false
	wrong := false
	for _, f := range found.with {
		isGuilty := slices.ContainsFunc(guilty, func(i int) bool { return f.Text == customerName(i) })
		wrong = wrong || !isGuilty
		if isGuilty && f.Reason == "" {
			traced = true
			row.fewest = min(cmp.Or(row.fewest, f.Ledger.Order.Counted), f.Ledger.Order.Counted)
		}
	}
	row.leaks++
	if traced {
		row.traced++
	}
	if wrong {
		row.wrong++
	}
	if len(found.without) > 0 {
		row.wrongWithout++
	}
}

// scan returns the findings that one of the vendor's ledgers gives for a leak.
func (v *sourceVendor) scan(leak []byte, ledgerName string) []extract.Finding {
	opts := extract.Options{Ledgers: []string{filepath.Join(v.dir, ledgerName)}, Stdin: bytes.NewReader(leak)}
	r, err := extract.Scan(v.t.Context(), []string{"-"}, opts)
	v.check(err)
	if len(r.Skipped) > 0 {
		v.t.Fatalf("skipped %v", r.Skipped)
	}
	return slices.DeleteFunc(slices.Concat(r.Marks, r.Candidates), func(f extract.Finding) bool { return f.Ledger == nil })
}

// leaveOut writes without.jsonl, which is the ledger less some customers' lines.
func (v *sourceVendor) leaveOut(customers ...int) {
	var kept strings.Builder
	for i, line := range v.lines {
		if !slices.Contains(customers, i) {
			kept.WriteString(line)
		}
	}
	marktest.Write(v.t, filepath.Join(v.dir, "without.jsonl"), kept.String())
}

// sources are the Go files of a module, by their paths.
type sources map[string]string

func readSources(t *testing.T, dir string) sources {
	files := sources{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(name) != ".go" {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func (s sources) tar(t *testing.T) []byte {
	var data bytes.Buffer
	w := tar.NewWriter(&data)
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if err := w.WriteHeader(&tar.Header{Name: name, Size: int64(len(s[name])), Mode: 0o644}); err != nil {
			t.Fatal(err)
		}
		w.Write([]byte(s[name])) // an error shows in Close
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

// splitFuncs returns the functions of a file, and the text around them, which has one more part.
func splitFuncs(src string) (funcs, around []string) {
	done := int32(0)
	for _, f := range shape.Read([]byte(src)).Funcs {
		start := f.Tokens[0].Start
		end := f.Tokens[len(f.Tokens)-1].End
		around = append(around, src[done:start])
		funcs = append(funcs, src[start:end])
		done = end
	}
	return funcs, append(around, src[done:])
}

// withFuncs returns the files after change has had its way with the functions of each.
func (s sources) withFuncs(change func(file string, funcs []string)) sources {
	changed := sources{}
	for _, name := range slices.Sorted(maps.Keys(s)) {
		funcs, around := splitFuncs(s[name])
		change(name, funcs)
		var src strings.Builder
		for i, f := range funcs {
			src.WriteString(around[i] + f)
		}
		changed[name] = src.String() + around[len(funcs)]
	}
	return changed
}

// renamed returns the files with every name changed, no comments, and other paths.
func (s sources) renamed() sources {
	rename := func(name string) string { return fmt.Sprintf("n%x", crc32.ChecksumIEEE([]byte(name))) }
	changed := sources{}
	for name, src := range s {
		var out strings.Builder
		var tokens scanner.Scanner
		tokens.Init(token.NewFileSet().AddFile("", -1, len(src)), []byte(src), nil, 0)
		for _, tok, literal := tokens.Scan(); tok != token.EOF; _, tok, literal = tokens.Scan() {
			if tok == token.IDENT {
				literal = rename(literal)
			}
			out.WriteString(cmp.Or(literal, tok.String()))
			out.WriteByte(' ')
		}
		changed["internal/"+rename(filepath.Dir(name))+"/"+rename(name)+".go"] = out.String()
	}
	return changed
}

// A sourceLeaker is a customer who has their own copy, and a friend's.
type sourceLeaker struct {
	*sourceVendor
	own, friend sources
	random      *rand.Rand
}

// edit adds a statement to a fifth of the functions.
func (l sourceLeaker) edit() sources {
	return l.own.withFuncs(func(_ string, funcs []string) {
		for i, f := range funcs {
			if l.random.IntN(5) == 0 {
				funcs[i] = strings.TrimSuffix(f, "}") + "\n\tpanic(0)\n}"
			}
		}
	})
}

// half returns half of the files. One time in ten it is the half with the fewest pairs.
func (l sourceLeaker) half() sources {
	names := slices.Clone(l.poorest)
	if l.random.IntN(10) > 0 {
		l.random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	}
	half := sources{}
	for _, name := range names[:len(names)/2] {
		half[name] = l.own[name]
	}
	return half
}

// mix tosses a coin for each pair in which the two copies differ.
func (l sourceLeaker) mix() sources {
	return l.own.withFuncs(func(file string, funcs []string) {
		theirs, _ := splitFuncs(l.friend[file])
		for i := 0; i < len(funcs); i++ {
			if funcs[i] == theirs[i] {
				continue
			}
			if l.random.IntN(2) == 0 {
				copy(funcs[i:i+2], theirs[i:])
			}
			i++ // past the second of the pair
		}
	})
}
