package extract

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/history"
)

// A Repository is a git folder, a bundle or a pack that a scan met.
type Repository struct {
	Path    string `json:"path"`
	Read    bool   `json:"read"`              // false if its history was passed over
	Shallow bool   `json:"shallow,omitempty"` // it lacks the commits before some point
	Commits int    `json:"commits"`
}

// A History says when a file of a repository held a mark.
type History struct {
	Repository string `json:"repository"`
	Path       string `json:"path,omitempty"` // in the repository; empty if no commit has the file
	Blob       string `json:"blob"`           // the id of the first version that held it

	First    *Commit `json:"first,omitempty"`    // the first that held it
	Removed  *Commit `json:"removed,omitempty"`  // the last that removed it
	Restored *Commit `json:"restored,omitempty"` // the first that added it again after that

	// CheckedOut says whether the checked-out files have it: "yes", "no", or "elsewhere"
	// if only another file does. It is empty if the scan had no checked-out files.
	CheckedOut string `json:"checked_out,omitempty"`
}

// A Commit is a commit of a repository. Whoever made it could give it any date and
// author, so they are kept as text.
type Commit struct {
	ID     string `json:"id"`
	Date   string `json:"date"` // the author's, as in RFC 3339
	Author string `json:"author"`
	Order  int    `json:"-"` // greater for a child than for its parents
}

// keepVersions records a repository, and those of its versions in which something was found.
func (s *scan) keepVersions(r *history.Repository) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.result.Repositories = append(s.result.Repositories, Repository{r.Path, r.Read, r.Shallow, r.Commits})
	for _, found := range s.holders() {
		for path, ok := found, true; ok; path, ok = container(path) {
			if v := r.Versions[path]; v != nil && s.versions[found].Version == nil {
				s.versions[found] = version{v, found[len(path):]}
			}
		}
	}
	r.Versions = nil
}

// holders returns the path of each file in which something has been found so far.
func (s *scan) holders() []string {
	paths := slices.Collect(maps.Keys(s.matches))
	for _, f := range s.sources {
		paths = append(paths, f.place.Path)
	}
	for _, f := range slices.Concat(s.result.Marks, s.result.Candidates) {
		paths = append(paths, f.Path)
	}
	return paths
}

// A version is a blob, and the way from it to a file within, as in "!bin/app".
type version struct {
	*history.Version
	inner string
}

// foldVersions leaves one finding of a mark for each path, with its history.
func (s *scan) foldVersions(findings []Finding) []Finding {
	whole, pieced := []Finding{}, []Finding(nil)
	for _, f := range findings {
		// The pieces of a keyed mark in source may each be in another file.
		if f.Keyed && f.Address == "" && f.Ledger == nil {
			f.Graphs = fold(s.versions, f.Graphs, func(g *Graph) (*Place, string) { return &g.Place, g.Number })
			pieced = append(pieced, joinHistories(f))
		} else {
			whole = append(whole, f)
		}
	}
	whole = fold(s.versions, whole, func(f *Finding) (*Place, string) { return &f.Place, fmt.Sprintln(f.W, f.Text, f.Key, f.Ledger == nil) })
	for i, f := range whole {
		whole[i].Graphs = slices.Clone(f.Graphs)
		for j := range f.Graphs {
			whole[i].Graphs[j].Path = f.Path
		}
	}
	return append(whole, pieced...)
}

// fold replaces the items that are in versions of files. For each mark and each path
// that ever held it, it keeps those of the checked-out file, or else those of the first
// version, and gives them a History. about returns an item's place, and names its mark.
func fold[T Finding | Graph](versions map[string]version, items []T, about func(*T) (*Place, string)) []T {
	type key struct {
		repository *history.Repository
		mark       string
	}
	held, kept := map[key]map[*history.Version][]T{}, items[:0]
	for _, item := range items {
		place, mark := about(&item)
		v, ok := versions[place.Path]
		if !ok {
			kept = append(kept, item)
			continue
		}
		k := key{v.Repository, mark}
		if held[k] == nil {
			held[k] = map[*history.Version][]T{}
		}
		held[k][v.Version] = append(held[k][v.Version], item)
	}
	var past []T
	for k, byVersion := range held {
		for _, story := range history.Stories(slices.Collect(maps.Keys(byVersion))) {
			h := newHistory(k.repository, story)
			for i := range kept {
				if place, mark := about(&kept[i]); mark == k.mark {
					h.checkOut(place, k.repository.Trees)
				}
			}
			for _, item := range byVersion[story.Version] {
				if place, _ := about(&item); h.CheckedOut != "yes" {
					place.Path, place.History = h.Repository+"!"+cmp.Or(h.Path, "@"+h.Blob[:12])+versions[place.Path].inner, h
					past = append(past, item)
				}
			}
		}
	}
	return append(kept, past...)
}

func newHistory(r *history.Repository, s *history.Story) *History {
	h := &History{
		Repository: r.Path, Path: s.Name, Blob: s.Version.ID,
		First: (*Commit)(s.First), Removed: (*Commit)(s.Removed), Restored: (*Commit)(s.Restored),
	}
	if len(r.Trees) > 0 {
		h.CheckedOut = "no"
	}
	return h
}

// checkOut notes that the same mark is at a place outside the history. If that is
// the same file, checked out in one of the trees, h becomes the place's history.
func (h *History) checkOut(place *Place, trees []string) {
	for _, tree := range trees {
		switch name, ok := strings.CutPrefix(filepath.ToSlash(place.Path), tree); {
		case !ok || strings.HasPrefix(name, ".git/"):
		case strings.HasPrefix(name+"!", h.Path+"!"):
			h.CheckedOut, place.History = "yes", h
		case h.CheckedOut == "no":
			h.CheckedOut = "elsewhere"
		}
	}
}

// joinHistories gives a keyed mark in source the place and history of its earliest
// piece. The mark lasts for as long as enough of its pieces do.
func joinHistories(f Finding) Finding {
	slices.SortStableFunc(f.Graphs, compareGraphs)
	var first *Graph
	var removed *Commit
	checkedOut, lasting := map[int]bool{}, map[int]bool{} // by piece
	for i, g := range f.Graphs {
		h := g.History
		if h == nil || h.CheckedOut == "yes" {
			checkedOut[g.Piece] = true
		}
		if h != nil && (first == nil || h.First.order() < first.History.First.order()) {
			first = &f.Graphs[i]
		}
		switch {
		case h == nil || h.First == nil:
		case h.Removed == nil || h.Restored != nil:
			lasting[g.Piece] = true
		case removed == nil || h.Removed.Order > removed.Order:
			removed = h.Removed
		}
	}
	if first == nil {
		return f
	}
	h, enough := *first.History, min(f.Needed, f.Found)
	h.Removed, h.Restored = nil, nil
	if len(lasting) < enough {
		h.Removed = removed
	}
	if h.CheckedOut != "" && len(checkedOut) >= enough {
		h.CheckedOut = "yes"
	} else if h.CheckedOut != "" {
		h.CheckedOut = "no"
	}
	f.Place, f.History, f.Repaired = first.Place, &h, slices.ContainsFunc(f.Graphs, Graph.isRepaired)
	return f
}

// order puts a missing commit after all others.
func (c *Commit) order() int {
	if c == nil {
		return math.MaxInt
	}
	return c.Order
}
