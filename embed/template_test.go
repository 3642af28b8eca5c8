package embed

import (
	"reflect"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

const emptyMain = "package main\n\nfunc main() {}\n"

// testBuilder returns a Builder of the program in opts.Dir, and its request for a value.
func testBuilder(t *testing.T, opts Options, value string) (*Builder, request) {
	t.Helper()
	b, err := NewBuilder(t.Context(), nil, BuildOptions{Options: opts})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b, requestFor(t, b, value)
}

func requestFor(t *testing.T, b *Builder, value string) request {
	t.Helper()
	v, err := mark.ParseNumber(value)
	if err != nil {
		t.Fatal(err)
	}
	r, err := b.req.withValue(v)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func templateFor(t *testing.T, b *Builder, r request) *template {
	t.Helper()
	linked, err := b.copyTemplate(t.Context(), r, target{main: b.build.Mains[0], dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	return linked
}

func TestModeOfACopy(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{"main.go": emptyMain})
	keyed := Options{Dir: dir, Key: marktest.Key(0)}

	b, r := testBuilder(t, Options{Dir: dir}, "12")
	if templateFor(t, b, r).mode != compiled {
		t.Error("a plain mark is not compiled in")
	}

	b, r = testBuilder(t, keyed, "12")
	first := templateFor(t, b, r)
	if first.mode != stamped {
		t.Error("a keyed mark is not stamped")
	}
	if templateFor(t, b, requestFor(t, b, "13")) != first {
		t.Error("a second value got a link of its own")
	}

	v, _ := mark.ParseNumber("12")
	plan, err := Prepare(t.Context(), v, nil, keyed)
	if err != nil {
		t.Fatal(err)
	}
	if err := plan.Write(t.Context()); err != nil {
		t.Fatal(err)
	}
	b, r = testBuilder(t, keyed, "12")
	if templateFor(t, b, r).mode != compiled {
		t.Error("source that holds pieces under the key was given blanks")
	}
}

// The hosts and their code decide where every function lies. A copy that is built
// again with symbols, to debug a crash, must have them at the same addresses.
func TestHostsDoNotDependOnLinkerFlags(t *testing.T) {
	t.Parallel()
	dir := marktest.Program(t, "tally")
	var choices []choice
	for _, flag := range []string{"-ldflags=-s -w", "-ldflags="} {
		b, r := testBuilder(t, Options{Dir: dir, Key: marktest.Key(0), Flags: []string{flag}}, "12")
		r = r.in(stamped)
		search, err := b.newHostSearch(r, b.build.Mains[0])
		if err != nil {
			t.Fatal(err)
		}
		d, _, err := search.next(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		choices = append(choices, r.newChoice(d))
	}
	if len(choices[0].Files) == 0 || !reflect.DeepEqual(choices[0], choices[1]) {
		t.Errorf("the hosts or their code differ:\n%+v\n%+v", choices[0].Hosts, choices[1].Hosts)
	}
}

func TestSearchWidensUntilNoHostIsLeft(t *testing.T) {
	t.Parallel()
	dir := marktest.Module(t, map[string]string{
		"main.go":    "package main\n\nimport _ \"m/lib\"\n\nfunc main() {}\n",
		"lib/lib.go": "package lib\n\nfunc init() { println() }\n",
	})
	b, r := testBuilder(t, Options{Dir: dir}, "12")
	search, err := b.newHostSearch(r, b.build.Mains[0])
	if err != nil {
		t.Fatal(err)
	}
	var packages []string
	for range 10 {
		d, found, err := search.next(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		if !found {
			if got := slices.Compact(packages); !slices.Equal(got, []string{"m", "m/lib"}) {
				t.Errorf("the hosts came from %q", got)
			}
			return
		}
		packages = append(packages, d.placed[0].Host.ID.Pkg)
		search.exclude(d, []int{0})
	}
	t.Errorf("the search does not end; it picked hosts in %q", packages)
}
