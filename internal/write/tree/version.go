package tree

import (
	"context"
	"slices"
	"strings"
)

// Version names the commit that the module is of, as "git describe" does: its last tag, how
// many commits have followed, and its own id. It adds "+dirty" if the copies are not just as
// that commit has them. It returns "" if the module is in no checkout, or that has no commit.
//
//	v1.2.0-0-g5c1ab0e7d3f2
//	5c1ab0e7d3f2+dirty
func (m *Module) Version(ctx context.Context) string {
	if !m.inRepository {
		return ""
	}
	described, err := git(ctx, m.dir, "describe", "--tags", "--always", "--long", "--abbrev=12")
	if err != nil {
		return ""
	}
	changed, err := m.changedNames(ctx)
	if err != nil {
		return ""
	}

	// The ledger and the copies themselves may lie in the checkout, and change no copy.
	version := strings.TrimSpace(described)
	if len(slices.DeleteFunc(changed, m.isLeftOut)) > 0 {
		version += "+dirty"
	}
	return version
}

// changedNames returns the module's files that were added, changed or removed since its commit.
func (m *Module) changedNames(ctx context.Context) ([]string, error) {
	// git gives paths from the top of the checkout, of which the module may be a part.
	prefix, err := git(ctx, m.dir, "rev-parse", "--show-prefix")
	if err != nil {
		return nil, err
	}
	prefix = strings.TrimSuffix(prefix, "\n")

	// Without the first option, git would write to its index.
	status, err := git(ctx, m.dir, "--no-optional-locks", "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--", ".")
	if err != nil {
		return nil, err
	}
	var names []string
	for record := range strings.SplitSeq(status, "\x00") {
		const pathAt = len("XY ") // after two letters of state
		if len(record) > pathAt {
			names = append(names, strings.TrimPrefix(record[pathAt:], prefix))
		}
	}
	return names, nil
}

// isLeftOut reports whether no copy has the file of this name.
func (m *Module) isLeftOut(name string) bool {
	return slices.ContainsFunc(m.LeftOut, func(o Omission) bool { return isWithin(name, o.Name) })
}
