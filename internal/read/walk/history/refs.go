package history

import (
	"bufio"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/reftable"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// Past these limits the refs of a repository count as unknown, so all its commits must be whole.
const (
	maxRefs     = 1 << 20 // for one Finder
	maxRefsFile = 64 << 20
)

// A ref is a name for an object or for another ref, in whatever form git kept it.
type ref = reftable.Ref

// refs is what the files of a git folder, or the header of a bundle, say of its refs.
// They are read here and not by git, which would need to be as new as the one that wrote them.
type refs struct {
	packed, loose []ref
	tables        map[string][]ref // the reftables, by the names of their files
	tableOrder    []string         // those in use, the oldest first
	unknown       bool             // some could not be read
}

// readRefs adds to the refs of r those in the file c, and then has c searched like any other.
func (fd *Finder) readRefs(in *input.Input, c input.Content, r *Repository, p part) error {
	c, err := in.Keep(c)
	if c.Store == nil {
		return err
	}
	defer c.Store.Release()
	fd.locked(func() {
		if err != nil || c.Size > maxRefsFile || fd.refsKept > maxRefs {
			r.refs.unknown = true
			return
		}
		fd.refsKept += r.refs.add(p, c.Section())
	})
	if err != nil {
		return err
	}
	return in.Search(c)
}

// add takes in one file of refs, and returns how many it has.
func (rs *refs) add(p part, file io.Reader) (count int) {
	data, err := io.ReadAll(file)
	if err != nil {
		rs.unknown = true
		return 0
	}
	var found []ref
	switch p.kind {
	case looseRef:
		if m := refText.FindStringSubmatch(string(data)); m != nil {
			found = []ref{{Name: p.name, Target: m[1], ID: m[2]}}
		}
		rs.loose = append(rs.loose, found...)
	case packedRefs:
		for line := range strings.Lines(string(data)) {
			if r, ok := parseRefLine(line); ok {
				found = append(found, r)
			}
		}
		rs.packed = found
	case tableOfRefs:
		found, err = reftable.Parse(data)
		if err != nil {
			return 0 // it matters only if the list names it
		}
		if rs.tables == nil {
			rs.tables = map[string][]ref{}
		}
		rs.tables[p.name] = found
	case listOfTables:
		rs.tableOrder = strings.Fields(string(data[:min(len(data), 1<<20)]))
	}
	return len(found)
}

var objectID = regexp.MustCompile(`^([0-9a-f]{40}|[0-9a-f]{64})$`)

// parseRefLine parses an id and a name, as packed-refs and a bundle list them.
func parseRefLine(line string) (ref, bool) {
	id, name, ok := strings.Cut(strings.TrimSpace(line), " ")
	return ref{Name: name, ID: id}, ok && objectID.MatchString(id)
}

// hasHead reports whether the folder has a file HEAD, as every git folder does.
func (rs *refs) hasHead() bool {
	return slices.ContainsFunc(rs.loose, func(r ref) bool { return r.Name == "HEAD" })
}

// tips returns the ids of the objects that the refs name, apart from the stash, and that
// of HEAD if it has one. It returns none if the refs are not known.
func (rs *refs) tips() (ids []string, head string) {
	// Each later source overrides the earlier ones.
	sources := [][]ref{rs.packed, rs.loose}
	for _, name := range rs.tableOrder {
		table, ok := rs.tables[name]
		if !ok {
			return nil, ""
		}
		sources = append(sources, table)
	}
	if rs.unknown {
		return nil, ""
	}
	current := map[string]ref{}
	for _, source := range sources {
		for _, r := range source {
			current[r.Name] = r
		}
	}
	for name, r := range current {
		if strings.Trim(r.ID, "0") != "" && name != "refs/stash" {
			ids = append(ids, r.ID)
		}
	}
	slices.Sort(ids)
	head = current["HEAD"].ID
	if branch := current["HEAD"].Target; branch != "" {
		head = current[branch].ID
	}
	return slices.Compact(ids), head
}

// readBundleHeader reads up to the empty line before a bundle's pack. The header has
// the refs, any commits that the bundle builds on, and the kind of its ids.
func (r *Repository) readBundleHeader(header *bufio.Reader) error {
	r.git.hash = sha1 // unless it says otherwise
	for {
		line, err := readField(header, '\n', input.MaxName)
		if err != nil {
			return err
		}
		tip, isRef := parseRefLine(line)
		switch {
		case line == "":
			return nil
		case line == "@object-format=sha256":
			r.git.hash = sha256
		case strings.HasPrefix(line, "-"):
			r.incremental = true
		case isRef && len(r.refs.packed) < maxBundleRefs:
			r.refs.packed = append(r.refs.packed, tip)
		case isRef:
			r.refs.unknown = true
		}
	}
}

// maxBundleRefs is maxRefs for one bundle, whose names may be long and compress to nothing.
const maxBundleRefs = 1 << 14
