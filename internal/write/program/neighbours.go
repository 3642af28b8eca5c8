package program

import (
	"slices"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// Neighbours reads the user's packages that were not named, but go into one
// program with some that were. Only their syntax is known.
func (p *Program) Neighbours() ([]*Package, error) {
	if p.neighbours == nil {
		return nil, nil
	}
	return p.neighbours()
}

func (l loader) readNeighbours(named []*gocmd.Package) (all []*Package, err error) {
	users := slices.DeleteFunc(slices.Clone(l.listing.Named), func(p *gocmd.Package) bool {
		return !slices.ContainsFunc(l.listing.OwnDeps(p), among(named))
	})
	for _, listed := range slices.DeleteFunc(l.listing.OwnDeps(users...), among(named)) {
		p := l.newPackage(listed)
		if err := l.readFiles(p, listed, nil); err != nil {
			return nil, err
		}
		l.listFuncs(p)
		all = append(all, p)
	}
	return all, nil
}

// among returns a test for being one of pkgs, which may be from another listing.
func among(pkgs []*gocmd.Package) func(*gocmd.Package) bool {
	return func(p *gocmd.Package) bool {
		return slices.ContainsFunc(pkgs, func(n *gocmd.Package) bool { return n.ImportPath == p.ImportPath })
	}
}
