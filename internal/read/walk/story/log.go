// Package story tells which commits added and removed a mark.
//
// A [Log] has the commits of one repository, and what each changed against its first
// parent. Given the versions that hold a mark, [Stories] follows each path through the log:
//
//	main   A ─────── M      B adds the mark, and the merge M leaves it out.
//	        ╲       ╱       M changed nothing against A, but it is the removal,
//	side     B ─── C        since its parent C has the mark and A never lost it.
//
// The package knows nothing of git's files, or of marks.
package story

import (
	"cmp"
	"slices"
)

// A Commit is one commit. Its author and date are the suspect's own words.
type Commit struct {
	ID     string
	Date   string // the author's, as in RFC 3339; empty if it is malformed
	Author string
	Order  int // from 1; it grows from parent to child, and otherwise with Time

	Time        int64     // the committer's, in seconds
	Parents     []*Commit // those that the repository has
	LacksParent bool      // it has others too, as at the edge of a shallow clone
	Aside       bool      // no branch or tag leads to it: it is a stash, or was given up
	Stash       bool      // "git stash" made it
	Listed      bool      // its changes are known
}

// A Version is a blob: one version of one or more files.
type Version struct {
	ID   string
	Name string // its first path in the repository, or empty if no commit has it

	Present bool // the repository has its bytes
	Whole   bool // and all of them were read

	log     *Log
	first   *Commit
	changes []*change // those that put it at a path, or took it from one
}

// First returns the earliest commit on a branch that has v, or else the earliest that is
// aside. It returns nil if none is known.
func (v *Version) First() *Commit { return v.first }

// OnBranch reports whether a commit that is not aside has v.
func (v *Version) OnBranch() bool {
	return slices.ContainsFunc(v.changes, func(c *change) bool { return c.after == v && !c.commit.Aside })
}

// A change is what a commit did to one path, against its first parent.
type change struct {
	name          string
	commit        *Commit
	before, after *Version // nil for no file
}

// A Log is the commits of one repository.
type Log struct {
	Commits []*Commit // by their Order
}

// NewLog puts commits in order, and sets their Order. Their Parents must be among them.
func NewLog(commits []*Commit) *Log {
	slices.SortFunc(commits, func(a, b *Commit) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.ID, b.ID))
	})
	// Take them by time, but before each, any ancestors whose clocks were ahead.
	// There is no recursion, as such a line may be a million commits long.
	l := &Log{}
	met := map[*Commit]bool{}
	for _, c := range commits {
		if met[c] {
			continue
		}
		met[c] = true
		for waiting := []*Commit{c}; len(waiting) > 0; {
			last := waiting[len(waiting)-1]
			i := slices.IndexFunc(last.Parents, func(p *Commit) bool { return !met[p] })
			if i >= 0 {
				met[last.Parents[i]] = true
				waiting = append(waiting, last.Parents[i])
				continue
			}
			waiting = waiting[:len(waiting)-1]
			l.add(last)
		}
	}
	return l
}

// add puts c after all the commits so far.
func (l *Log) add(c *Commit) {
	// A parent that has no place yet closes a circle, which forged objects can make.
	c.Parents = slices.DeleteFunc(c.Parents, func(p *Commit) bool { return p.Order == 0 })
	l.Commits = append(l.Commits, c)
	c.Order = len(l.Commits)
}

// Record notes that a commit replaced one version by another at a path. Either is nil for no file.
func (l *Log) Record(commit *Commit, name string, before, after *Version) {
	c := &change{name, commit, before, after}
	for _, v := range []*Version{before, after} {
		if v != nil {
			v.log = l
			v.changes = append(v.changes, c)
		}
	}
	if after != nil && (after.first == nil || commit.isBetterFirst(after.first)) {
		after.first = commit
		after.Name = name
	}
}

// isBetterFirst reports whether c, and not other, is to be called the first commit of
// a version that both have. One on a branch is, since other clones have it too.
func (c *Commit) isBetterFirst(other *Commit) bool {
	if c.Aside != other.Aside {
		return other.Aside
	}
	return c.Order < other.Order
}
