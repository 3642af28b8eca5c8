package extract

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/story"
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
	Date   string `json:"date"` // the author's, as in RFC 3339; empty if it is malformed
	Author string `json:"author"`
	Order  int    `json:"-"` // greater for a child than for its parents

	// Cut says that the repository lacks a parent of it, as a shallow clone does. What
	// seems to be its doing may be that of an earlier commit.
	Cut bool `json:"cut,omitempty"`

	// OffBranch says that no branch or tag leads to it: it is a stash, or was given up.
	OffBranch bool `json:"off_branch,omitempty"`
}

// newCommit returns c as the result has it, or nil if c is nil.
func newCommit(c *story.Commit) *Commit {
	if c == nil {
		return nil
	}
	return &Commit{ID: c.ID, Date: c.Date, Author: c.Author, Order: c.Order, Cut: c.LacksParent, OffBranch: c.Aside}
}

// addRepository records a repository that the walk has finished with.
func (s *scan) addRepository(r *history.Repository) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.repositories[r.ID] = r
	s.result.Repositories = append(s.result.Repositories, Repository{r.Path, r.Read, r.Shallow, r.Commits})
}

// wayIn returns the printed way from a blob to a file that lies in it, as in "!bin/app".
func wayIn(blob, file *walk.Identity) string { return strings.TrimPrefix(file.Path, blob.Path) }

// foldVersions leaves one finding of a mark for each path in a repository, however
// many versions held it, and gives that finding its history.
func (s *scan) foldVersions() {
	var whole, pieced []finding
	for _, f := range s.findings {
		// The pieces of a keyed mark in source may each be in another file.
		inPieces := f.Keyed && f.Address == "" && len(f.graphs) > 0
		if inPieces {
			f.graphs = fold(s.repositories, f.graphs, (*graph).occurrence)
			pieced = append(pieced, joinHistories(f))
		} else {
			whole = append(whole, f)
		}
	}
	whole = fold(s.repositories, whole, (*finding).occurrence)
	for i := range whole {
		f := &whole[i]
		f.graphs = slices.Clone(f.graphs) // one version may be told under several paths
		for j := range f.graphs {
			f.graphs[j].Path = f.Path
		}
	}
	s.findings = append(whole, pieced...)
	s.foldUnopened()
}

// foldUnopened leaves one report of an unopened mark for all the versions of a file.
func (s *scan) foldUnopened() {
	type markInFile struct {
		repository            *walk.Identity
		name, inner, arch, id string
	}
	told := map[markInFile]bool{}
	slices.SortFunc(s.unopened, func(a, b unopened) int { return a.compare(b.Unopened) })
	var kept []unopened
	for _, u := range s.unopened {
		if blob := u.file.Blob(); blob != nil {
			key := markInFile{blob.In, blob.Name, wayIn(blob, u.file), u.Arch, u.ID}
			if told[key] {
				continue
			}
			told[key] = true
		}
		kept = append(kept, u)
	}
	s.unopened = kept
}

// An occurrence is a mark, or a piece of one, at one place.
type occurrence struct {
	mark  markKey
	file  *walk.Identity
	place *Place
}

// A markKey is equal for the occurrences of one mark, or of one piece.
type markKey struct {
	number, text, key   string
	byLedger, candidate bool
}

func (f *finding) occurrence() occurrence {
	key := markKey{number: f.W, text: f.Text, key: f.Key, byLedger: f.Ledger != nil, candidate: f.Reason != ""}
	return occurrence{key, f.subject.file, &f.Place}
}

func (g *graph) occurrence() occurrence {
	return occurrence{markKey{number: g.Number}, g.subject.file, &g.Place}
}

