package place

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

func (p *placer) serveLibrary(r *root) {
	if r.principal {
		p.serveMainFile(r)
	}
	p.serveEntries(r)
	imported := slices.DeleteFunc(p.counted(r, nil), func(at Placement) bool { return at.Host.Pkg == r.pkg })
	if short, _ := p.shortEntries(r, imported); short.Sign() > 0 || p.Graphs == 1 {
		p.serveMainFile(r)
	}
}

// serveMainFile puts enough graphs in the file that has most of the library's
// core, and in the core's own functions if that is cheap.
func (p *placer) serveMainFile(r *root) {
	hosts := p.candidates(r, func(f *program.Func) bool { return f.Pkg == r.pkg })
	if len(hosts) == 0 {
		return
	}
	main := slices.MinFunc(hosts, func(a, b *program.Func) int {
		return cmp.Or(r.risk(a)-r.risk(b), r.weight[b.File]-r.weight[a.File])
	}).File
	p.fill(r, p.enough(),
		func(f *program.Func) bool { return f.File == main },
		func(f *program.Func) bool { return !f.Startup && p.price(f) <= heavy })
}

// serveEntries adds graphs until every entry leads to enough of them. Each goes
// in a host to which all the entries that are still short lead; init is one.
// No other need is worth an init that reorders.
func (p *placer) serveEntries(r *root) {
	all := p.candidates(r, anywhere)
	for {
		short, leadTo := p.shortEntries(r, p.counted(r, all))
		hosts := slices.DeleteFunc(slices.Clone(all), func(f *program.Func) bool { return !covers(r.reach.of(f), short) })
		if short.Sign() == 0 || len(hosts) == 0 {
			return
		}
		host := p.best(r, hosts, func(f *program.Func) bool { return f.Pkg == r.pkg })
		index := p.nextGraph(r, func(index int) int { return count(new(big.Int).And(short, leadTo[index])) })
		p.add(p.newPlacement(r, host, index))
		// No less risky host will do, so this one must count.
		all = slices.DeleteFunc(all, func(f *program.Func) bool { return r.risk(f) < r.risk(host) })
	}
}

// shortEntries returns the entries that lead to too few of the graphs that are
// placed and, for each graph, those that lead to it.
func (p *placer) shortEntries(r *root, placed []Placement) (short *big.Int, leadTo []*big.Int) {
	for range p.Graphs {
		leadTo = append(leadTo, new(big.Int))
	}
	for _, at := range placed {
		leadTo[at.Index].Or(leadTo[at.Index], r.reach.of(at.Host))
	}
	short = new(big.Int)
	for entry := range r.reach.all.BitLen() {
		graphs := 0
		for _, set := range leadTo {
			graphs += int(set.Bit(entry))
		}
		short.SetBit(short, entry, uint(rank(graphs < p.enough())))
	}
	return short, leadTo
}

// A Reach says how well a library is marked.
type Reach struct {
	Package  string
	Exported int      // its exported functions and methods
	Missed   []string // those that a program might call and hold no readable mark
}

// Reaches returns the reach of a mark in each library that others can import.
func Reaches(prog *program.Program, req Request, placed []Placement) (all []Reach) {
	p := &placer{Request: req, placed: placed}
	for _, r := range sourceRoots(prog, req.Func != "") {
		if !r.library || len(r.pkg.Entries) == 0 {
			continue
		}
		short, _ := p.shortEntries(r, p.counted(r, nil))
		reach := Reach{Package: r.pkg.Path, Exported: len(r.pkg.Entries)}
		for i, id := range r.pkg.Entries {
			if short.Bit(i) == 1 {
				reach.Missed = append(reach.Missed, id.Name)
			}
		}
		all = append(all, reach)
	}
	return all
}
