// Package story tells which commits added and removed the versions that hold a mark.
package story

import (
	"cmp"
	"maps"
	"slices"
)

// A Version is a blob: one version of one or more files.
type Version struct {
	ID   string
	Name string // its first path in the repository, or empty if no commit has it

	Changes []*Change // those that put it at a path, or took it from one, the oldest first
	Present bool      // the repository has its bytes
	Whole   bool      // and all of them were read
}

// First returns the earliest commit that has v, or nil if none does.
func (v *Version) First() *Commit {
	for _, c := range v.Changes {
		if c.After == v {
			return c.Commit
		}
	}
	return nil
}

// A Commit is one commit. Its author and date are the suspect's own words.
type Commit struct {
	ID     string
	Date   string // the author's, as in RFC 3339 if git can read it
	Author string
	Order  int // grows from parent to child, and otherwise with the date
}

// A Change is what a commit did to one path, against its first parent.
type Change struct {
	Name          string
	Commit        *Commit
	Merge         bool
	Before, After *Version // nil for no file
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
	var changes []*Change
	slices.SortFunc(versions, func(a, b *Version) int { return cmp.Compare(a.ID, b.ID) })
	for _, v := range versions {
		holds[v], changes = true, append(changes, v.Changes...)
		if len(v.Changes) == 0 {
			stories[""] = cmp.Or(stories[""], &Story{Version: v})
		}
	}
	slices.SortStableFunc(changes, func(a, b *Change) int { return a.Commit.Order - b.Commit.Order })
	for _, c := range changes {
		// A merge repeats the changes of its branch, so it is named only for a removal
		// that no other commit made. A version that was not read may still hold the mark.
		switch s, had, has := stories[c.Name], holds[c.Before], holds[c.After]; {
		case s == nil && has:
			stories[c.Name] = &Story{Name: c.Name, Version: c.After, First: c.Commit}
		case s == nil || had == has:
		case had && (c.After == nil || c.After.Whole) && (!c.Merge || s.Removed == nil):
			s.Removed, s.Restored = c.Commit, nil
		case has && !c.Merge && s.Removed != nil:
			s.Restored = cmp.Or(s.Restored, c.Commit)
		}
	}
	return slices.SortedFunc(maps.Values(stories), func(a, b *Story) int { return cmp.Compare(a.Name, b.Name) })
}
