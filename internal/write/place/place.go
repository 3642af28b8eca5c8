// Package place chooses the functions that hold a mark's graphs: its hosts.
//
// It takes the facts of a [program.Program] and returns placements. It reads no
// file and runs nothing, so the same facts always give the same hosts.
//
// Hosts are ranked by risk, which is how likely the linker or a build tag is to
// drop them, and then by price, which is what the guard costs at run time.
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

	Existing []Placement            // graphs that are in the source, and stay
	Avoid    map[*program.Func]bool // hosts that were tried and did not do
}

// A Placement puts the mark's graph with this index in a host.
type Placement struct {
	Host     *program.Func
	Index    int
	Existing bool

	// For a new one: what the program pays, and what may go wrong.
	Cost     string
	Warnings []string
}

// InSource places a mark in the source of prog's named packages, and returns
// those that can have no host. A mark of one graph goes into every package. One
// of several is spread, so that each program has a whole set, and so has each
// library that nothing else covers.
func InSource(prog *program.Program, req Request) ([]Placement, []program.Skip) {
	p, all := placer{req, slices.Clone(req.Existing)}, roots(prog)
	covered := map[*program.Package]bool{}
	if req.Graphs == 1 {
		for _, in := range prog.Named {
			p.placeCopy(in, all)
		}
		return p.finish(prog.Named, covered)
	}
	for _, r := range all {
		if r.library && covered[r.pkg] {
			continue
		}
		p.placeSet(r, func(f *program.Func) bool { return r.mayDrop(f, all) })
		for _, in := range r.pkgs {
			covered[in] = covered[in] || len(p.candidates(r, in)) > 0
		}
	}
	return p.finish(prog.Named, covered)
}

// InBuild places one whole mark in the program that main is the root of.
func InBuild(prog *program.Program, main *program.Package, req Request) ([]Placement, []program.Skip) {
	p := placer{req, slices.DeleteFunc(slices.Clone(req.Existing), func(at Placement) bool { return req.Avoid[at.Host] })}
	r := newRoot(prog, main)
	for _, importer := range r.pkgs {
		for _, path := range importer.Imports {
			r.rebuilds[path] += len(importer.Files)
		}
	}
	p.placeSet(r, func(*program.Func) bool { return false }) // the build is read back
	return p.finish(r.pkgs, nil)
}

// A placer holds the choices that have been made so far.
type placer struct {
	Request
	placed []Placement
}

// candidates returns the functions of pkgs that r may link and that may be hosts.
func (p *placer) candidates(r *root, pkgs ...*program.Package) (all []*program.Func) {
	for _, in := range pkgs {
		for _, f := range in.Funcs {
			if f.Barred != "" || p.Avoid[f] {
				continue
			}
			if p.Func != "" && f.Matches(p.Func) || p.Func == "" && !f.MayAllocate && r.link(f) > program.Unlinked {
				all = append(all, f)
			}
		}
	}
	return all
}

func (p *placer) has(in *program.Package) bool {
	return slices.ContainsFunc(p.placed, func(at Placement) bool { return at.Host.Pkg == in })
}

// placeCopy gives a package the mark's one graph, in the host that most of the
// programs link or, failing that, the best one for the library's own users.
func (p *placer) placeCopy(in *program.Package, all []*root) {
	if p.has(in) {
		return
	}
	missed := func(f *program.Func) (n int) {
		for _, r := range all {
			n += rank(!r.library && slices.Contains(r.pkgs, in) && r.link(f) < program.ProbablyLinked)
		}
		return n
	}
	var best *program.Func
	var served *root
	for _, r := range all {
		if r.library && (r.pkg != in || best != nil) || !slices.Contains(r.pkgs, in) {
			continue
		}
		for _, f := range p.candidates(r, in) {
			if best == nil || cmp.Or(missed(f)-missed(best), r.risk(f)-r.risk(best), r.price(f)-r.price(best), r.prefer(f, best)) < 0 {
				best, served = f, r
			}
		}
	}
	if best != nil {
		p.placed = append(p.placed, newPlacement(best, 0, served.mayDrop(best, all)))
	}
}

// placeSet gives r each graph that it does not link yet, as far apart as its
// hosts allow.
func (p *placer) placeSet(r *root, mayDrop func(*program.Func) bool) {
	hosts := p.candidates(r, r.pkgs...)
	have := make([]bool, p.Graphs)
	inPkg, inFile, inFunc := map[*program.Package]int{}, map[*program.File]int{}, map[*program.Func]int{}
	count := func(at Placement) {
		have[at.Index] = true
		inPkg[at.Host.Pkg]++
		inFile[at.Host.File]++
		inFunc[at.Host]++
	}
	for _, at := range p.placed {
		if slices.Contains(r.pkgs, at.Host.Pkg) && (r.link(at.Host) >= program.ProbablyLinked || slices.Contains(hosts, at.Host)) {
			count(at)
		}
	}
	// If one file had more than half of the pieces, losing it would lose the mark.
	crowds := func(f *program.Func) int { return rank(2*(inFile[f.File]+1) > p.Graphs) }
	// A host's second piece goes in a function literal, which renumbers its own.
	renumbers := func(f *program.Func) int { return rank(f.Literals && inFunc[f] > 0) }
	for index := range p.Graphs {
		if have[index] || len(hosts) == 0 {
			continue
		}
		f := slices.MinFunc(hosts, func(a, b *program.Func) int {
			return cmp.Or(
				r.risk(a)-r.risk(b), crowds(a)-crowds(b), renumbers(a)-renumbers(b), r.price(a)-r.price(b),
				inFunc[a]-inFunc[b], inPkg[a.Pkg]-inPkg[b.Pkg], inFile[a.File]-inFile[b.File], r.prefer(a, b),
			)
		})
		p.placed = append(p.placed, newPlacement(f, index, mayDrop(f)))
		count(p.placed[len(p.placed)-1])
	}
}

// finish returns the placements in order, and those of pkgs that got nothing and
// are not covered by the mark of a package that imports them.
func (p *placer) finish(pkgs []*program.Package, covered map[*program.Package]bool) (_ []Placement, skipped []program.Skip) {
	for _, in := range pkgs {
		if !covered[in] && !p.has(in) {
			skipped = append(skipped, program.Skip{Package: in.Path, Reason: whyNoHost(in, p.Func)})
		}
	}
	slices.SortStableFunc(p.placed, func(a, b Placement) int {
		return cmp.Or(a.Index-b.Index, cmp.Compare(a.Host.ID.Pkg, b.Host.ID.Pkg))
	})
	return p.placed, skipped
}
