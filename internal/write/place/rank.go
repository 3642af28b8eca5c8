package place

import (
	"cmp"
	"slices"

	"github.com/gowm/gowm/internal/write/program"
)

// A price ranks what a mark in a function would cost at run time, least first.
type price int

const (
	free     price = iota // the function runs at start-up, or no loop of the program leads to it
	cold                  // the mark can go in a branch that only a failing call takes
	heavy                 // one call does so much that a guard hardly shows
	light                 // one call does little, and others may call it in a loop
	addsInit              // the function is an init that is there only for marks
	hot                   // a loop is known to lead to it
	inlined               // it is inlined today, and would be no longer
)

// lightWork is the estimate below which a guard could be 1% of a call. A guard is
// 14 to 23 instructions, and a unit of work is about one.
const lightWork = 2000

// price returns what one more graph in f would cost.
func (p *placer) price(f *program.Func) price {
	inLibrary := p.exposed[f.Pkg]
	inPlugin := f.Pkg.Name == "main" && len(f.Pkg.Entries) > 0 // or in a program that C calls
	callersAreKnown := !inLibrary && !inPlugin
	switch {
	case f.OnlyMarks && p.inFunc[f] == 0:
		return addsInit
	case f.Startup:
		return free
	case f.Inlinable:
		return inlined
	case callersAreKnown && f.Heat == program.Cool:
		return free
	case len(f.Cold) > 0:
		return cold
	case f.Heat == program.HotInLibrary:
		return hot
	case f.Heat == program.HotInProgram && !inLibrary:
		// One program's loop says nothing new of a library: any program might have one.
		return hot
	case f.Work >= lightWork:
		return heavy
	}
	return light
}

// candidates returns the allowed functions of r's packages that may be hosts.
func (p *placer) candidates(r *root, allowed filter) []*program.Func {
	var hosts []*program.Func
	for _, pkg := range r.pkgs {
		for _, f := range pkg.Funcs {
			if allowed(f) && p.mayHost(r, f) {
				hosts = append(hosts, f)
			}
		}
	}
	return hosts
}

// mayHost reports whether f may take a graph for r.
func (p *placer) mayHost(r *root, f *program.Func) bool {
	switch {
	case f.Barred != "" || p.Avoid[f]:
		return false
	case p.forBuild && f.Empty && f.Pkg != r.pkg:
		// Outside package main, a first init could change the order of initialisation.
		return false
	case p.Func != "":
		return isNamedHost(f, p.Func)
	case f.MayAllocate || r.linkage(f) == program.Unlinked:
		return false
	case !p.exposed[f.Pkg]:
		return true
	}

	// A library can always have a new init, so it takes no host that is dearer. It
	// takes a light one only if every entry leads to it, which makes the init needless.
	switch p.price(f) {
	case free, cold, heavy, addsInit:
		return true
	case light:
		return r.library && r.reach.of(f).covers(r.reach.all)
	}
	return false
}

// isNamedHost reports whether f is the host that the user means by name. Whoever
// names init means one that they wrote, and a new one only if none of those will do.
func isNamedHost(f *program.Func, name string) bool {
	if !f.Matches(name) {
		return false
	}
	if !f.New {
		return true
	}
	for _, other := range f.Pkg.Funcs {
		isWrittenInit := other.ID == f.ID && !other.New
		if isWrittenInit && other.Barred == "" && !other.Conditional {
			return false
		}
	}
	return true
}

// changesInitOrder reports whether a mark in f would be the first thing to
// initialise in its package and all that it imports. The package's importers would
// then have to wait for its turn, and might be initialised later than they were.
func (p *placer) changesInitOrder(f *program.Func) bool {
	if !f.Empty || f.Pkg.RunsAtStartup {
		return false
	}
	// A graph that was placed before may have given the package its turn already.
	for _, at := range p.placed {
		if at.Host.Startup && slices.Contains(f.Pkg.Imports, at.Host.Pkg.Path) {
			return false
		}
	}
	return true
}

// best returns the host with the least drawbacks for r's next graph, or the first
// of several such.
func (p *placer) best(r *root, hosts []*program.Func, preferred filter) *program.Func {
	best := hosts[0]
	least := p.drawbacks(r, best, preferred)
	for _, f := range hosts[1:] {
		drawbacks := p.drawbacks(r, f, preferred)
		if slices.Compare(drawbacks, least) < 0 {
			best = f
			least = drawbacks
		}
	}
	return best
}

// drawbacks scores f as the host of r's next graph. Each number is one objection,
// the gravest first, and lower is better. Hosts are compared as words are in a
// dictionary, so a later number only breaks a tie.
func (p *placer) drawbacks(r *root, f *program.Func, preferred filter) []int {
	price := p.price(f)
	inRootPackage := f.Pkg == r.pkg

	// If more than half of the graphs were in one place, losing that would lose the
	// mark. A binary has no files, and a library wants half in its main file.
	crowdsFunc := p.inFunc[f] >= p.enough()
	crowdsFile := !r.library && !p.forBuild && p.inFile[f.File] >= p.enough()

	// A host's second graph goes in a function literal, which renumbers its own.
	renumbersLiterals := f.Literals && p.inFunc[f] > 0

	// Package main is spared only if that does not put the mark in a hot function.
	slowsOrIsSpared := price >= hot || p.SpareMain && inRootPackage

	// An empty init that the user wrote is there to be filled.
	isWaitingInit := f.Empty && !f.New

	// A mark moves its host's code, and the assembler may then pad a loop. In a
	// short one, that is more than the guard would have cost.
	mayPadLoop := f.Tight && price != free

	linkageInBuild := 0
	if p.forBuild {
		linkageInBuild = int(r.linkage(f))
	}

	return []int{
		// The mark must survive.
		r.risk(f),
		oneIf(crowdsFunc),
		oneIf(!preferred(f)),
		oneIf(crowdsFile),

		// The program should not notice it.
		oneIf(renumbersLiterals),
		oneIf(p.forBuild && slowsOrIsSpared),
		int(price),
		oneIf(!isWaitingInit),
		oneIf(mayPadLoop),

		// It should come with as many uses of the code as it can.
		-r.reach.size(f),
		-linkageInBuild,

		// Nothing imports main, so a host there recompiles least.
		oneIf(p.forBuild && !inRootPackage),

		// The graphs should be spread out, and yet lie in a library's core.
		p.inFunc[f],
		p.inPkg[f.Pkg],
		p.inFile[f.File],
		-r.fileWeight[f.File],

		// These only break ties.
		oneIf(f.OneLine),
		oneIf(!f.Startup),
		-int(r.linkage(f)),
		-f.Work,
	}
}

// coldestBranch returns the branch of f that is taken least often, or nil if the
// mark should go at the top of f.
func (p *placer) coldestBranch(f *program.Func) *program.ColdBranch {
	if len(f.Cold) == 0 || p.price(f) == free {
		return nil
	}
	// The compiler may drop the branch, and a build with a named host has no other to try.
	if p.forBuild && p.Func != "" {
		return nil
	}
	return slices.MaxFunc(f.Cold, func(a, b *program.ColdBranch) int { return cmp.Compare(a.Rarity, b.Rarity) })
}

// oneIf returns 1 for true and 0 for false.
func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
