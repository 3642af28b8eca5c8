package gocmd

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

// A sourceWatch tells whether the source of some programs has changed. Each link
// reads the source from disk again, so without it a file that is saved during a run
// would give later customers other code. It needs no version control.
//
// It watches the files that go list names, and those that C and assembly code brings
// in. The packages of Go itself and of the module cache are left out, since they do
// not change.
type sourceWatch struct {
	goCmd    *Go
	patterns []string
	files    map[string]fileState // never changes

	mu sync.Mutex
	// folders hold the files, and change when one is added. So they do for an output
	// or an editor's backup, and only go list can tell whether the change matters.
	folders map[string]fileState
	// listStale is set if the files may be more than those that are watched.
	listStale bool
}

// A fileState differs after any write to a file, even one that is undone again.
// It is zero for a file that does not exist.
type fileState struct {
	size     int64
	modified int64 // in nanoseconds, as the next
	changed  int64 // of the inode, where the system keeps that; no tool can set it back
}

// watchSource begins to watch the programs of a listing that was begun at listedAt.
func watchSource(g *Go, l *Listing, listedAt time.Time) *sourceWatch {
	files, folders := g.sourcePaths(l)
	w := &sourceWatch{goCmd: g, patterns: l.Patterns, files: statAll(files), folders: statAll(folders)}

	// A listing that compiles takes time. What was saved meanwhile is in every link,
	// but may have brought in files that the listing lacks.
	now := time.Now()
	for _, states := range []map[string]fileState{w.files, w.folders} {
		for _, state := range states {
			if listedAt.UnixNano() <= state.modified && state.modified <= now.UnixNano() {
				w.listStale = true
			}
		}
	}
	return w
}

// check fails if a source file has been written, added or removed since the watch began.
func (w *sourceWatch) check(ctx context.Context) error {
	for path, before := range w.files {
		if stat(path) != before {
			return w.changeError(path)
		}
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	folders := statAll(slices.Collect(maps.Keys(w.folders)))
	if maps.Equal(folders, w.folders) && !w.listStale {
		return nil
	}
	if err := w.checkNoneAdded(ctx); err != nil {
		return err
	}
	w.folders = folders
	w.listStale = false
	return nil
}

// checkNoneAdded lists the programs again, and fails if they have a file that is not watched.
func (w *sourceWatch) checkNoneAdded(ctx context.Context) error {
	l, err := w.goCmd.ListLoosely(ctx, w.patterns)
	if err != nil {
		return err
	}
	files, _ := w.goCmd.sourcePaths(l)
	for _, path := range files {
		if _, watched := w.files[path]; !watched {
			return w.changeError(path)
		}
	}
	return nil
}

// changeError says that the run stops because of the file at path.
func (w *sourceWatch) changeError(path string) error {
	return fmt.Errorf("%s changed during the run, so no copy was made from the new source; "+
		"build again, and leave the source alone meanwhile", ShortPath(w.goCmd.Dir, path))
}

// sourcePaths returns the files from which the programs of l are built, and the
// folders in which a new file could become one of them. Some of the files need not
// exist, and would count if they did.
func (g *Go) sourcePaths(l *Listing) (files, folders []string) {
	files = g.settingsFiles(l)
	for _, p := range l.Deps(l.programs()...) {
		if p.Goroot || p.inModuleCache {
			continue
		}
		if p.Module != nil && p.Module.GoMod != "" {
			files = append(files, p.Module.GoMod)
		}
		files = append(files, g.includedFiles(p)...)
		files = append(files, p.staticLibraries()...)
		folders = append(folders, p.Dir)
		for _, name := range p.sourceFiles() {
			if g.ForC() && filepath.Ext(name) == ".h" {
				continue // such a build writes headers itself, so only included ones count
			}
			path := Absolute(p.Dir, name)
			files = append(files, path)
			// An embedded file may lie some folders down.
			for dir := filepath.Dir(path); dir != p.Dir && isBelow(p.Dir, dir); dir = filepath.Dir(dir) {
				folders = append(folders, dir)
			}
		}
	}
	slices.Sort(files)
	slices.Sort(folders)
	return slices.Compact(files), slices.Compact(folders)
}

// settingsFiles returns the files outside any package that decide what is built:
// those that choose the modules, and profiles for the optimiser.
func (g *Go) settingsFiles(l *Listing) (files []string) {
	for _, root := range []string{g.Env.GOMOD, g.workFile()} {
		if root != "" && root != os.DevNull {
			files = append(files, root, filepath.Join(filepath.Dir(root), "vendor", "modules.txt"))
		}
	}
	if modfile := g.Flags.Value("modfile"); modfile != "" {
		files = append(files, Absolute(g.Dir, modfile))
	}
	switch profile := g.Flags.Value("pgo"); profile {
	case "off":
	case "", "auto":
		for _, main := range l.programs() {
			files = append(files, filepath.Join(main.Dir, "default.pgo"))
		}
	default:
		files = append(files, Absolute(g.Dir, profile))
	}
	return files
}

// sourceFiles returns the names of all p's files but its tests. Those that a build
// constraint leaves out are among them, since an edit to that line brings one in.
func (p *Package) sourceFiles() []string {
	return slices.Concat(p.GoFiles, p.CgoFiles, p.IgnoredGoFiles, p.EmbedFiles,
		p.CFiles, p.CXXFiles, p.MFiles, p.HFiles, p.FFiles, p.SFiles,
		p.SwigFiles, p.SwigCXXFiles, p.SysoFiles, p.IgnoredOtherFiles)
}

// statAll returns the state of each path.
func statAll(paths []string) map[string]fileState {
	states := make(map[string]fileState, len(paths))
	for _, path := range paths {
		states[path] = stat(path)
	}
	return states
}
