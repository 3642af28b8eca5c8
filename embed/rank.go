package embed

import (
	"cmp"
	"math/bits"
	"slices"

	"golang.org/x/tools/go/packages"
)

// A root is a program, or a library, that must carry a whole mark.
type root struct {
	*pkg
	pkgs    []*pkg // the named packages that it imports, and itself if named
	links   map[funcID]linkage
	library bool

	// For one build, how many files must be compiled again if a package changes.
	rebuilds map[string]int
	entries  map[funcID]int // for a library, the appeal of all that leads to each function
}

// maxEntries bounds the exported functions that are followed one by one.
const maxEntries = 200

func (j *job) newRoot(p *pkg) *root {
	r := &root{pkg: p, library: p.Name != "main", entries: map[funcID]int{}}
	entries := []funcID{{p.PkgPath, "main"}}
	if r.library {
		entries = nil
		for _, h := range p.hosts {
			if h.appeal() == 0 {
				continue
			}
			if entries = append(entries, h.id); len(entries) <= maxEntries {
				for id := range j.calls.reach(h.id) {
					r.entries[id] += h.appeal()
				}
			}
		}
	}
	for _, imported := range j.ownImports(p.Package) {
		entries = append(entries, funcID{imported.PkgPath, "init"})
		if i := slices.IndexFunc(j.named, func(n *pkg) bool { return n.ID == imported.ID }); i >= 0 {
			r.pkgs = append(r.pkgs, j.named[i])
		}
	}
	if j.oneBuild {
		r.rebuilds = map[string]int{}
		for _, importer := range r.pkgs {
			for _, imported := range j.ownImports(importer.Package) {
				r.rebuilds[imported.ID] += len(importer.GoFiles)
			}
		}
	}
	r.links = j.calls.reach(entries...)
	return r
}

// roots returns the programs, and then the named libraries, importers first.
func (j *job) roots() (all []*root) {
	for _, p := range j.programs {
		all = append(all, j.newRoot(p))
	}
	var named []*packages.Package
	for _, p := range j.named {
		named = append(named, p.Package)
	}
	for _, p := range slices.Backward(j.ownImports(named...)) {
		if i := slices.Index(named, p); i >= 0 && p.Name != "main" {
			all = append(all, j.newRoot(j.named[i]))
		}
	}
	return all
}

// link returns how surely h is linked wherever r is.
func (r *root) link(h *host) linkage {
	link := r.links[h.id]
	if link == unlinked && h.decl.Recv != nil && r.library {
		return maybeLinked // through an interface
	}
	if h.generic {
		return min(link, maybeLinked)
	}
	return link
}

// risk ranks what could keep a mark in h out of a build, least first.
func (r *root) risk(h *host) int {
	return 2*int(probablyLinked-min(r.link(h), probablyLinked)) + rank(h.conditional)
}

// price ranks what a mark in h would cost the program, least first.
func (r *root) price(h *host) int {
	switch {
	case h.startup:
		return 0
	case h.inlinable:
		return 3
	case r.library && h.work < lightWork:
		return 2 // its importers may call it in a loop
	}
	return rank(h.hot)
}

// prefer orders hosts of equal risk and price.
func (r *root) prefer(a, b *host) int {
	return cmp.Or(
		rank(a.oneLine)-rank(b.oneLine),
		r.rebuilds[a.pkg.ID]-r.rebuilds[b.pkg.ID],
		rank(b.startup)-rank(a.startup),
		int(r.link(b)-r.link(a)),
		bits.Len(uint(r.entries[b.id]))-bits.Len(uint(r.entries[a.id])),
		b.work-a.work,
	)
}

func rank(worse bool) int {
	if worse {
		return 1
	}
	return 0
}
