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
			pkgs[dir] = &program.Package{Path: dir, Name: path.Base(dir), Imports: []string{dir}, Initialised: !has("leaf")}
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
				Startup: true, Spare: true, Empty: true, New: true, Conditional: has("conditional"),
			})
			if has("generated") {
				p.Funcs = p.Funcs[:len(p.Funcs)-1]
			}
		}
		f := &program.Func{
			ID: program.FuncID{Pkg: dir, Name: words[1]}, Pkg: p, File: files[words[0]], Size: 100, Work: lightWork * rank(!has("light")),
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
			name += strings.Repeat("?", rank(at.Branch != nil)) + strings.Repeat("!", len(at.Warnings))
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
