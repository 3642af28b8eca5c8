// Package checkout says which commit a git clone has checked out, and where it
// was cloned from, so that the reader of a report can get the same files.
//
// The clone may be a suspect's, and git would obey its config. So this package
// runs nothing, and reads a few small files itself. What they say is the clone's
// own word: nothing shows that the files are still those of the commit.
package checkout

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/reftable"
)

// maxFile bounds every file that is read. A clone with a million refs has one this large.
const maxFile = 128 << 20

// A Clone is what a git repository says of itself. What it does not say is "".
type Clone struct {
	Top    string // the folder at the top of its files, or the repository itself if it is bare
	Commit string // the one that HEAD names
	Remote string // the URL of "origin", or else of the first remote, without credentials
}

// Describe returns the clone that the folder dir is, or lies in. If there is none, it
// returns the zero Clone.
func Describe(dir string) Clone {
	top, err := filepath.Abs(dir)
	if err != nil {
		return Clone{}
	}
	if resolved, err := filepath.EvalSymlinks(top); err == nil {
		top = resolved
	}
	for {
		if repo, ok := openRepository(top); ok {
			return Clone{Top: top, Commit: repo.head(), Remote: repo.remote()}
		}
		parent := filepath.Dir(top)
		if parent == top {
			return Clone{}
		}
		top = parent
	}
}

// A repository is git's own folders for one clone. The two differ only in a linked worktree.
type repository struct {
	own    string // has HEAD
	shared string // has the branches and the config
}

// openRepository returns the repository whose files, or whose own folder, is top.
func openRepository(top string) (repository, bool) {
	own := filepath.Join(top, ".git")

	// In a linked worktree or a submodule, .git is a file that names the folder.
	if target, isPointer := strings.CutPrefix(readText(own), "gitdir: "); isPointer {
		own = resolve(top, target)
	}
	if readText(own, "HEAD") == "" {
		own = top // a bare repository, if it is one at all
	}
	shared := resolve(own, readText(own, "commondir"))
	_, err := os.Stat(filepath.Join(shared, "objects"))
	return repository{own, shared}, err == nil && readText(own, "HEAD") != ""
}

var objectID = regexp.MustCompile(`^([0-9a-f]{40}|[0-9a-f]{64})$`)

// head returns the commit that HEAD leads to, or "".
func (r repository) head() string {
	const maxDepth = 5 // as in git; it ends a loop of refs
	value := readRef(r.own, "HEAD")
	for range maxDepth {
		name, isSymbolic := strings.CutPrefix(value, symbolicPrefix)
		if !isSymbolic {
			break
		}
		value = readRef(r.shared, name)
	}
	return objectID.FindString(value)
}

// symbolicPrefix begins the value of a ref that names another ref.
const symbolicPrefix = "ref: "

// readRef returns the value of a ref in the git folder dir: an object's id, or
// symbolicPrefix and another ref's name. It returns "" if there is no such ref.
func readRef(dir, name string) string {
	if !filepath.IsLocal(name) {
		return ""
	}
	if tables := readText(dir, "reftable", "tables.list"); tables != "" {
		return readTableRef(filepath.Join(dir, "reftable"), strings.Fields(tables), name)
	}
	if value := readText(dir, name); value != "" {
		return value
	}
	for line := range strings.Lines(readText(dir, "packed-refs")) {
		id, packedName, _ := strings.Cut(strings.TrimSpace(line), " ")
		if packedName == name {
			return id
		}
	}
	return ""
}

// readTableRef is readRef for the reftables in dir, which are listed oldest first.
func readTableRef(dir string, tables []string, name string) string {
	for _, table := range slices.Backward(tables) {
		refs, err := reftable.Parse(readFile(filepath.Join(dir, filepath.Base(table))))
		if err != nil {
			return "" // an older table may have a value that this one replaced
		}
		i := slices.IndexFunc(refs, func(r reftable.Ref) bool { return r.Name == name })
		if i < 0 {
			continue
		}
		if refs[i].Target != "" {
			return symbolicPrefix + refs[i].Target
		}
		return refs[i].ID
	}
	return ""
}

var (
	remoteSection = regexp.MustCompile(`(?i)^\[remote\s+"(.*)"\]`)
	urlSetting    = regexp.MustCompile(`(?i)^url\s*=\s*"?([^"]*)`)
)

// remote returns the URL that the clone fetches from, or "".
func (r repository) remote() string {
	first := ""
	remoteName := "" // of the section that the line is in
	for line := range strings.Lines(readText(r.shared, "config")) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			remoteName = ""
		}
		if section := remoteSection.FindStringSubmatch(line); section != nil {
			remoteName = section[1]
		}
		setting := urlSetting.FindStringSubmatch(line)
		if setting == nil || remoteName == "" {
			continue
		}
		if remoteName == "origin" {
			return withoutCredentials(setting[1])
		}
		if first == "" {
			first = setting[1]
		}
	}
	return withoutCredentials(first)
}

// withoutCredentials returns a remote's URL without whatever could be a secret. A
// token may stand in the place of the user's name, or in the query.
func withoutCredentials(remote string) string {
	if !strings.Contains(remote, "://") {
		// This is a path, or has scp's form, user@host:path. Its user is usually "git".
		at := strings.LastIndex(remote, "@")
		if at < 0 || remote[:at] == "git" || !strings.Contains(remote[at:], ":") {
			return remote
		}
		return remote[at+1:]
	}
	u, err := url.Parse(remote)
	if err != nil || u.Host == "" && u.Scheme != "file" || strings.Contains(u.Path, "@") {
		return "" // there is no telling which part is secret
	}
	return (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}).String()
}

// resolve returns the path that name stands for in the folder dir.
func resolve(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}

// readText returns a file's text with no space around it, or "".
func readText(path ...string) string {
	return strings.TrimSpace(string(readFile(filepath.Join(path...))))
}

// readFile returns the content of an ordinary file, and nil for anything else. To
// open a pipe could take for ever.
func readFile(path string) []byte {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 || info.Size() > maxFile {
		return nil
	}
	data, _ := os.ReadFile(path)
	return data
}
