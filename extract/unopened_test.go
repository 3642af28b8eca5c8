package extract_test

import (
	"bytes"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

func TestUnopened(t *testing.T) {
	key, other := marktest.Key(0), marktest.Key(1)
	read := func(key *mark.Key, functions ...string) *extract.Result {
		return scan(t, extract.Options{Key: key, Stdin: strings.NewReader(strings.Join(functions, ""))}, "-")
	}
	whole := pieces(key, 77)
	id := read(key, whole...).Marks[0].ID
	var damaged []string
	for _, p := range whole {
		damaged = append(damaged, regexp.MustCompile(`( \+ 40\n)if .*\ngoto .*\n}\n`).ReplaceAllString(p, "$1"))
	}
	for name, c := range map[string]struct {
		result *extract.Result
		want   []extract.Unopened
	}{
		"its own key":           {read(key, whole...), nil},
		"no key":                {read(nil, whole...), []extract.Unopened{{Path: "-", ID: id, Found: 6, Total: 6}}},
		"another key":           {read(other, whole...), []extract.Unopened{{Path: "-", ID: id, Found: 6, Total: 6}}},
		"half, twice":           {read(nil, slices.Repeat(whole[3:], 2)...), []extract.Unopened{{Path: "-", ID: id, Found: 3, Total: 6}}},
		"an edit in each piece": {read(nil, damaged...), []extract.Unopened{{Path: "-", ID: id, Found: 6, Total: 6}}},
		"too few":               {read(nil, whole[:2]...), []extract.Unopened{{Path: "-", Found: 2}}},
		"beside an opened mark": {read(other, slices.Concat(pieces(other, 5), whole)...), []extract.Unopened{{Path: "-", ID: id, Found: 6, Total: 6}}},
	} {
		if !slices.Equal(c.result.Unopened, c.want) || len(c.result.Candidates) > 0 {
			t.Errorf("%s: got %+v and the candidates %v, want %+v", name, c.result.Unopened, values(c.result.Candidates), c.want)
		}
	}
}

// One piece each of many values in one group leaves more sets than Join tries.
func TestSearchThatGivesUpSaysSo(t *testing.T) {
	t.Parallel()
	key := marktest.Key(0)
	var functions []string
	for w := int64(0); len(functions) < 96; w++ {
		v, _ := mark.Number(big.NewInt(w))
		if group := new(big.Int).Rsh(key.Split(v)[0].Int(), 64).Uint64() & 31; group == 0 {
			functions = append(functions, pieces(key, w)[len(functions)%6])
		}
	}
	for n, gaveUp := range map[int]bool{6: false, 96: true} {
		r := scan(t, extract.Options{Key: key, Stdin: strings.NewReader(strings.Join(functions[:n], ""))}, "-")
		wantMarks(t, r)
		if len(r.Candidates) != 1 {
			t.Fatalf("%d pieces give %d candidates", n, len(r.Candidates))
		}
		if c := r.Candidates[0]; c.GaveUp != gaveUp || strings.Contains(c.Reason, "gave up") != gaveUp {
			t.Errorf("%d pieces: GaveUp is %v, and the reason is %q", n, c.GaveUp, c.Reason)
		}
	}
}

func TestMaster(t *testing.T) {
	for _, target := range []string{"linux-amd64", "darwin-arm64"} {
		r := scan(t, extract.Options{Key: marktest.Key(0), Stdin: bytes.NewReader(marktest.Master(t, target))}, "-")
		wantMarks(t, r)
		if !slices.Equal(r.Masters, []string{"-"}) || len(r.Unopened) > 0 {
			t.Errorf("%s: got the masters %v, and %+v", target, r.Masters, r.Unopened)
		}
	}
}
