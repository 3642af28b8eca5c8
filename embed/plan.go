package embed

import (
	"cmp"
	"fmt"
	"slices"
)

// plan chooses hosts for the roots, other than those to avoid, and renders the
// changes.
func (j *job) plan(roots []*root, avoid map[*host]bool) (*Plan, error) {
	plan := &Plan{dir: j.dir, overlay: j.overlay}
	p := placer{job: j, avoid: avoid}
	for _, in := range j.named {
		if j.oneBuild && !slices.Contains(roots[0].pkgs, in) {
			continue
		}
		for _, m := range in.marks {
			if j.isCurrent(m) && !j.isMisplaced(in, m) {
				p.placed = append(p.placed, placement{m.hostIn(in), m.index(), nil})
			} else if err := j.remove(plan, in, m); err != nil {
				return nil, err
			}
		}
	}
	if j.oneBuild {
		p.placed = slices.DeleteFunc(p.placed, func(at placement) bool { return avoid[at.host] })
	}
	plan.Skipped = slices.Concat(j.skipped, p.place(roots))
	if j.opts.Func != "" && !slices.ContainsFunc(j.named, j.hasFunc) {
		return nil, fmt.Errorf("there is no function %s in this build; -func takes F or T.M", j.opts.Func)
	}
	// A plain mark is not taken out of a package that cannot get the new one.
	for _, s := range plan.Skipped {
		if !j.oneBuild && j.pieces == nil && slices.ContainsFunc(plan.Removed, func(h Host) bool { return h.Package == s.Package }) {
			return nil, noHostError([]Skip{s})
		}
	}
	if len(p.placed) == 0 {
		return nil, noHostError(plan.Skipped)
	}
	slices.SortStableFunc(p.placed, func(a, b placement) int {
		return cmp.Or(a.index-b.index, cmp.Compare(a.host.id.pkg, b.host.id.pkg))
	})
	for _, at := range p.placed {
		plan.Hosts, plan.hosts = append(plan.Hosts, j.describe(at, roots)), append(plan.hosts, at.host)
		if at.root != nil {
			j.insert(plan.edit(at.host.file), at)
		}
	}
	for _, e := range plan.edits {
		for _, in := range e.insertions {
			if err := j.render(in); err != nil {
				return nil, err
			}
		}
	}
	return plan, nil
}

func (p *Plan) edit(f *file) *edit {
	i := slices.IndexFunc(p.edits, func(e *edit) bool { return e.file == f })
	if i < 0 {
		i, p.edits = len(p.edits), append(p.edits, &edit{file: f})
	}
	return p.edits[i]
}

func (j *job) describe(at placement, roots []*root) Host {
	h := at.host
	d := Host{
		Package: h.id.pkg, Function: h.id.name, Path: shortPath(j.dir, h.file.path), Line: h.file.line(h.decl.Pos()),
		Branches: len(j.graphs[at.index]), Existing: at.root == nil,
	}
	if j.pieces != nil {
		d.Piece = at.index + 1
	}
	if d.Existing {
		return d
	}
	d.Cost = h.cost()
	warn := func(applies bool, warning string) {
		if applies {
			d.Warnings = append(d.Warnings, warning)
		}
	}
	unused := at.root.library && slices.ContainsFunc(roots, func(r *root) bool { return !r.library && slices.Contains(r.pkgs, h.pkg) })
	warn(h.conditional, "not every build configuration has its file, and no host was found in one that all have")
	warn(h.unsafe, "it is no longer inlined, which may move its callers' values to the heap")
	warn(!j.oneBuild && (unused || at.root.link(h) < probablyLinked), "the linker drops it from programs that do not use it")
	return d
}
