package extract

import (
	"cmp"
	"iter"
	"path"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/order"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/read/walk/story"
)

// This file says which files are read together for the order of their functions.
//
// Nothing tells where in a suspect a copy begins, and a folder with several copies has
// most pairs in both orders. So every folder is read, with all that is below it. The
// bound allows for how many that makes.
//
// In a program, import paths stand for folders. So a package that a vendor forked does
// not drown the copy when the program links the upstream package instead.

// A folder is a set of files that could be one copy.
type folder struct {
	host *walk.Identity // the program, file, archive or repository that it is in; nil on disk
	name string         // there, with slashes; "." for all of the host
	arch string         // for a program, which is always read by itself

	// addedBy narrows a folder in a history to the versions that one commit brought.
	// It is nil for all the versions there ever were.
	addedBy *story.Commit
}

// path returns the folder's path, for printing.
func (f folder) path() string {
	switch {
	case f.host == nil:
		return filepath.FromSlash(f.name)
	case f.name == "." || f.arch != "":
		return f.host.Path
	}
	return f.host.Path + "!" + f.name
}

// compare gives files an order that does not depend on which was read first.
func (f *orderedFile) compare(g *orderedFile) int {
	return cmp.Or(cmp.Compare(f.subject.file.Path, g.subject.file.Path), cmp.Compare(f.arch, g.arch), cmp.Compare(f.pkg, g.pkg))
}

// groupFiles returns the suspect that files make, and the folder of each of its groups.
// Of folders that have the same files, the innermost comes first.
func groupFiles(files []*orderedFile) ([]folder, order.Suspect) {
	var folders []folder
	var suspect order.Suspect
	groupOf := map[folder]int{}
	for i, file := range files {
		suspect.Files = append(suspect.Files, file.sightings)
		for _, f := range file.folders() {
			if _, ok := groupOf[f]; !ok {
				groupOf[f] = len(folders)
				folders = append(folders, f)
				suspect.Groups = append(suspect.Groups, nil)
			}
			suspect.Groups[groupOf[f]] = append(suspect.Groups[groupOf[f]], i)
		}
	}
	return folders, suspect
}

// folders returns every folder that has the file, from the file itself outward.
func (f *orderedFile) folders() []folder {
	file := f.subject.file
	var all []folder
	if f.arch != "" {
		for dir := range outward(f.pkg) {
			all = append(all, folder{host: file, name: dir, arch: f.arch})
		}
		return append(all, folder{host: file, name: ".", arch: f.arch})
	}
	for at := file; at != nil; at = at.Host() {
		all = append(all, folder{host: at, name: "."})
		for dir := range outward(path.Dir(at.Name)) {
			all = append(all, folder{host: at.Host(), name: dir})
		}
		if at.Version == nil {
			continue
		}
		// A history is read apart from the checked-out files. It may have had the original,
		// a copy and a shuffled copy in one place, so each commit is also read by itself.
		all = append(all, folder{host: at.In, name: "."})
		if commit := at.Version.First(); commit != nil {
			for _, f := range slices.Clone(all) {
				f.addedBy = commit
				all = append(all, f)
			}
		}
		return all
	}
	return append(all, folder{name: "."})
}

// outward yields a folder and each that it is in, short of the root.
func outward(dir string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for dir != path.Dir(dir) && yield(dir) {
			dir = path.Dir(dir)
		}
	}
}

// A sourceFinding is the finding of a folder of source.
type sourceFinding struct {
	finding
	folder   folder
	decisive *walk.Identity // see decisiveFile
}

// decisiveFile returns the file with which enough pairs of a match first agreed, going
// by the commits that added them. A history dates the finding by that file, since a few
// pairs of any earlier code agree by chance. Outside a history it is any of the files.
func (o *orderScan) decisiveFile(m *order.Match, votes []order.Vote) *walk.Identity {
	var agreeing []*walk.Identity
	for _, v := range votes {
		if v.Reversed == o.records[m.Record].Reversed(v.Pair) {
			agreeing = append(agreeing, o.files[v.File].subject.file)
		}
	}
	slices.SortStableFunc(agreeing, func(a, b *walk.Identity) int { return cmp.Compare(firstCommit(a).order(), firstCommit(b).order()) })
	return agreeing[min(m.Needed, len(agreeing))-1]
}

// firstCommit returns the commit that added a file of a history, or else nil.
func firstCommit(file *walk.Identity) *Commit {
	if blob := file.Blob(); blob != nil {
		return newCommit(blob.Version.First())
	}
	return nil
}

// foldSourceFindings gives a History to the findings that are in one. Where the
// checked-out files have the same mark, their finding gets it, and stands for both.
func (s *scan) foldSourceFindings(all []sourceFinding) []finding {
	var present, past []finding
	for _, f := range all {
		if f.decisive.Blob() == nil {
			present = append(present, f.finding)
		}
	}
	slices.SortStableFunc(all, func(a, b sourceFinding) int {
		return cmp.Compare(firstCommit(a.decisive).order(), firstCommit(b.decisive).order())
	})
	for _, f := range all {
		blob := f.decisive.Blob()
		if blob == nil {
			continue
		}
		repository := s.repositories[blob.In]
		name := blob.Name
		if f.folder.host == blob.In {
			name = f.folder.name
		}
		h := newHistory(repository, &story.Story{Name: name, Version: blob.Version, First: blob.Version.First()})
		for i := range present {
			if p := &present[i]; p.occurrence().mark == f.occurrence().mark && isCheckedOut(p.subject.file, repository) {
				h.CheckedOut = CheckedOutYes
				if p.History == nil && h.First != nil {
					p.History = h
				}
			}
		}
		if h.CheckedOut != CheckedOutYes {
			f.History = h
			past = append(past, f.finding)
		}
	}
	return append(present, past...)
}

// isCheckedOut reports whether a file is among the checked-out files of a repository.
func isCheckedOut(file *walk.Identity, r *history.Repository) bool {
	return slices.ContainsFunc(r.Trees, func(tree history.Tree) bool {
		_, ok := tree.NameOf(file)
		return ok
	})
}
