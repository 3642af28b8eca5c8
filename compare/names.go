package compare

import (
	"cmp"
	"go/token"
	"maps"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/machine/pcln"
)

// The rule for programs. A name that a package shares with a folder of the origin
// scores points.
const (
	// These are for a name that the subtracted code does not declare. Two libraries
	// for one job often export the same names, so those score less.
	fullPoints     = 4 // it is unexported, or is on the same line in both
	exportedPoints = 3

	// An exported method may be dictated by an interface, if the subtracted code has the
	// name of either the method or its type. It scores one, and all such together at most this.
	maxUsualPoints = 4

	candidatePoints = 12
	findingPoints   = 16

	// plainPoints is enough however many other functions lie among the shared ones.
	plainPoints = 48
)

// A namesake is a package in a program, and the functions in it that have the names of
// those in one folder of the origin.
type namesake struct {
	pairs []Pair

	// dense has the names that lie among few others: in source files of which they are
	// at least half, or inlined in a package that has such a file.
	dense []string

	// onSameLine has the names that are on the same line of their file in both.
	onSameLine map[string]bool
}

// A linked is a function in a program.
type linked struct {
	// addrs has the entries of its code and of the wrappers that have its name. It is
	// empty if the function was inlined wherever it is called.
	addrs []uint64

	source string
	line   int
}

// matchNames finds the origin's packages in a program, under whatever import paths.
func (s *suspect) matchNames(f *file, table *pcln.Table, builds []*debug.BuildInfo) {
	for importPath, funcs := range linkedPackages(table) {
		switch owner := s.moduleOf(importPath, builds); {
		case owner == "" && isStandard(importPath):
			// These are known even where Go's source is not installed.
			s.c.locked(func() {
				for name := range funcs {
					s.c.commonNames.add(name)
				}
			})
		case s.origin.own.has(owner):
			s.noteUse(dependency{Path: owner}, f)
		case !s.origin.foreign.has(owner):
			s.matchPackage(f, table, importPath, funcs)
		}
	}
}

// linkedPackages returns the functions of a program, by import path and then by name.
func linkedPackages(table *pcln.Table) map[string]map[string]*linked {
	packages := map[string]map[string]*linked{}
	add := func(symbol string, addrs ...uint64) {
		d, ok := pcln.ParseSymbol(symbol)
		if !ok {
			return
		}
		name := strings.TrimPrefix(d.Receiver+"."+d.Name, ".")
		if packages[d.Package] == nil {
			packages[d.Package] = map[string]*linked{}
		}
		funcs := packages[d.Package]
		if funcs[name] == nil {
			funcs[name] = &linked{}
		}
		funcs[name].addrs = append(funcs[name].addrs, addrs...)
	}
	for fn := range table.Funcs() {
		add(fn.Symbol, fn.Addr)
	}
	for symbol := range table.Symbols() {
		add(symbol)
	}
	return packages
}

// moduleOf returns the module that a package of a program is from, or "" if that is
// not known. For a module that was replaced by one of the origin's, it returns the latter.
func (s *suspect) moduleOf(importPath string, builds []*debug.BuildInfo) string {
	var longest debug.Module
	for _, build := range builds {
		if importPath == "main" {
			return build.Main.Path
		}
		for _, m := range append([]*debug.Module{&build.Main}, build.Deps...) {
			if isIn(importPath, m.Path) && len(m.Path) > len(longest.Path) {
				longest = *m
			}
		}
	}
	if longest.Replace != nil && s.origin.own.has(longest.Replace.Path) {
		return longest.Replace.Path
	}
	return cmp.Or(longest.Path, s.origin.own.ownerOf(importPath))
}

// standardFolders are those at the top of Go's own source. A module's path need not
// have a dot, so that does not tell.
var standardFolders = strings.Fields(`archive bufio bytes cmd cmp compress container context crypto database debug
	embed encoding errors expvar flag fmt go hash html image index internal io iter log maps math mime net os path
	plugin reflect regexp runtime slices sort strconv strings structs sync syscall testing text time unicode unique
	vendor weak`)

func isStandard(importPath string) bool {
	top, _, _ := strings.Cut(importPath, "/")
	return slices.Contains(standardFolders, top)
}

