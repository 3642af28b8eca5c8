// Package place chooses the functions that hold a mark's graphs: its hosts.
//
// It takes the facts of a [program.Program] and returns placements. It reads no
// file and runs nothing, so the same facts always give the same hosts.
//
// Each program, and each library that others can import, is a root. A root has
// needs, and each is met by adding only the graphs that it still lacks. Half of
// a mark's graphs are enough to read it; a plain mark has just one.
//
//   - A program needs all the graphs, in functions that it links.
//   - A library needs enough of them to be linked whichever of its exported
//     functions is called. Those of the packages that it imports count.
//   - A library that needs graphs of its own needs enough in its main file, for
//     those who copy that alone.
//   - The principal library needs all the graphs. Its main file is served first,
//     so one half goes to its core, and the other to where it is sure to be linked.
//
// Three measures decide between functions. A function's risk is how likely a
// build is to leave it out (root.go). Its price is what a mark in it would cost
// at run time (rank.go). Its reach is the set of a library's entries, or exported
// functions, that surely lead to it (reach.go).
package place

import (
	"cmp"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// A Request says what is to be placed.
type Request struct {
	Graphs int    // how many the mark has
	Func   string // the host that the user named, or ""

	// SpareMain prefers hosts outside package main, if they cost the program no more.
	SpareMain bool

	Existing []Placement            // graphs that are in the source, and stay
	Avoid    map[*program.Func]bool // hosts that were tried and did not do
}

// A Placement puts one of the mark's graphs in a host.
type Placement struct {
	Host     *program.Func
	Index    int  // which of the mark's graphs
	Existing bool // it is in the source already

	// The rest is set only for a new one.
	Branch   *program.ColdBranch // where in the host it goes; nil for the top
	Cost     string              // what the program pays
	Warnings []string            // what may go wrong
}

// InSource places a mark in the source of prog's named packages. It also returns
// the packages that are left without one.
func InSource(prog *program.Program, req Request) ([]Placement, []program.Skip) {
	p := newPlacer(req)
	hostIsNamed := req.Func != ""
	roots := sourceRoots(prog, hostIsNamed)

	// Other people's programs may call whatever a library links.
	for _, r := range roots {
		if r.library {
			for _, pkg := range r.pkgs {
				p.exposed[pkg] = true
			}
		}
	}

	for i, r := range roots {
		if r.library && !hostIsNamed {
			p.serveLibrary(r)
		}
		if p.Graphs == 1 {
			p.copyToEachPackage(r, roots[i+1:])
		}
		if !r.library || r.principal || hostIsNamed {
			p.fill(r, p.Graphs, anyFunc, anyFunc)
		}
	}
	return p.sorted(), p.skips(prog.Named, roots)
}

// copyToEachPackage puts a plain mark in each package that r links and that has
// none yet. It leaves out the later roots, which choose their own hosts.
func (p *placer) copyToEachPackage(r *root, later []*root) {
	for _, pkg := range r.pkgs {
		if p.inPkg[pkg] > 0 || isRoot(later, pkg) {
			continue
		}
		p.fill(r, 1, inPackage(pkg), anyFunc)
	}
}

// InBuild places one whole mark in prog's one program.
//
// If prog is only a part of that program, InBuild places nothing unless the part
// has hosts so good that the rest need not be loaded.
func InBuild(prog *program.Program, req Request) ([]Placement, []program.Skip) {
	p := newPlacer(req)
	p.forBuild = true
	r := newRoot(prog, prog.Mains[0])
	p.fill(r, p.Graphs, anyFunc, anyFunc)

	partlyLoaded := len(r.pkgs) < len(r.pkg.Imports)
	if partlyLoaded {
		for _, at := range p.placed {
			if p.isPoorHost(r, at.Host) {
				return nil, nil
			}
		}
	}
	return p.sorted(), p.skips(r.pkgs, []*root{r})
}

// isPoorHost reports whether f, which holds a graph, is so bad a host that more
// packages should be loaded in search of another.
func (p *placer) isPoorHost(r *root, f *program.Func) bool {
	mayBeLeftOut := r.risk(f) > 0
	slowsProgram := p.price(f) >= hot
	holdsOverHalf := p.inFunc[f] > p.enough()
	renumbersLiterals := p.inFunc[f] > 1 && f.Literals
	return mayBeLeftOut || slowsProgram || holdsOverHalf || renumbersLiterals
}

// A placer holds the choices that have been made so far.
type placer struct {
	Request
	forBuild bool                      // the mark lives for one build, which is read back
	exposed  map[*program.Package]bool // other people's programs may call it, in any way

	placed []Placement

	// These count the placements by graph, package, file and function.
	copies []int
	inPkg  map[*program.Package]int
	inFile map[*program.File]int
	inFunc map[*program.Func]int
}

// newPlacer returns a placer that starts from the graphs that are in the source
// already. One that this build leaves out, or whose host is to be avoided, does
// not count.
func newPlacer(req Request) *placer {
	p := &placer{
		Request: req,
		exposed: map[*program.Package]bool{},
		copies:  make([]int, req.Graphs),
		inPkg:   map[*program.Package]int{},
		inFile:  map[*program.File]int{},
		inFunc:  map[*program.Func]int{},
	}
	for _, at := range req.Existing {
		if at.Host.Barred != program.NotBuilt && !req.Avoid[at.Host] {
			p.add(at)
		}
	}
	return p
}

// add records a placement, and counts it.
func (p *placer) add(at Placement) {
	p.placed = append(p.placed, at)
	p.copies[at.Index]++
	p.inPkg[at.Host.Pkg]++
	p.inFile[at.Host.File]++
	p.inFunc[at.Host]++
}

// enough returns how many different graphs are enough to read the mark: half of them.
func (p *placer) enough() int { return (p.Graphs + 1) / 2 }

// A filter picks out some functions.
type filter func(*program.Func) bool

func anyFunc(*program.Func) bool { return true }

func inPackage(pkg *program.Package) filter {
	return func(f *program.Func) bool { return f.Pkg == pkg }
}

// fill adds graphs to the allowed functions of r, until those hold want different
// graphs between them. It takes preferred hosts before others. It adds nothing if
// no allowed function can be a host.
func (p *placer) fill(r *root, want int, allowed, preferred filter) {
	hosts := p.candidates(r, allowed)
	if p.Func == "" {
		// Only serveEntries has a need that is worth a new order of initialisation.
		hosts = slices.DeleteFunc(hosts, p.changesInitOrder)
	}
	if len(hosts) == 0 {
		return
	}

	held := map[int]bool{} // by the graph's index
	for _, at := range p.reliable(r, r.leastRisk(hosts)) {
		if allowed(at.Host) {
			held[at.Index] = true
		}
	}
	isHeld := func(index int) int { return oneIf(held[index]) }
	for len(held) < want {
		index := p.nextGraph(r, isHeld)
		host := p.best(r, hosts, preferred)
		p.add(p.newPlacement(r, host, index))
		held[index] = true
	}
}

// reliable returns the placements in r's packages whose hosts have at most the
// given risk. A graph in a riskier host must not keep a safer one from being added.
func (p *placer) reliable(r *root, maxRisk int) []Placement {
	var reliable []Placement
	for _, at := range p.placed {
		if r.linksPackage(at.Host.Pkg) && r.risk(at.Host) <= maxRisk {
			reliable = append(reliable, at)
		}
	}
	return reliable
}

// placedIn returns all the placements in r's packages.
func (p *placer) placedIn(r *root) []Placement { return p.reliable(r, greatestRisk) }

// nextGraph returns the index of the graph to place next for r: the one for which
// redundancy is lowest. Among equals it takes the one with the fewest copies in r,
// and then anywhere, so that two halves of a mark make a whole where they meet.
func (p *placer) nextGraph(r *root, redundancy func(index int) int) int {
	copiesInRoot := make([]int, p.Graphs)
	for _, at := range p.placedIn(r) {
		copiesInRoot[at.Index]++
	}
	best := 0
	for i := range p.Graphs {
		order := cmp.Or(
			cmp.Compare(redundancy(i), redundancy(best)),
			cmp.Compare(copiesInRoot[i], copiesInRoot[best]),
			cmp.Compare(p.copies[i], p.copies[best]),
		)
		if order < 0 {
			best = i
		}
	}
	return best
}

// sorted returns the placements in the order of their graphs, and then of their packages.
func (p *placer) sorted() []Placement {
	return slices.SortedStableFunc(slices.Values(p.placed), func(a, b Placement) int {
		return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.Host.ID.Pkg, b.Host.ID.Pkg))
	})
}