// fold replaces the items that are in versions of files. For each mark and each path
// that ever held it, it keeps those of the checked-out file, or else those of the first
// version, and gives them a History.
func fold[T finding | graph](repositories map[*walk.Identity]*history.Repository, items []T, about func(*T) occurrence) []T {
	// Part the items that are in a history from those that are present as files.
	type markInRepository struct {
		repository *history.Repository
		mark       markKey
	}
	held := map[markInRepository]map[*story.Version][]int{} // indexes of items
	var present []T
	for i := range items {
		o := about(&items[i])
		blob := o.file.Blob()
		if blob == nil {
			present = append(present, items[i])
			continue
		}
		key := markInRepository{repositories[blob.In], o.mark}
		if held[key] == nil {
			held[key] = map[*story.Version][]int{}
		}
		held[key][blob.Version] = append(held[key][blob.Version], i)
	}

	// Each story goes to the checked-out file if that has the mark, and else to its first version.
	var past []T
	for key, byVersion := range held {
		for _, told := range story.Stories(slices.Collect(maps.Keys(byVersion))) {
			h := newHistory(key.repository, told)
			for i := range present {
				if o := about(&present[i]); o.mark == key.mark {
					h.checkOut(o, key.repository.Trees)
				}
			}
			if h.CheckedOut == CheckedOutYes {
				continue
			}
			for _, i := range byVersion[told.Version] {
				item := items[i] // a copy, since the version may be the first at several paths
				o := about(&item)
				o.place.Path = h.Repository + "!" + cmp.Or(h.Path, "@"+h.Blob[:12]) + wayIn(o.file.Blob(), o.file)
				o.place.History = h
				past = append(past, item)
			}
		}
	}
	return append(present, past...)
}

// newHistory returns a story as the result has it, supposing that no checked-out file has the mark.
func newHistory(r *history.Repository, s *story.Story) *History {
	h := &History{
		Repository: r.Path, Path: s.Name, Blob: s.Version.ID,
		First: newCommit(s.First), Removed: newCommit(s.Removed), Restored: newCommit(s.Restored),
	}
	if len(r.Trees) > 0 {
		h.CheckedOut = CheckedOutNo
	}
	return h
}

// checkOut notes that the mark of h also occurs outside the history. If that is in
// the same file, checked out in one of the trees, h becomes that place's history.
func (h *History) checkOut(o occurrence, trees []history.Tree) {
	for _, tree := range trees {
		name, ok := tree.NameOf(o.file)
		if !ok {
			continue
		}
		switch {
		case h.First == nil: // with no path and no commit, it has nothing to add to the file
			h.CheckedOut = CheckedOutYes
		case name == h.Path:
			h.CheckedOut = CheckedOutYes
			o.place.History = h
		case h.CheckedOut == CheckedOutNo:
			h.CheckedOut = CheckedOutElsewhere
		}
	}
}

// joinHistories gives a keyed mark in source the place and history of its earliest
// piece. The mark lasts for as long as enough of its pieces do.
func joinHistories(f finding) finding {
	sortGraphs(f.graphs)
	var first *graph
	var lastRemoval *Commit
	checkedOut := map[int]bool{} // the pieces that are present as files
	lasting := map[int]bool{}    // those that a commit added, and none removed for good
	for i, g := range f.graphs {
		h := g.History
		if h == nil || h.CheckedOut == CheckedOutYes {
			checkedOut[g.Piece] = true
		}
		if h == nil {
			continue
		}
		if first == nil || h.First.order() < first.History.First.order() {
			first = &f.graphs[i]
		}
		switch {
		case h.First == nil: // no commit has this piece
		case h.Removed == nil || h.Restored != nil:
			lasting[g.Piece] = true
		case lastRemoval == nil || h.Removed.Order > lastRemoval.Order:
			lastRemoval = h.Removed
		}
	}
	if first == nil {
		return f
	}

	enough := min(f.Needed, f.Found)
	h := *first.History
	h.Removed = nil
	h.Restored = nil
	if len(lasting) < enough {
		h.Removed = lastRemoval
	}
	if h.CheckedOut != "" {
		h.CheckedOut = CheckedOutNo
		if len(checkedOut) >= enough {
			h.CheckedOut = CheckedOutYes
		}
	}
	f.Place = first.Place
	f.History = &h
	return f
}

// order puts a missing commit after all others.
func (c *Commit) order() int {
	if c == nil {
		return math.MaxInt
	}
	return c.Order
}
