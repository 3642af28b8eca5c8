package place

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/write/program"
)

// facts makes a program from lines such as "lib/a.go F hot calls:lib.g". A
// package is named for its folder, and imports the packages that it calls.
func facts(lines ...string) *program.Program {
	prog := &program.Program{Calls: program.CallGraph{}}
	pkgs, files := map[string]*program.Package{}, map[string]*program.File{}
	for _, line := range lines {
		words := strings.Fields(line)
		name, _, _ := strings.Cut(words[0], "/")
		if pkgs[name] == nil {
			pkgs[name] = &program.Package{Path: name, Name: name, Imports: []string{name}}
			prog.Named = append(prog.Named, pkgs[name])
		}
		p := pkgs[name]
		if files[words[0]] == nil {
			files[words[0]] = &program.File{Path: words[0]}
			p.Files = append(p.Files, files[words[0]])
		}
		has := func(word string) bool { return slices.Contains(words[2:], word) }
		f := &program.Func{
			ID: program.FuncID{Pkg: name, Name: words[1]}, Pkg: p, File: files[words[0]], Work: lightWork,
			Startup: words[1] == "main" || words[1] == "init", Hot: has("hot"), Inlinable: has("inlinable"),
			MayAllocate: has("allocates"), Conditional: has("conditional"),
		}
		if has("barred") {
			f.Barred = "it is barred"
		}
		p.Funcs, prog.Calls[f.ID] = append(p.Funcs, f), new(program.Node)
		for _, word := range words[2:] {
			if callee, ok := strings.CutPrefix(word, "calls:"); ok {
				path, name, _ := strings.Cut(callee, ".")
				prog.Calls[f.ID].Uses = append(prog.Calls[f.ID].Uses, program.Use{Callee: program.FuncID{Pkg: path, Name: name}, Link: program.Linked})
				if !slices.Contains(p.Imports, path) {
					p.Imports = slices.Insert(p.Imports, 0, path)
				}
			}
		}
	}
	if pkgs["main"] != nil {
		prog.Mains = append(prog.Mains, pkgs["main"])
	}
	return prog
}

func summary(placed []Placement, skipped []program.Skip) string {
	var words []string
	for _, at := range placed {
		words = append(words, at.Host.ID.Pkg+"."+at.Host.ID.Name+strings.Repeat("!", len(at.Warnings)))
	}
	for _, s := range skipped {
		words = append(words, fmt.Sprintf("(%s: %s)", s.Package, s.Reason))
	}
	return strings.Join(words, " ")
}

// In want, hosts are in the order of their graphs, with a "!" for each warning.
func TestInSource(t *testing.T) {
	for _, c := range []struct {
		name  string
		facts []string
		req   Request
		want  string
	}{
		{"start-up code is cheapest", []string{"main/a.go f", "main/a.go main calls:main.f"}, Request{Graphs: 1}, "main.main"},
		{"cold before hot", []string{"lib/a.go Hot hot", "lib/a.go Cold"}, Request{Graphs: 1}, "lib.Cold"},
		{"hot before inlined", []string{"lib/a.go Small inlinable", "lib/a.go Hot hot"}, Request{Graphs: 1}, "lib.Hot"},
		{"a file that every build has", []string{"lib/a.go A conditional", "lib/b.go B hot"}, Request{Graphs: 1}, "lib.B"},
		{"or else a warning", []string{"lib/a.go A conditional"}, Request{Graphs: 1}, "lib.A!"},
		{"what the program links", []string{"lib/a.go Unused", "lib/a.go Used hot", "main/a.go main calls:lib.Used"}, Request{Graphs: 1}, "lib.Used main.main"},
		{"never a barred function", []string{"lib/a.go A barred"}, Request{Graphs: 1}, "(lib: no function can be a host (A: it is barred))"},
		{"-func overrides harm", []string{"lib/a.go A", "lib/a.go B inlinable allocates"}, Request{Graphs: 1, Func: "B"}, "lib.B!"},
		{"pieces are spread", []string{"lib/a.go A", "lib/a.go B", "lib/b.go C hot"}, Request{Graphs: 4}, "lib.A lib.B lib.C lib.C"},
	} {
		if got := summary(InSource(facts(c.facts...), c.req)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestInBuild(t *testing.T) {
	prog := facts("main/a.go main calls:lib.A calls:lib.B calls:lib.C", "lib/a.go A", "lib/b.go B", "lib/b.go C allocates", "lib/b.go Unused")
	main, a := prog.Named[0].Funcs[0], prog.Named[1].Funcs[0]
	for _, c := range []struct {
		name string
		req  Request
		want string
	}{
		{"one copy for the whole program", Request{Graphs: 1}, "main.main"},
		{"only what is linked and unharmed", Request{Graphs: 4}, "main.main lib.A lib.B main.main"},
		{"not a host that failed", Request{Graphs: 1, Avoid: map[*program.Func]bool{main: true, a: true}}, "lib.B"},
		{"only what is missing", Request{Graphs: 2, Existing: []Placement{{Host: a, Index: 1, Existing: true}}}, "main.main lib.A"},
	} {
		placed, _ := InBuild(prog, prog.Mains[0], c.req)
		if got := summary(placed, nil); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
