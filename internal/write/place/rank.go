package place

import (
	"cmp"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// A price ranks what a mark in a function would cost, least first.
type price int

const (
	free     price = iota // it runs at start-up, or no loop of the program leads to it
	cold                  // it has a cold branch
	heavy                 // one call does far more than a guard
	light                 // it does not, and others may call it in a loop
	addsInit              // it is an init function that is there only for marks
	hot                   // a loop leads to it
	inlined               // and would be no longer
)

// lightWork is the estimate below which a guard could be 1% of a call. A guard is
// 14 to 23 instructions, and a unit of work is about one.
const lightWork = 2000

func (p *placer) price(f *program.Func) price {
	// What calls the entries of a plugin is as unknown as what calls a library.
	exposed := p.exposed[f.Pkg] || f.Pkg.Name == "main" && len(f.Pkg.Entries) > 0
	switch {
	case f.Spare && p.inFunc[f] == 0:
		return addsInit
	case f.Startup:
		return free
	case f.Inlinable:
		return inlined
	case !exposed && f.Heat == program.Cool:
		return free
	case len(f.Cold) > 0:
		return cold
	case f.Heat == program.HotInLibrary, f.Heat == program.HotInProgram && !p.exposed[f.Pkg]:
		// To a library, one program's loop is no news: any might have one.
		return hot
	case f.Work >= lightWork:
		return heavy
	}
	return light
}

// candidates returns the functions of r that may be hosts, and for which within is true.
func (p *placer) candidates(r *root, within func(*program.Func) bool) (hosts []*program.Func) {
	for _, in := range r.pkgs {
		for _, f := range in.Funcs {
			if within(f) && p.mayHost(r, f) {
				hosts = append(hosts, f)
			}
		}
	}
	return hosts
}

// reorders reports whether f would be the first thing to initialise in its
// package and all that it imports. Its importers would then have to wait for its
// turn, and might be initialised later than they were.
func (p *placer) reorders(f *program.Func) bool {
	return f.Empty && !f.Pkg.Initialised && !slices.ContainsFunc(p.placed, func(at Placement) bool {
		return at.Host.Startup && slices.Contains(f.Pkg.Imports, at.Host.Pkg.Path)
	})
}

func (p *placer) mayHost(r *root, f *program.Func) bool {
	switch {
	case f.Barred != "" || p.Avoid[f]:
		return false
	case p.build && f.Empty && f.Pkg != r.pkg:
		return false // only in package main can an init not change the order of initialisation
	case p.Func != "":
		// Whoever names init means the one that they wrote, if there is one.
		written := func(g *program.Func) bool { return g.ID == f.ID && !g.New && g.Barred == "" && !g.Conditional }
		return f.Matches(p.Func) && !(f.New && slices.ContainsFunc(f.Pkg.Funcs, written))
	case f.MayAllocate || r.link(f) == program.Unlinked:
		return false
	case !p.exposed[f.Pkg]:
		return true
	}
	// A library can have an init, so it pays for a guard only in a function that
	// makes one needless.
	price := p.price(f)
	return price <= heavy || price == addsInit || price == light && r.library && covers(r.reach.of(f), r.reach.all)
}

// best returns the host for r's next graph. better, if it is not nil, is true of
// those that suit the need at hand.
func (p *placer) best(r *root, hosts []*program.Func, better func(*program.Func) bool) *program.Func {
	// If more than half of the pieces were in one place, losing that would lose the mark.
	crowds := func(held int) int { return rank(held >= p.enough()) }
	ranks := func(f *program.Func) []int {
		return []int{
			r.risk(f),
			crowds(p.inFunc[f]),
			rank(better != nil && !better(f)),
			rank(!r.library && !p.build) * crowds(p.inFile[f.File]), // a binary has no files
			// A host's second piece goes in a function literal, which renumbers its own.
			rank(f.Literals && p.inFunc[f] > 0),
			rank(p.build && (p.price(f) >= hot || p.SpareMain && f.Pkg == r.pkg)),
			int(p.price(f)),
			rank(!f.Empty || f.New), // an empty init that the user wrote is there to be filled
			// A mark moves its host's code, and the assembler may then pad a loop. In a
			// short one, that is more than the guard would have cost.
			rank(f.Tight && p.price(f) != free),
			-r.reach.sizes[f.ID],
			rank(p.build) * -int(r.link(f)),
			rank(p.build && f.Pkg != r.pkg), // nothing imports main, so a host there recompiles least
			p.inFunc[f], p.inPkg[f.Pkg], p.inFile[f.File],
			-r.weight[f.File],
			rank(f.OneLine),
			rank(!f.Startup),
			-int(r.link(f)),
			-f.Work,
		}
	}
	best, least := hosts[0], ranks(hosts[0])
	for _, f := range hosts[1:] {
		if own := ranks(f); slices.Compare(own, least) < 0 {
			best, least = f, own
		}
	}
	return best
}

// branch returns the cold branch of f for a mark, or nil if the top is as good.
func (p *placer) branch(f *program.Func) *program.ColdBranch {
	// A build has no other host to try if the compiler drops the named one's branch.
	if len(f.Cold) == 0 || p.price(f) == free || p.build && p.Func != "" {
		return nil
	}
	return slices.MaxFunc(f.Cold, func(a, b *program.ColdBranch) int { return cmp.Compare(a.Rarity, b.Rarity) })
}

func rank(worse bool) int {
	if worse {
		return 1
	}
	return 0
}
