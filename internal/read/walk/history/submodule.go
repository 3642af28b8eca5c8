package history

import (
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/gowm/gowm/internal/read/walk/story"
)

// A gitlink is a change to the commit that a path names as a submodule.
type gitlink struct {
	name   string
	commit *story.Commit // the one that made the change
	target string        // the id in the submodule's repository; empty if the path ceased to be one
}

// A Submodule is a path at which a repository names a commit of another.
type Submodule struct {
	Path   string // for printing
	Reason error  // what to tell the user if it is missing

	target commitKey
}

// A commitKey is the start of a commit's id: enough to tell it from all others in a scan.
type commitKey uint64

// keyOf returns the key of the commit that has the given id.
func keyOf(id string) commitKey {
	key, _ := strconv.ParseUint(id[:min(len(id), 16)], 16, 64)
	return commitKey(key)
}

// listSubmodules gives the repository its submodules, and the keys of its own commits.
func (r *reader) listSubmodules() {
	for _, c := range r.log.Commits {
		r.repo.commitKeys = append(r.repo.commitKeys, keyOf(c.ID))
	}
	if len(r.gitlinks) == 0 {
		return
	}
	// Changes are against first parents, so those along that line make up HEAD's tree.
	leadsToHead := map[*story.Commit]bool{}
	for c := r.headCommit(); c != nil; {
		leadsToHead[c] = true
		if len(c.Parents) == 0 {
			break
		}
		c = c.Parents[0]
	}

	// For each path, find the commit that HEAD names there, and the last that any branch did.
	atHead := map[string]string{}
	latest := map[string]string{}
	for _, g := range r.gitlinks {
		if leadsToHead[g.commit] {
			atHead[g.name] = g.target
		}
		if g.target != "" && !g.commit.Aside {
			latest[g.name] = g.target
		}
	}
	for _, name := range slices.Sorted(maps.Keys(latest)) {
		s := Submodule{Path: r.repo.Path + "!" + name, Reason: errFormerSubmodule, target: keyOf(latest[name])}
		if atHead[name] != "" {
			s.Reason = errSubmodule
			s.target = keyOf(atHead[name])
			if len(r.repo.Trees) > 0 {
				s.Path = r.repo.Trees[0].pathOf(name)
			}
		}
		r.repo.submodules = append(r.repo.submodules, s)
	}
}

// headCommit returns the commit of HEAD. If that is not known, it is the last that is not aside.
func (r *reader) headCommit() *story.Commit {
	if c := r.commits[r.head]; c != nil {
		return c
	}
	for _, c := range slices.Backward(r.log.Commits) {
		if !c.Aside {
			return c
		}
	}
	return nil
}

// Submodules finds the submodules that a walk has not read. One counts as read if any
// repository has the commit that it is at, wherever that lies and whatever it is called.
// The zero value is ready, and Add may be called from several goroutines at once.
type Submodules struct {
	mu      sync.Mutex
	named   []Submodule
	commits []commitKey
}

// Add takes in a repository that has been unpacked.
func (s *Submodules) Add(r *Repository) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.named = append(s.named, r.submodules...)
	s.commits = append(s.commits, r.commitKeys...)
}

// Missing returns the submodules whose commits are in none of the repositories.
func (s *Submodules) Missing() []Submodule {
	slices.Sort(s.commits)
	return slices.DeleteFunc(s.named, func(m Submodule) bool {
		_, found := slices.BinarySearch(s.commits, m.target)
		return found
	})
}
