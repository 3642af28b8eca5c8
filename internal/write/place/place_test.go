package place

import (
	"fmt"
	"go/token"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/write/program"
)

// facts makes a program from lines such as "lib/a.go F hot calls:lib.g". A
// package is named for its folder, and imports the packages that it calls. Its
// functions are heavy unless they are light, and each file could take a new init.
func facts(lines ...string) *program.Program {
	prog := &program.Program{Calls: program.CallGraph{}}
	pkgs, files := map[string]*program.Package{}, map[string]*program.File{}
	for _, line := range lines {
		words := strings.Fields(line)
		has := func(word string) bool { return slices.Contains(words[2:], word) }
		dir := path.Dir(words[0])
		if pkgs[dir] == nil {
			pkgs[dir] = &program.Package{Path: dir, Name: path.Base(dir), Imports: []string{dir}, RunsAtStartup: !has("leaf")}
			prog.Named = append(prog.Named, pkgs[dir])
			if pkgs[dir].Name == "main" {
				prog.Mains = append(prog.Mains, pkgs[dir])
			}
		}
		p := pkgs[dir]
		if files[words[0]] == nil {
			files[words[0]] = &program.File{Path: words[0]}
			p.Funcs = append(p.Funcs, &program.Func{
				ID: program.FuncID{Pkg: dir, Name: "init"}, Pkg: p, File: files[words[0]],
				Startup: true, OnlyMarks: true, Empty: true, New: true, Conditional: has("conditional"),
			})
			if has("generated") {
				p.Funcs = p.Funcs[:len(p.Funcs)-1]
			}
		}
		f := &program.Func{
			ID: program.FuncID{Pkg: dir, Name: words[1]}, Pkg: p, File: files[words[0]], Size: 100, Work: lightWork * oneIf(!has("light")),
			Startup: words[1] == "main" || words[1] == "init", Inlinable: has("inlinable"),
			MayAllocate: has("allocates"), Conditional: has("conditional"), Literals: has("literals"), Tight: has("tight"),
		}
		if has("generated") {
			f.Barred = "it is generated"
		}
		if has("hot") {
			f.Heat = program.HotInLibrary
		} else if has("looped") {
			f.Heat = program.HotInProgram
		}
		if has("cold") {
			f.Cold = []*program.ColdBranch{{Rarity: program.MakesError}}
		}
		if has("export") || p.Name != "main" && token.IsExported(words[1]) {
			p.Entries = append(p.Entries, f.ID)
		}
		p.Funcs, prog.Calls[f.ID] = append(p.Funcs, f), new(program.Node)
		for _, word := range words[2:] {
			if callee, ok := strings.CutPrefix(word, "calls:"); ok {
				path, name, _ := strings.Cut(callee, ".")
				prog.Calls[f.ID].Uses = append(prog.Calls[f.ID].Uses, program.Use{Callee: program.FuncID{Pkg: path, Name: name}, Link: program.Linked})
				if !slices.Contains(p.Imports, path) {
					p.Imports = slices.Insert(p.Imports, 0, path)
				}
				if !f.Conditional {
					p.AlwaysImports = append(p.AlwaysImports, path)
				}
			}
		}
	}
	return prog
}

func find(prog *program.Program, name string) *program.Func {
	for _, p := range prog.Named {
		for _, f := range p.Funcs {
			if !f.New && f.Matches(name) {
				return f
			}
		}
	}
	return nil
}

// summary gives each host, in the order of its first graph, with the indexes of
// its graphs. A new init is "+" and its file. A "?" is a cold branch, and each
// "!" a warning.
func summary(placed []Placement, skipped []program.Skip) string {
	var hosts []*program.Func
	var words []string
	for _, at := range placed {
		if !slices.Contains(hosts, at.Host) {
			name := at.Host.ID.Pkg + "." + at.Host.ID.Name
			if at.Host.New {
				name = "+" + at.Host.File.Path
			}
			name += strings.Repeat("?", oneIf(at.Branch != nil)) + strings.Repeat("!", len(at.Warnings))
			hosts, words = append(hosts, at.Host), append(words, name+":")
		}
		words[slices.Index(hosts, at.Host)] += fmt.Sprint(at.Index)
	}
	for _, s := range skipped {
		words = append(words, fmt.Sprintf("(%s: %.20s)", s.Package, s.Reason))
	}
	return strings.Join(words, " ")
}

