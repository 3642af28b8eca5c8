package history

import (
	"cmp"
	"maps"
	"slices"
)

// A Version is a blob: one version of one or more files.
type Version struct {
	Repository *Repository
	ID         string

	name    string    // its first path in the repository, or empty if no commit has it
	changes []*change // those that put it at a path, or took it from one
	present bool      // the repository has its bytes
	whole   bool      // and all of them were read
}

// A Commit is one commit. Its author and date are the suspect's own words.
type Commit struct {
	ID     string
	Date   string // the author's, as in RFC 3339 if git can read it
	Author string
	Order  int // grows from parent to child, and otherwise with the date
}

// A change is what a commit did to one path, against its first parent.
type change struct {
	name          string
	commit        *Commit
	merge         bool
	before, after *Version // nil for no file
}

// A Story is what became of a mark at one path.
type Story struct {
	Name    string
	Version *Version // the first that held it there

	First    *Commit // nil if no commit has that version
	Removed  *Commit // the last that removed it, if any did
	Restored *Commit // the first that added it again after that
}

// Stories returns the story of each path, given all the versions in a repository
// that hold one mark.
func Stories(versions []*Version) []*Story {
	holds, stories := map[*Version]bool{}, map[string]*Story{}
	var changes []*change
	slices.SortFunc(versions, func(a, b *Version) int { return cmp.Compare(a.ID, b.ID) })
	for _, v := range versions {
		holds[v], changes = true, append(changes, v.changes...)
		if len(v.changes) == 0 {
			stories[""] = cmp.Or(stories[""], &Story{Version: v})
		}
	}
	slices.SortStableFunc(changes, func(a, b *change) int { return a.commit.Order - b.commit.Order })
	for _, c := range changes {
		// A merge repeats the changes of its branch, so it is named only for a removal
		// that no other commit made. A version that was not read may still hold the mark.
		switch s, had, has := stories[c.name], holds[c.before], holds[c.after]; {
		case s == nil && has:
			stories[c.name] = &Story{Name: c.name, Version: c.after, First: c.commit}
		case s == nil || had == has:
		case had && (c.after == nil || c.after.whole) && (!c.merge || s.Removed == nil):
			s.Removed, s.Restored = c.commit, nil
		case has && !c.merge && s.Removed != nil:
			s.Restored = cmp.Or(s.Restored, c.commit)
		}
	}
	return slices.SortedFunc(maps.Values(stories), func(a, b *Story) int { return cmp.Compare(a.Name, b.Name) })
}