// matchPackage keeps a namesake for each folder of the origin that has enough of the
// package's names. Each name goes to one folder, and the folder with the most goes first.
func (s *suspect) matchPackage(f *file, table *pcln.Table, importPath string, funcs map[string]*linked) {
	const fewest = candidatePoints / fullPoints
	byFolder := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(funcs)) {
		for folder := range s.origin.declared[name] {
			byFolder[folder] = append(byFolder[folder], name)
		}
	}
	folders := slices.SortedFunc(maps.Keys(byFolder), func(a, b string) int {
		return cmp.Or(len(byFolder[b])-len(byFolder[a]), cmp.Compare(a, b))
	})
	if len(folders) == 0 || len(byFolder[folders[0]]) < fewest {
		return
	}
	locate(table, funcs)

	taken := map[string]bool{}
	for _, folder := range folders {
		names := slices.DeleteFunc(byFolder[folder], func(name string) bool { return taken[name] || funcs[name] == nil })
		if len(names) < fewest {
			continue
		}
		n := &namesake{dense: denseNames(names, funcs), onSameLine: map[string]bool{}}
		for _, name := range names {
			taken[name] = true
			n.onSameLine[name] = s.origin.present[site{lineage{folder, name}, funcs[name].line}]
			place := f.place(name, funcs[name].line)
			place.Package = importPath
			place.Source = funcs[name].source
			n.pairs = append(n.pairs, Pair{Suspect: place, Origin: s.origin.declared[name][folder].place()})
		}
		if len(n.dense) >= fewest || len(names)*fullPoints >= plainPoints {
			s.c.locked(func() { s.packages = append(s.packages, n) })
		}
	}
}

// locate gives functions their files and lines, if they have code of their own. It deletes
// those that are only wrappers: a type that embeds one of the origin's has one for each method.
func locate(table *pcln.Table, funcs map[string]*linked) {
	for name, fn := range funcs {
		for _, addr := range fn.addrs {
			if _, source, line := table.Lookup(addr); source != "<autogenerated>" {
				fn.source = source
				fn.line = line
				break
			}
		}
		if len(fn.addrs) > 0 && fn.source == "" {
			delete(funcs, name)
		}
	}
}

// denseNames returns those of names that belong in [namesake.dense].
func denseNames(names []string, funcs map[string]*linked) []string {
	// By source file, with "" for the functions that have none.
	all := map[string]int{}
	for _, fn := range funcs {
		all[fn.source]++
	}
	shared := map[string][]string{}
	for _, name := range names {
		shared[funcs[name].source] = append(shared[funcs[name].source], name)
	}
	var dense []string
	for source, list := range shared {
		if source != "" && 2*len(list) >= all[source] {
			dense = append(dense, list...)
		}
	}
	if len(dense) > 0 || 2*len(names) >= len(funcs) {
		dense = append(dense, shared[""]...)
	}
	return dense
}

// judge returns the namesake's pairs as findings, as candidates, or not at all.
func (n *namesake) judge(common commonNames) []Pair {
	var all []string
	for _, p := range n.pairs {
		all = append(all, p.Suspect.Function)
	}
	points := n.score(n.dense, common)
	switch {
	case points >= findingPoints, n.score(all, common) >= plainPoints:
		return n.pairs
	case points < candidatePoints:
		return nil
	}
	candidates := slices.Clone(n.pairs)
	for i := range candidates {
		candidates[i].Reason = tooFewShared
	}
	return candidates
}

// score returns the points of some of the namesake's names.
func (n *namesake) score(names []string, common commonNames) int {
	points := 0
	usual := 0
	for _, name := range names {
		receiver, method, isMethod := strings.Cut(name, ".")
		isExported := token.IsExported(cmp.Or(method, name))
		switch {
		case common[name]:
		case !isExported, n.onSameLine[name]:
			points += fullPoints
		case isMethod && (common[receiver+"."] || common["."+method]):
			usual++
		default:
			points += exportedPoints
		}
	}
	return points + min(usual, maxUsualPoints)
}

// commonNames has the functions and methods that the subtracted code declares, as "F"
// and "T.M". It also has the halves of a method's name, as "T." and ".M".
type commonNames map[string]bool

func (c commonNames) add(name string) {
	c[name] = true
	if receiver, method, isMethod := strings.Cut(name, "."); isMethod {
		c[receiver+"."] = true
		c["."+method] = true
	}
}
