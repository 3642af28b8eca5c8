package overlap

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/shape"
)

// code returns the first function in src.
func code(src string) *Code { return NewCode([]byte(src), &shape.Read([]byte(src)).Funcs[0]) }

const sample = `func spread(rows [][]int, limit int) (low, high int) {
	for i, row := range rows {
		if len(row) == 0 || i > limit {
			continue
		}
		sum := row[0] * weights[i%len(weights)]
		// here
		for _, cell := range row[1:] {
			sum += cell << 2
		}
		low, high = min(low, sum), max(high, sum-1)
	}
	return low / limit, high
}`

func weigh(a, b string) Overlap { return new(Scale).Weigh(code(a), code(b), Align(code(a), code(b))) }

func TestRenamingCostsNothing(t *testing.T) {
	same := weigh(sample, sample)
	renamed := weigh(sample, strings.NewReplacer("rows", "a", "row", "b", "sum", "c", "limit", "d").Replace(sample))
	if length := code(sample).Len(); same.Tokens != length || same.Same != length || same.Weight < length*3/4 {
		t.Errorf("a function of %d tokens has %+v with itself", length, same)
	}
	if renamed.Weight != same.Weight || renamed.Same >= same.Same {
		t.Errorf("renamed, it has %+v, and with itself %+v", renamed, same)
	}
}

func TestNamesInAnotherPatternWeighLess(t *testing.T) {
	mixed := strings.NewReplacer("i > limit", "low > high", "sum += cell", "i += rows", "(low, sum)", "(row, i)", "low / limit", "sum / cell").Replace(sample)
	if got, whole := weigh(sample, mixed).Weight, weigh(sample, sample).Weight; got > whole*2/3 {
		t.Errorf("the same shape with other data flow weighs %d of %d", got, whole)
	}
}

func TestAddedStatementPartsTwoRuns(t *testing.T) {
	added := strings.Replace(sample, "// here", "defer log()", 1)
	o := weigh(sample, added)
	if len(o.Runs) != 2 || o.Tokens != code(sample).Len() || o.Runs[1].B-o.Runs[1].A != 4 {
		t.Errorf("got %+v", o)
	}
}

func TestRepetitionCountsOnce(t *testing.T) {
	checks := "func f() error {\n" + strings.Repeat("if err := step(ctx); err != nil { return err }\n", 100) + "}"
	if o := weigh(checks, checks); o.Weight > 30 {
		t.Errorf("a row of error checks weighs %d", o.Weight)
	}
}

func TestWithout(t *testing.T) {
	drop := make([]bool, 40)
	drop[15] = true
	drop[35] = true
	if got, want := Without([]Run{{0, 5, 40}}, drop), []Run{{0, 5, 15}, {16, 21, 19}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The original must be found among many functions that have a part of it, and among its own versions.
func TestIndex(t *testing.T) {
	var groups [][]*Code
	var versions []*Code
	for i := range 200 {
		tail := strings.Repeat("x--\n", i%20) + strings.Repeat("go g()\n", i/20)
		groups = append(groups, []*Code{code(sample[:strings.Index(sample, "sum :=")] + tail + "}}")})
		versions = append(versions, code(strings.Replace(sample, "// here", fmt.Sprintf("x <- %d\n%s", i, tail), 1)))
	}
	groups = append(groups, slices.Insert(versions, 150, code(sample)))
	renamed := code(strings.ReplaceAll(sample, "sum", "total"))
	if got := NewIndex(groups).Candidates(renamed); len(got) == 0 || got[0] != (Candidate{200, 150}) {
		t.Errorf("the candidates are %v", got)
	}
}

func FuzzAlign(f *testing.F) {
	f.Add(sample, strings.Replace(sample, "// here", sample[strings.Index(sample, "if len"):strings.Index(sample, "sum :=")], 1))
	f.Add(strings.Repeat("1, 2, x, ", 90), strings.Repeat("1, 2, x, ", 40)+strings.Repeat("1, x, ", 40))
	f.Fuzz(func(t *testing.T, bodyA, bodyB string) {
		a := code("func f() {" + bodyA)
		b := code("func f() {" + bodyB)
		var last Run
		for _, run := range Align(a, b) {
			isInOrder := run.A >= last.A+last.Len && run.B >= last.B+last.Len
			if !isInOrder || !slices.Equal(a.kinds[run.A:][:run.Len], b.kinds[run.B:][:run.Len]) {
				t.Fatalf("the run %v comes after %v", run, last)
			}
			last = run
		}
	})
}
