package compare

import (
	"cmp"
	"go/token"
	"maps"
	"path"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/machine/pcln"
)

// The rule for programs. A name that a package shares with a folder of the origin
// scores points.
const (
	unusualPoints = 4 // for a name that the subtracted code does not declare

	// An exported method of a commonly named type, such as Logger.Debugf, may be
	// dictated by an interface. It scores one, and all such together at most this.
	maxUsualPoints = 8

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
}

// A linked is a function in a program.
type linked struct {
	name string // "F" or "T.M"
	addr uint64 // 0 if it was inlined wherever it is called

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
	add := func(symbol string, addr uint64) {
		d, ok := pcln.ParseSymbol(symbol)
		if !ok {
			return
		}
		name := strings.TrimPrefix(d.Receiver+"."+d.Name, ".")
		if packages[d.Package] == nil {
			packages[d.Package] = map[string]*linked{}
		}
		// A method comes before the wrappers that have its name.
		if packages[d.Package][name] == nil {
			packages[d.Package][name] = &linked{name: name, addr: addr}
		}
	}
	for fn := range table.Funcs() {
		add(fn.Symbol, fn.Addr)
	}
	for symbol := range table.Symbols() {
		add(symbol, 0)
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
	const fewest = candidatePoints / unusualPoints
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
		names := slices.DeleteFunc(byFolder[folder], func(name string) bool { return taken[name] })
		if len(names) < fewest {
			continue
		}
		n := &namesake{dense: denseNames(names, funcs)}
		for _, name := range names {
			taken[name] = true
			place := f.place(name, funcs[name].line)
			place.Package = importPath
			place.Source = funcs[name].source
			n.pairs = append(n.pairs, Pair{Suspect: place, Origin: s.origin.declared[name][folder].place()})
		}
		if len(n.dense) >= fewest || len(names)*unusualPoints >= plainPoints {
			s.c.locked(func() { s.packages = append(s.packages, n) })
		}
	}
}

// locate gives functions their files and lines, if they have code of their own.
func locate(table *pcln.Table, funcs map[string]*linked) {
	for _, fn := range funcs {
		if fn.addr == 0 {
			continue
		}
		if _, source, line := table.Lookup(fn.addr); path.Ext(source) == ".go" {
			fn.source = source
			fn.line = line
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
	points := common.score(n.dense)
	switch {
	case points >= findingPoints, common.score(all) >= plainPoints:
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

// commonNames has the functions and methods that the subtracted code declares, as "F"
// and "T.M", and each type that has a method, as "T.".
type commonNames map[string]bool

func (c commonNames) add(name string) {
	c[name] = true
	if receiver, _, isMethod := strings.Cut(name, "."); isMethod {
		c[receiver+"."] = true
	}
}

// score returns the points of names.
func (c commonNames) score(names []string) int {
	usual := 0
	unusual := 0
	for _, name := range names {
		receiver, method, isMethod := strings.Cut(name, ".")
		switch {
		case c[name]:
		case isMethod && token.IsExported(method) && c[receiver+"."]:
			usual++
		default:
			unusual++
		}
	}
	return unusual*unusualPoints + min(usual, maxUsualPoints)
}
