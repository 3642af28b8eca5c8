package pcln_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/read/machine/pcln"
)

func TestParseSymbol(t *testing.T) {
	for symbol, want := range map[string]pcln.Decl{
		"main.run":                          {Package: "main", Name: "run"},
		"a.com/b.T.M":                       {Package: "a.com/b", Receiver: "T", Name: "M"},
		"gopkg.in/yaml%2ev3.(*parser).peek": {Package: "gopkg.in/yaml.v3", Receiver: "parser", Name: "peek", Pointer: true},
		"a/b.(*T[go.shape.*c.d/e.F]).init":  {Package: "a/b", Receiver: "T", Name: "init", Pointer: true},
		"a/b.Map[...]":                      {Package: "a/b", Name: "Map"},
		"a/b.F.func1":                       {},
		"a/b.(*T).M.deferwrap1":             {},
		"a/b.T.M-fm":                        {},
		"a/b.F-range1":                      {},
		"a/b.init":                          {},
		"a/b.init.0":                        {},
		"type:.eq.a/b.T":                    {},
		"gogo":                              {},
	} {
		if got, ok := pcln.ParseSymbol(symbol); got != want || ok != (want != pcln.Decl{}) {
			t.Errorf("%s is %+v, %t; want %+v", symbol, got, ok, want)
		}
	}
}

func TestFuncsOfThisTest(t *testing.T) {
	path, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	programs, err := machine.Open(strings.NewReader(string(data)), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	table := programs[0].Lines()
	var tests []string
	for f := range table.Funcs() {
		if d, ok := pcln.ParseSymbol(f.Symbol); ok && strings.HasSuffix(d.Package, "/pcln_test") {
			tests = append(tests, d.Name)
			if name, _, _ := table.Lookup(f.Addr); name != f.Symbol {
				t.Errorf("%s is at the address of %s", f.Symbol, name)
			}
		}
	}
	if want := []string{"TestParseSymbol", "TestFuncsOfThisTest"}; !slices.Equal(tests, want) {
		t.Errorf("the functions are %q, want %q", tests, want)
	}
	if !slices.Contains(slices.Collect(table.Symbols()), "strings.NewReader") {
		t.Error("the symbols lack strings.NewReader, which is inlined")
	}
}
