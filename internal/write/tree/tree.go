// Package tree reads the files of a module that a customer may have, and writes them
// out again as a folder or as a module zip.
//
//	tree.go      reading a module
//	private.go   what is the vendor's alone: keys, ledgers, lists and other copies
//	mentions.go  files that would tell one customer of another
//	git.go       what git ignores
//	version.go   which commit the module is of
//	folder.go    writing a folder, whole or not at all
//	zip.go       writing a module zip
//	output.go    what a copy may replace
//
// A module is read once and kept in memory. So every copy is of the same files, even if
// someone edits them meanwhile. The package knows nothing of marks: it is given the files
// that differ in each copy.
package tree

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// maxSize is the most bytes in a module. It is twice what the go command downloads.
const maxSize = 1 << 30

// A Module is the files of a module, as they were when it was read.
type Module struct {
	Path     string     // from go.mod
	LeftOut  []Omission // other than version control folders
	Warnings []string

	inRepository bool // it is in a git checkout

	dir     string
	entries []entry // by name, so a folder comes before what is in it; the first is "."
}

// An Omission is a file or folder that no copy has.
type Omission struct {
	Name   string // within the module, with slashes
	Reason string // such as "the ledger"
}

// An entry is a file, a folder or a link.
type entry struct {
	name string // within the module, with slashes
	mode fs.FileMode
	data []byte // a file's content, or where a link leads
	sum  [sha256.Size]byte
}

// Read reads the module whose go.mod is in dir, without what is private.
func Read(ctx context.Context, dir string, private Private) (*Module, error) {
	gomod, err := readGoMod(dir)
	if err != nil {
		return nil, err
	}
	realDir, err := realPath(dir)
	if err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(realDir)
	if err != nil {
		return nil, err
	}
	defer root.Close()

	m := &Module{Path: gomod.Module.Mod.Path, dir: realDir, Warnings: replacementsOutside(gomod)}
	r := &reader{Module: m, root: root, private: private, ignored: map[string]bool{}}
	if r.outputs, err = realPath(private.Outputs); err != nil {
		return nil, err
	}
	if err := r.read(ctx, "."); err != nil {
		return nil, fmt.Errorf("cannot copy %s: %w", dir, err)
	}
	r.dropLinksToOmissions()
	if _, ok := m.Files()["go.mod"]; !ok {
		return nil, fmt.Errorf("the go.mod in %s is a link, or git ignores it; a copy needs the file itself", dir)
	}
	slices.SortFunc(m.entries[1:], entry.compare)
	if err := r.checkMentions(ctx); err != nil {
		return nil, err
	}
	return m, nil
}

func (e entry) compare(other entry) int { return strings.Compare(e.name, other.name) }

func readGoMod(dir string) (*modfile.File, error) {
	name := filepath.Join(dir, "go.mod")
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read the module: %w; name the folder that has its go.mod", err)
	}
	// The lax parser skips replacements, but takes the directives of any later Go.
	gomod, err := modfile.Parse(name, data, nil)
	if err != nil {
		gomod, err = modfile.ParseLax(name, data, nil)
	}
	if err != nil {
		return nil, err
	}
	if gomod.Module == nil {
		return nil, fmt.Errorf("%s has no module line; add one", name)
	}
	return gomod, nil
}

// replacementsOutside warns of each folder that go.mod needs and a copy lacks.
func replacementsOutside(gomod *modfile.File) (warnings []string) {
	for _, r := range gomod.Replace {
		if r.New.Version == "" && !filepath.IsLocal(r.New.Path) {
			warnings = append(warnings, fmt.Sprintf("go.mod replaces %s with the folder %s, which is not in the copies", r.Old.Path, r.New.Path))
		}
	}
	return warnings
}

// Files returns the content of each plain file, by its name. Do not change the bytes.
func (m *Module) Files() map[string][]byte {
	files := map[string][]byte{}
	for _, e := range m.entries {
		if e.mode.IsRegular() {
			files[e.name] = e.data
		}
	}
	return files
}

// A reader is the state of one call of [Read].
type reader struct {
	*Module
	root    *os.Root
	private Private
	outputs string // the real path of Private.Outputs
	size    int64  // of the files so far

	asked   []string        // the folders that git has been asked about
	ignored map[string]bool // the names that it ignores in them
}

// versionControl has the names under which version control systems keep their data.
var versionControl = []string{".git", ".hg", ".svn", ".bzr", ".jj", ".sl", ".pijul", "_darcs", ".fslckout", "_FOSSIL_"}

// onDisk returns the path of a name within the module.
func (m *Module) onDisk(name string) string { return filepath.Join(m.dir, filepath.FromSlash(name)) }

