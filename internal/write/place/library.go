package place

import (
	"cmp"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// serveLibrary meets the two needs of a library: every entry must lead to enough
// graphs, and its main file must hold enough. The second is waived for a library
// whose imports already give every entry enough pieces of a keyed mark.
func (p *placer) serveLibrary(r *root) {
	if r.principal {
		p.serveMainFile(r)
	}
	p.serveEntries(r)

	inImports := slices.DeleteFunc(p.placedIn(r), func(at Placement) bool { return at.Host.Pkg == r.pkg })
	importsHaveEnough := p.shortEntries(r, inImports).isEmpty()
	if !importsHaveEnough || p.Graphs == 1 {
		p.serveMainFile(r)
	}
}

// serveMainFile puts enough graphs in the library's main file: the one with the
// most of its core, among those with the safest hosts. It prefers the core's own
// functions to an init, if they are cheap.
func (p *placer) serveMainFile(r *root) {
	hosts := p.candidates(r, inPackage(r.pkg))
	if len(hosts) == 0 {
		return
	}
	mainFile := slices.MinFunc(hosts, func(a, b *program.Func) int {
		saferFirst := cmp.Compare(r.risk(a), r.risk(b))
		heavierFirst := cmp.Compare(r.fileWeight[b.File], r.fileWeight[a.File])
		return cmp.Or(saferFirst, heavierFirst)
	}).File

	inMainFile := func(f *program.Func) bool { return f.File == mainFile }
	isCheapCore := func(f *program.Func) bool { return !f.Startup && p.price(f) <= heavy }
	p.fill(r, p.enough(), inMainFile, isCheapCore)
}

// serveEntries adds graphs until every entry of the library leads to enough of
// them. Each goes in a host to which all the entries that are still short lead.
// An init is always such a host, and here it is taken even if that changes the
// order of initialisation.
func (p *placer) serveEntries(r *root) {
	candidates := p.candidates(r, anyFunc)
	for {
		placed := p.reliable(r, r.leastRisk(candidates))
		short := p.shortEntries(r, placed)
		if short.isEmpty() {
			return
		}
		var hosts []*program.Func
		for _, f := range candidates {
			if r.reach.of(f).covers(short) {
				hosts = append(hosts, f)
			}
		}
		if len(hosts) == 0 {
			return
		}
		host := p.best(r, hosts, inPackage(r.pkg))

		// Take the graph that the fewest of the short entries have already.
		leadTo := p.entriesByGraph(r, placed)
		index := p.nextGraph(r, func(index int) int { return short.intersection(leadTo[index]).size() })
		p.add(p.newPlacement(r, host, index))

		// No safer candidate would do. Drop those, or the next round would not
		// rely on this host, and the loop would never end.
		candidates = slices.DeleteFunc(candidates, func(f *program.Func) bool { return r.risk(f) < r.risk(host) })
	}
}

// entriesByGraph returns, for each graph of the mark, the entries of r that lead
// to a copy of it among placed.
func (p *placer) entriesByGraph(r *root, placed []Placement) []entrySet {
	leadTo := make([]entrySet, p.Graphs)
	for _, at := range placed {
		leadTo[at.Index] = leadTo[at.Index].union(r.reach.of(at.Host))
	}
	return leadTo
}

// shortEntries returns the entries of r that lead to too few of the placed graphs
// for the mark to be read.
func (p *placer) shortEntries(r *root, placed []Placement) entrySet {
	leadTo := p.entriesByGraph(r, placed)
	var short entrySet
	for entry := range r.reach.all.size() {
		graphs := 0
		for _, entries := range leadTo {
			if entries.has(entry) {
				graphs++
			}
		}
		if graphs < p.enough() {
			short = short.with(entry)
		}
	}
	return short
}

// A Reach says how well a library is marked.
type Reach struct {
	Package  string
	Exported int      // its exported functions and methods
	Missed   []string // those that a program might call and hold no readable mark
}

// Reaches returns how well the placed graphs mark each library that others can import.
func Reaches(prog *program.Program, req Request, placed []Placement) []Reach {
	p := &placer{Request: req, placed: placed}
	var reaches []Reach
	for _, r := range sourceRoots(prog, req.Func != "") {
		if !r.library || len(r.pkg.Entries) == 0 {
			continue
		}
		short := p.shortEntries(r, p.placedIn(r))
		reach := Reach{Package: r.pkg.Path, Exported: len(r.pkg.Entries)}
		for i, id := range r.pkg.Entries {
			if short.has(i) {
				reach.Missed = append(reach.Missed, id.Name)
			}
		}
		reaches = append(reaches, reach)
	}
	return reaches
}
