package embed

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A placement puts the job's graph with the given index in a host.
type placement struct {
	host  *host
	index int
	root  *root // nil if it was there already
}

// A placer chooses hosts.
type placer struct {
	*job
	avoid  map[*host]bool
	placed []placement
}

// candidates returns the hosts among pkgs that r may link.
func (p *placer) candidates(r *root, pkgs ...*pkg) (all []*host) {
	for _, in := range pkgs {
		for _, h := range in.hosts {
			if h.barred != "" || p.avoid[h] {
				continue
			}
			if p.opts.Func != "" && h.matches(p.opts.Func) || p.opts.Func == "" && !h.unsafe && r.link(h) > unlinked {
				all = append(all, h)
			}
		}
	}
	return all
}

// placePlain gives a package one copy, in the host that most of the programs
// link or, failing that, the one that is best for the library's own users.
func (p *placer) placePlain(in *pkg, roots []*root) {
	if slices.ContainsFunc(p.placed, func(at placement) bool { return at.host.pkg == in }) {
		return
	}
	var best placement
	var programs []*root
	for _, r := range roots {
		if !r.library && slices.Contains(r.pkgs, in) {
			programs = append(programs, r)
		}
	}
	missed := func(h *host) (n int) {
		for _, r := range programs {
			n += rank(r.link(h) < probablyLinked)
		}
		return n
	}
	for _, r := range roots {
		if r.library && (r.pkg != in || best.host != nil) || !slices.Contains(r.pkgs, in) {
			continue
		}
		for _, h := range p.candidates(r, in) {
			if b := best.host; b == nil || cmp.Or(missed(h)-missed(b), r.risk(h)-r.risk(b), r.price(h)-r.price(b), r.prefer(h, b)) < 0 {
				best = placement{h, 0, r}
			}
		}
	}
	if best.host != nil {
		p.placed = append(p.placed, best)
	}
}

// placeSet gives r each graph that it does not link yet, as far apart as its
// hosts allow.
func (p *placer) placeSet(r *root) {
	hosts := p.candidates(r, r.pkgs...)
	if len(hosts) == 0 {
		return
	}
	have := make([]bool, len(p.graphs))
	inPkg, inFile, inFunc := map[*pkg]int{}, map[*file]int{}, map[*host]int{}
	count := func(at placement) {
		have[at.index] = true
		inPkg[at.host.pkg]++
		inFile[at.host.file]++
		inFunc[at.host]++
	}
	for _, at := range p.placed {
		if slices.Contains(r.pkgs, at.host.pkg) && (r.link(at.host) >= probablyLinked || slices.Contains(hosts, at.host)) {
			count(at)
		}
	}
	// A file with more than half of the pieces could not be done without.
	full := func(h *host) int { return rank(2*(inFile[h.file]+1) > len(p.graphs)) }
	// A second piece goes in a function literal.
	renames := func(h *host) int { return rank(h.literals && inFunc[h] > 0) }
	for index := range p.graphs {
		if have[index] {
			continue
		}
		h := slices.MinFunc(hosts, func(a, b *host) int {
			return cmp.Or(
				r.risk(a)-r.risk(b), full(a)-full(b), renames(a)-renames(b), r.price(a)-r.price(b),
				inFunc[a]-inFunc[b], inPkg[a.pkg]-inPkg[b.pkg], inFile[a.file]-inFile[b.file], r.prefer(a, b),
			)
		})
		p.placed = append(p.placed, placement{h, index, r})
		count(p.placed[len(p.placed)-1])
	}
}

// place chooses hosts for the roots, and returns the packages that can have none.
func (p *placer) place(roots []*root) (skipped []Skip) {
	covered := map[*pkg]bool{}
	if p.pieces == nil && !p.oneBuild {
		for _, in := range p.named {
			p.placePlain(in, roots)
		}
	} else {
		for _, r := range roots {
			if r.library && covered[r.pkg] {
				continue
			}
			p.placeSet(r)
			for _, in := range r.pkgs {
				covered[in] = covered[in] || len(p.candidates(r, in)) > 0
			}
		}
	}
	for _, in := range p.named {
		if !covered[in] && !slices.ContainsFunc(p.placed, func(at placement) bool { return at.host.pkg == in }) {
			skipped = append(skipped, Skip{in.PkgPath, p.whyNoHost(in)})
		}
	}
	return skipped
}

func (p *placer) whyNoHost(in *pkg) string {
	if p.opts.Func != "" {
		for _, h := range in.hosts {
			if h.matches(p.opts.Func) && h.barred != "" {
				return fmt.Sprintf("%s cannot be a host: %s", h.id.name, h.barred)
			}
		}
		return "it has no function " + p.opts.Func + " in this build; -func takes F or T.M"
	}
	if len(in.hosts) == 0 {
		return "it has no function with a body"
	}
	if i := slices.IndexFunc(in.hosts, func(h *host) bool { return h.barred == "" }); i >= 0 {
		return "its functions are unused, or might allocate once they are too large to inline; -func " + in.hosts[i].id.name + " marks one all the same"
	}
	return fmt.Sprintf("no function can be a host (%s: %s)", in.hosts[0].id.name, in.hosts[0].barred)
}

func noHostError(skipped []Skip) error {
	lines := []string{"no package could be marked"}
	for _, s := range skipped {
		lines = append(lines, s.Package+": "+s.Reason)
	}
	if len(lines) == 2 {
		return errors.New("cannot mark " + lines[1])
	}
	return errors.New(strings.Join(lines, "\n\t"))
}
