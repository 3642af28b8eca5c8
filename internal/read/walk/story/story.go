package story

import (
	"cmp"
	"maps"
	"slices"
)

// A Story is what became of a mark at one path.
type Story struct {
	Name    string
	Version *Version // the first that held it there

	First    *Commit // nil if no commit has that version
	Removed  *Commit // the last that removed it, if any did
	Restored *Commit // the first that added it again after that
}

// Stories returns the story of each path, by name, given all the versions in a repository
// that hold one mark. The versions that no commit has share one story, with no name.
func Stories(versions []*Version) []*Story {
	var stories []*Story
	t := teller{marked: map[*Version]bool{}}
	byName := map[string]map[*Commit]*change{}
	slices.SortFunc(versions, func(a, b *Version) int { return cmp.Compare(a.ID, b.ID) })
	for _, v := range versions {
		t.marked[v] = true
		if v.first == nil {
			if len(stories) == 0 {
				stories = append(stories, &Story{Version: v})
			}
			continue
		}
		t.log = v.log
		for _, c := range v.changes {
			if byName[c.name] == nil {
				byName[c.name] = map[*Commit]*change{}
			}
			byName[c.name][c.commit] = c
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if s := t.tell(byName[name]); s != nil {
			stories = append(stories, s)
		}
	}
	return stories
}

// A presence says whether a commit has the mark at a path.
type presence uint8

const (
	absent presence = iota
	held
	unread // the file there could not be read whole, and may hold it
)

// A state is what is known of a path at one commit.
type state struct {
	mark    presence
	removal int // the Order of the last commit up to this one that removed the mark, or 0
}

// A teller works out the stories of one mark.
type teller struct {
	log    *Log
	marked map[*Version]bool
	states []state // of the current path, by Order
}

// tell returns the story of one path, given the changes there that involve a marked
// version. It returns nil if none of them put the mark there.
func (t *teller) tell(changes map[*Commit]*change) *Story {
	var first *change
	onBranch := false
	for _, c := range changes {
		if !t.marked[c.after] {
			continue
		}
		if first == nil || c.commit.Order < first.commit.Order {
			first = c
		}
		if !c.commit.Aside {
			onBranch = true
		}
	}
	if first == nil {
		return nil
	}

	s := &Story{Name: first.name, Version: first.after, First: first.commit}
	if t.states == nil {
		t.states = make([]state, len(t.log.Commits)+1)
	}
	clear(t.states)
	for _, commit := range t.log.Commits[s.First.Order-1:] {
		added, removed := t.step(commit, changes[commit])
		switch {
		case commit.Aside && (onBranch || commit.Stash):
			// A stash does nothing to a mark, nor an abandoned commit to one that is on a branch.
		case removed:
			s.Removed = commit
			s.Restored = nil
		case added && s.Removed != nil && s.Restored == nil:
			s.Restored = commit
		}
	}
	return s
}

// step works out the state of the path at a commit, from the states at its parents and
// its own change there, which may be nil. It reports whether the commit itself added or
// removed the mark. A merge that only takes over what a branch did has done neither.
func (t *teller) step(commit *Commit, c *change) (added, removed bool) {
	inherited := false                  // some parent has the mark
	var removalWith, removalWithout int // the last behind the parents that have it, and behind the others
	for _, parent := range commit.Parents {
		at := t.states[parent.Order]
		if at.mark == held {
			inherited = true
			removalWith = max(removalWith, at.removal)
		} else {
			removalWithout = max(removalWithout, at.removal)
		}
	}
	removedOnABranch := removalWithout > removalWith

	now := &t.states[commit.Order]
	now.removal = max(removalWith, removalWithout)
	if c != nil {
		now.mark = t.presenceIn(c.after)
	} else if len(commit.Parents) > 0 {
		now.mark = t.states[commit.Parents[0].Order].mark
	}

	switch {
	case !commit.Listed:
		return false, false
	case now.mark == held:
		return !inherited || removedOnABranch, false
	case now.mark == absent && inherited && !removedOnABranch:
		now.removal = commit.Order
		return false, true
	}
	return false, false
}

// presenceIn says whether v, which is nil for no file, has the mark.
func (t *teller) presenceIn(v *Version) presence {
	switch {
	case t.marked[v]:
		return held
	case v != nil && !v.Whole:
		return unread
	}
	return absent
}