// read adds the file, link or folder of the given name, or notes why it is left out.
func (r *reader) read(ctx context.Context, name string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if slices.Contains(versionControl, path.Base(name)) {
		return nil
	}
	if reason := r.privateByName(name); reason != "" {
		r.leaveOut(name, reason)
		return nil
	}
	info, err := r.root.Lstat(name)
	if err != nil {
		return err
	}
	switch info.Mode().Type() {
	case 0:
		return r.readFile(name, info)
	case fs.ModeDir:
		return r.readFolder(ctx, name, info)
	case fs.ModeSymlink:
		return r.readLink(name)
	}
	r.leaveOut(name, "not a plain file")
	return nil
}

func (r *reader) leaveOut(name, reason string) {
	r.LeftOut = append(r.LeftOut, Omission{name, reason})
}

func (r *reader) readFile(name string, info fs.FileInfo) error {
	r.size += info.Size()
	if r.size > maxSize {
		return fmt.Errorf("with %s the module is over 1 GiB; move large files out of it, or have git ignore them", name)
	}
	data, err := r.root.ReadFile(name)
	if err != nil {
		return err
	}
	reason, err := r.privateByContent(name, data)
	if err != nil {
		return err
	}
	if reason != "" {
		r.leaveOut(name, reason)
		return nil
	}
	r.entries = append(r.entries, entry{name, info.Mode(), data, sha256.Sum256(data)})
	return nil
}

func (r *reader) readFolder(ctx context.Context, name string, info fs.FileInfo) error {
	if err := r.learnIgnored(ctx, name); err != nil {
		return err
	}
	children, err := os.ReadDir(r.onDisk(name))
	if err != nil {
		return err
	}
	start := len(r.entries)
	r.entries = append(r.entries, entry{name: name, mode: info.Mode()})
	for _, child := range children {
		if err := r.read(ctx, path.Join(name, child.Name())); err != nil {
			return err
		}
	}
	if name == "." {
		return nil
	}
	inside := r.entries[start+1:]
	if r.onDisk(name) == r.outputs {
		if i := slices.IndexFunc(inside, func(e entry) bool { return path.Ext(e.name) == ".go" }); i >= 0 {
			return fmt.Errorf("the copies would go in %s, which holds the source file %s; give -o a folder of their own", name, inside[i].name)
		}
		// It may hold more for each customer, such as a licence.
		r.entries = r.entries[:start]
		r.LeftOut = slices.DeleteFunc(r.LeftOut, func(o Omission) bool { return strings.HasPrefix(o.Name, name+"/") })
		r.leaveOut(name, "where the copies go")
		return nil
	}
	// A folder that is there only for what was left out goes too. Otherwise a second
	// run, which finds the first one's ledger and copies, would give another result.
	if len(inside) == 0 && (len(children) > 0 || isWithin(r.outputs, r.onDisk(name))) {
		r.entries = r.entries[:start]
	}
	return nil
}

// readLink adds a link as it is, if it would lead to the same place in a copy.
func (r *reader) readLink(name string) error {
	target, err := r.root.Readlink(name)
	if err != nil {
		return err
	}
	// The root follows each step of the way, but cannot where a part is missing.
	_, err = r.root.Stat(name)
	staysInside := err == nil || errors.Is(err, fs.ErrNotExist) && filepath.IsLocal(filepath.Join(path.Dir(name), target))
	if !staysInside {
		return fmt.Errorf("the link %s leads to %s, which a copy would not have; make it a relative link within the module, replace it with a file, or have git ignore it", name, target)
	}
	r.entries = append(r.entries, entry{name: name, mode: fs.ModeSymlink, data: []byte(target)})
	return nil
}

// dropLinksToOmissions leaves out the links to what was left out. They would lead
// nowhere, and might name another customer.
func (r *reader) dropLinksToOmissions() {
	r.entries = slices.DeleteFunc(r.entries, func(e entry) bool {
		if e.mode.Type() != fs.ModeSymlink {
			return false
		}
		target, err := filepath.EvalSymlinks(r.onDisk(e.name))
		if err != nil || !slices.ContainsFunc(r.LeftOut, func(o Omission) bool { return isWithin(target, r.onDisk(o.Name)) }) {
			return false
		}
		r.leaveOut(e.name, "a link to what is left out")
		return true
	})
}

// realPath returns an absolute path that goes through no link. Its end need not exist.
func realPath(name string) (string, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return "", err
	}
	resolved, err := filepath.EvalSymlinks(name)
	if !errors.Is(err, fs.ErrNotExist) || filepath.Dir(name) == name {
		return resolved, err
	}
	parent, err := realPath(filepath.Dir(name))
	return filepath.Join(parent, filepath.Base(name)), err
}

// isWithin reports whether one real path is another, or lies below it.
func isWithin(name, dir string) bool {
	relative, err := filepath.Rel(dir, name)
	return err == nil && filepath.IsLocal(relative)
}