func TestInBuild(t *testing.T) {
	for _, c := range []struct {
		name, facts string
		graphs      int
		avoid, want string
	}{
		{"in main if that is as cheap", "main/a.go main calls:lib.A; lib/a.go A", 1, "", "main.main:0"},
		{"sparing main: outside main", "main/a.go main calls:lib.A; lib/a.go A hot cold", 1, "", "lib.A?:0"},
		{"main is enough", "main/a.go main calls:unloaded.A", 6, "", "main.main:012 +main/a.go:345"},
		{"main is not enough", "main/a.go main literals calls:unloaded.A", 6, "", ""},
		{"sparing main: but not at a price", "main/a.go main calls:lib.A; lib/a.go A hot", 1, "", "main.main:0"},
		{"only what is linked and unharmed", "main/a.go main calls:lib.A calls:lib.C; lib/a.go A; lib/b.go C allocates; lib/b.go Unused", 4, "", "main.main:01 lib.A:23"},
		{"half at most in one function", "main/a.go main calls:main.f; main/a.go f hot cold", 6, "", "main.main:012 main.f?:345"},
		{"a new init before a hot function", "main/a.go main calls:main.f; main/a.go f hot", 6, "", "main.main:012 +main/a.go:345"},
		{"but only in package main", "main/a.go main calls:lib.A; lib/a.go A allocates", 18, "", "main.main:012345678 +main/a.go:91011121314151617"},
		{"sparing main: not a host that failed", "main/a.go main calls:lib.A calls:lib.B; lib/a.go A; lib/a.go B", 1, "A", "lib.B:0"},
		{"what a plugin exports", "main/a.go Run export; main/a.go Unused", 1, "", "main.Run:0"},
		{"no literal is renumbered", "main/a.go main literals calls:main.f; main/a.go f", 4, "", "main.main:0 main.f:12 +main/a.go:3"},
	} {
		prog := facts(strings.Split(c.facts, "; ")...)
		placed, _ := InBuild(prog, Request{Graphs: c.graphs, SpareMain: strings.HasPrefix(c.name, "sparing main"), Avoid: map[*program.Func]bool{find(prog, c.avoid): true}})
		if got := summary(placed, nil); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

const (
	// Two of three entries lead to a core with a cold branch.
	partCore = "lib/a.go A light calls:lib.core; lib/a.go B light calls:lib.core; lib/a.go core hot cold; lib/b.go C light"
	oneCore  = "lib/a.go A light calls:lib.core; lib/a.go B light calls:lib.core; lib/a.go core hot cold"
)

func TestInSource(t *testing.T) {
	for _, c := range []struct {
		name, facts string
		graphs      int
		fn, want    string
	}{
		{"start-up code in a program", "main/a.go f; main/a.go main calls:main.f", 1, "", "main.main:0"},
		{"a core that all entries lead to", oneCore, 1, "", "lib.core?:0"},
		{"a second function covers the rest", partCore + " cold", 1, "", "lib.core?:0 lib.C?:0"},
		{"or else a new init", partCore, 1, "", "lib.core?:0 +lib/b.go:0"},
		{"or the one that is there", partCore + "; lib/c.go init", 1, "", "lib.core?:0 lib.init:0"},
		{"each half is enough", partCore, 6, "", "lib.core?:012 +lib/b.go:345"},
		{"a whole set even if half covers all", oneCore, 6, "", "lib.core?:012 +lib/a.go:345"},
		{"but no first init for that", "lib/a.go A light leaf calls:lib.core; lib/a.go B light calls:lib.core; lib/a.go core hot cold", 6, "", "lib.core?:012345"},
		{"only for the promise", "lib/a.go A light leaf; lib/a.go B light", 6, "", "+lib/a.go:012345"},
		{"nothing hot, light or inlined pays", "lib/a.go A light; lib/a.go B hot; lib/a.go C inlinable cold", 1, "", "+lib/a.go:0"},
		{"a loop in a program does not bar a library's host", "lib/a.go A looped", 1, "", "lib.A:0"},
		{"a light host that is the whole library", "lib/a.go A light", 1, "", "lib.A:0"},
		{"a short loop is left as it is", "lib/a.go A cold calls:lib.core; lib/a.go core hot cold tight; lib/a.go B light calls:lib.core; lib/a.go init", 1, "", "lib.A?:0 lib.init:0"},
		{"a file that every build has", "lib/a.go A conditional; lib/b.go B hot", 1, "", "+lib/b.go:0"},
		{"or else a warning", "lib/a.go A conditional", 1, "", "lib.A!:0"},
		{"no host at all", "lib/a.go A generated", 1, "", "(lib: no function can be a)"},
		{"-func overrides harm", "lib/a.go A; lib/a.go B inlinable allocates", 1, "B", "lib.B!:0"},
		{"-func takes every piece", partCore, 6, "core", "lib.core?:012345"},

		{"an importer has enough", partCore + "; lib/sub/a.go S calls:lib.C", 6, "", "lib.core?:012 +lib/b.go:345"},
		{"but for its own plain copy", oneCore + "; lib/sub/a.go S cold calls:lib.A", 1, "", "lib.core?:0 lib/sub.S?:0"},
		{"an import of some builds does not count", partCore + "; lib/sub/a.go S light; lib/sub/b.go s conditional calls:lib.C", 4, "",
			"lib.core?:01 lib/sub.S:01 +lib/b.go:23"},
		{"an imported package stands alone", "lib/a.go A cold calls:lib/sub.S; lib/sub/a.go S light; lib/sub/a.go T light", 6, "", "+lib/sub/a.go:012 lib.A?:345"},
		{"examples and helpers get nothing", oneCore + "; lib/examples/main/a.go main calls:lib.A; lib/internal/test/a.go T", 2, "",
			"lib.core?:0 +lib/a.go:1 (lib/examples/main: it is an example or ) (lib/internal/test: it is an example or )"},
		{"unless they are all there is", "lib/internal/x/a.go A", 1, "", "lib/internal/x.A:0"},
		{"a program gets what it does not link", partCore + "; lib/main/a.go main calls:lib.C", 2, "", "lib.core?:0 lib/main.main:0 +lib/b.go:1"},
		{"and a piece in a library is no reason for more", partCore + "; lib/sub/a.go S cold calls:lib.C; lib/main/a.go main literals calls:lib.C calls:lib/sub.S", 6, "",
			"lib.core?:012 lib/main.main:0 lib/sub.S?:12 +lib/b.go:345"},
		{"and its internal packages need no init", "main/a.go main calls:internal/x.A; internal/x/a.go A light; internal/x/a.go B", 4, "", "main.main:02 internal/x.A:13"},
	} {
		prog, req := facts(strings.Split(c.facts, "; ")...), Request{Graphs: c.graphs, Func: c.fn}
		placed, skipped := InSource(prog, req)
		if got := summary(placed, skipped); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
		for _, reach := range Reaches(prog, req, placed) {
			if len(reach.Missed) > 0 && c.fn == "" && len(placed) > 0 {
				t.Errorf("%s: %s misses %v", c.name, reach.Package, reach.Missed)
			}
		}
		req.Existing = placed
		if again, _ := InSource(prog, req); len(again) != len(placed) {
			t.Errorf("%s: a second run gives %s", c.name, summary(again, nil))
		}
	}
}

func TestOnlyWhatIsMissing(t *testing.T) {
	prog := facts(strings.Split(partCore+"; lib/c.go gone", "; ")...)
	gone := find(prog, "gone")
	gone.Barred = program.NotBuilt
	req := Request{Graphs: 4, Existing: []Placement{{Host: find(prog, "A"), Index: 0}, {Host: find(prog, "C"), Index: 1}, {Host: gone, Index: 2}}}
	if got := Reaches(prog, req, req.Existing[:2])[0]; got.Exported != 3 || !slices.Equal(got.Missed, []string{"A", "B", "C"}) {
		t.Errorf("the reach is %+v", got)
	}
	if got, want := summary(InSource(prog, req)), "lib.A:0 lib.C:1 lib.core?:2 +lib/c.go:3"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
