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

// A Placement puts the mark's graph with this index in a host.
type Placement struct {
	Host     *program.Func
	Index    int
	Existing bool

	// For a new one: the branch of the host that it goes into, or nil for the
	// top; what the program pays; and what may go wrong.
	Branch   *program.ColdBranch
	Cost     string
	Warnings []string
}

// InSource places a mark in the source of prog's named packages, and returns
// those that are left without one. A mark of one graph also goes into every
// package that a root links.
func InSource(prog *program.Program, req Request) ([]Placement, []program.Skip) {
	p, roots := newPlacer(req), sourceRoots(prog, req.Func != "")
	for _, r := range roots {
		for _, in := range r.pkgs {
			p.exposed[in] = p.exposed[in] || r.library
		}
	}
	for i, r := range roots {
		if r.library && p.Func == "" {
			p.serveLibrary(r)
		}
		for _, in := range r.pkgs {
			servedLater := slices.ContainsFunc(roots[i+1:], func(later *root) bool { return later.pkg == in })
			if p.Graphs == 1 && p.inPkg[in] == 0 && !servedLater {
				p.fill(r, 1, func(f *program.Func) bool { return f.Pkg == in }, nil)
			}
		}
		if !r.library || r.principal || p.Func != "" {
			p.fill(r, p.Graphs, anywhere, nil)
		}
	}
	return p.sorted(), p.skips(prog.Named, roots)
}

// InBuild places one whole mark in prog's one program.
//
// If prog is only a part of that program, InBuild places nothing unless the part
// has hosts so good that the rest need not be loaded.
func InBuild(prog *program.Program, req Request) ([]Placement, []program.Skip) {
	p, r := newPlacer(req), newRoot(prog, prog.Mains[0])
	p.build = true
	p.fill(r, p.Graphs, anywhere, nil)
	poor := func(at Placement) bool {
		f := at.Host
		return r.risk(f) > 0 || p.price(f) >= hot || p.inFunc[f] > p.enough() || p.inFunc[f] > 1 && f.Literals
	}
	if len(r.pkgs) < len(r.pkg.Imports) && slices.ContainsFunc(p.placed, poor) {
		return nil, nil
	}
	return p.sorted(), p.skips(r.pkgs, []*root{r})
}

// A placer holds the choices that have been made so far.
type placer struct {
	Request
	build   bool                      // the mark lives for one build, which is read back
	exposed map[*program.Package]bool // other people's programs may call it, in any way

	placed []Placement
	copies []int // of each graph
	inPkg  map[*program.Package]int
	inFile map[*program.File]int
	inFunc map[*program.Func]int
}

func newPlacer(req Request) *placer {
	p := &placer{
		Request: req, exposed: map[*program.Package]bool{}, copies: make([]int, req.Graphs),
		inPkg: map[*program.Package]int{}, inFile: map[*program.File]int{}, inFunc: map[*program.Func]int{},
	}
	for _, at := range req.Existing {
		if at.Host.Barred != program.NotBuilt && !req.Avoid[at.Host] {
			p.add(at)
		}
	}
	return p
}

func (p *placer) add(at Placement) {
	p.placed = append(p.placed, at)
	p.copies[at.Index]++
	p.inPkg[at.Host.Pkg]++
	p.inFile[at.Host.File]++
	p.inFunc[at.Host]++
}

// enough returns how many different graphs give the value.
func (p *placer) enough() int { return (p.Graphs + 1) / 2 }

func anywhere(*program.Func) bool { return true }

// fill adds graphs until the functions of r for which within is true hold so
// many different ones. It takes hosts for which better is true before others.
func (p *placer) fill(r *root, want int, within, better func(*program.Func) bool) {
	hosts := p.candidates(r, func(f *program.Func) bool { return within(f) && (p.Func != "" || !p.reorders(f)) })
	var held []int
	for _, at := range p.counted(r, hosts) {
		if within(at.Host) && !slices.Contains(held, at.Index) {
			held = append(held, at.Index)
		}
	}
	for len(held) < want && len(hosts) > 0 {
		index := p.nextGraph(r, func(index int) int { return rank(slices.Contains(held, index)) })
		p.add(p.newPlacement(r, p.best(r, hosts, better), index))
		held = append(held, index)
	}
}

// counted returns the placements that r can count on as much as on any of hosts.
func (p *placer) counted(r *root, hosts []*program.Func) []Placement {
	bearable := greatestRisk
	for _, f := range hosts {
		bearable = min(bearable, r.risk(f))
	}
	return slices.DeleteFunc(slices.Clone(p.placed), func(at Placement) bool {
		return !slices.Contains(r.pkgs, at.Host.Pkg) || r.risk(at.Host) > bearable
	})
}

// nextGraph returns the graph that is least useless or, among equals, has the
// fewest copies. So two halves of a mark make a whole where they meet.
func (p *placer) nextGraph(r *root, useless func(index int) int) int {
	inRoot := make([]int, p.Graphs)
	for _, at := range p.placed {
		inRoot[at.Index] += rank(slices.Contains(r.pkgs, at.Host.Pkg))
	}
	best := 0
	for i := range p.Graphs {
		if cmp.Or(useless(i)-useless(best), inRoot[i]-inRoot[best], p.copies[i]-p.copies[best]) < 0 {
			best = i
		}
	}
	return best
}

func (p *placer) sorted() []Placement {
	return slices.SortedStableFunc(slices.Values(p.placed), func(a, b Placement) int {
		return cmp.Or(a.Index-b.Index, cmp.Compare(a.Host.ID.Pkg, b.Host.ID.Pkg))
	})
}
