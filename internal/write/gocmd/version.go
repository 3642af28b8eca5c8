package gocmd

import (
	"bytes"
	"context"
	"debug/buildinfo"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
)

// A versionKeeper gives every link the version stamp that go build would have given
// when the keeper was made.
//
// At each link, the go command asks version control about the checkout, and stamps
// the answer into the program: v1.2.3, or v1.2.3+dirty. A run may link after it has
// put a copy, a ledger or a temporary file into that checkout, and those must not count.
//
// The first link is left alone, so the go command decides which repository counts.
// If its stamp names a git commit that was clean, the keeper pins that commit: the
// git of each later link sees it and nothing else. The stamp is still true, since
// a [sourceWatch] stops the run if the source changes.
type versionKeeper struct {
	goCmd     *Go
	checkouts []checkout // around the working folder, as they were at the start

	mu     sync.Mutex
	first  map[*Package]versionStamp // that of each program's first link
	pinned *checkout                 // nil until a stamp has named a clean one
	env    []string                  // makes git see the pinned commit; nil until a link needs it
}

// A versionStamp is what the go command put into a program about its checkout.
type versionStamp struct {
	version  string // of the main module
	revision string
	modified bool
}

// A checkout is a git work tree.
type checkout struct {
	dir    string
	commit string
	clean  bool
}

// newVersionKeeper notes the state of each git checkout that the go command might
// ask about. There are several in a submodule or in a nested worktree, and releases
// of Go differ in which of them they take.
func newVersionKeeper(ctx context.Context, g *Go) *versionKeeper {
	k := &versionKeeper{goCmd: g, first: map[*Package]versionStamp{}}
	if stamps, err := strconv.ParseBool(g.Flags.Value("buildvcs")); err == nil && !stamps {
		return k
	}
	for dir := g.Dir; ; dir = filepath.Dir(dir) {
		if info, err := os.Stat(filepath.Join(dir, ".git")); err == nil {
			k.checkouts = append(k.checkouts, g.readCheckout(ctx, dir))
			if info.IsDir() {
				return k // it is neither a submodule nor a worktree of something further up
			}
		}
		if dir == filepath.Dir(dir) {
			return k
		}
	}
}

// readCheckout asks git about the checkout in dir. If git fails, the result has no
// commit; the go command will then either say why, or leave the stamp out.
func (g *Go) readCheckout(ctx context.Context, dir string) checkout {
	out, err := g.command(ctx, "git", "-C", dir, "status", "--porcelain=v2", "--branch").Output()
	if err != nil {
		return checkout{dir: dir}
	}
	c := checkout{dir: dir, clean: true}
	for line := range strings.Lines(string(out)) {
		if commit, ok := strings.CutPrefix(line, "# branch.oid "); ok {
			c.commit = strings.TrimSpace(commit)
		} else if !strings.HasPrefix(line, "#") {
			c.clean = false // the line names a change
		}
	}
	return c
}

// pin pins the commit that a link's stamp names, if that was clean at the start. It
// reports whether the commit is pinned.
func (k *versionKeeper) pin(stamp versionStamp) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.pinned != nil {
		return k.pinned.commit == stamp.revision
	}
	var named *checkout
	for i, c := range k.checkouts {
		if c.commit == "" || c.commit != stamp.revision {
			continue
		}
		// A worktree can be at the same commit as the checkout around it. If either
		// was dirty, only the stamp can say that the one which counts is clean.
		if !c.clean && stamp.modified {
			return false
		}
		named = &k.checkouts[i]
	}
	k.pinned = named
	return named != nil
}

// check notes the stamp of a program's first link, and fails if a later link has
// another. That happens after a commit or a tag during the run, and after a write
// into a checkout that is not git's.
func (k *versionKeeper) check(main *Package, stamp versionStamp) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	first, linkedBefore := k.first[main]
	if !linkedBefore {
		k.first[main] = stamp
	} else if stamp != first {
		return errors.New("the checkout changed during the run, so this copy would have another version stamp than the first; " +
			"leave it alone meanwhile, and keep the outputs and the ledger outside it, or have it ignore them")
	}
	return nil
}

// linkEnv returns what to add to the environment of the next link: nothing, unless
// a commit is pinned. It may write a file into the folder temp.
//
// The go command has no flag for its stamp. So its git gets an index of the pinned
// commit, and is told not to list untracked files. The repository is not touched.
func (k *versionKeeper) linkEnv(ctx context.Context, temp string) []string {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.pinned == nil || k.env != nil {
		return k.env
	}
	useIndex := "GIT_INDEX_FILE=" + filepath.Join(temp, "git-index")
	if err := k.fillIndex(ctx, useIndex); err != nil {
		return nil // if the stamp then differs, check says so
	}
	// This is the variable through which git -c reaches other git commands.
	config := os.Getenv("GIT_CONFIG_PARAMETERS") + " 'status.showUntrackedFiles=no' 'core.splitIndex=false'"
	k.env = []string{useIndex, "GIT_CONFIG_PARAMETERS=" + strings.TrimSpace(config)}
	return k.env
}

// fillIndex writes a git index that has the files of the pinned commit, each assumed
// to be unchanged. useIndex is the setting of GIT_INDEX_FILE that names it.
func (k *versionKeeper) fillIndex(ctx context.Context, useIndex string) error {
	git := func(args ...string) *exec.Cmd {
		return k.goCmd.command(ctx, "git", append([]string{"-C", k.pinned.dir}, args...)...)
	}
	files, err := git("ls-tree", "-r", "-z", "--full-tree", k.pinned.commit).Output()
	if err != nil {
		return err
	}
	// Under core.ignoreStat, each new entry is assumed to be unchanged. A split
	// index would keep a part of itself in the repository.
	fill := git("-c", "core.ignoreStat=true", "-c", "core.splitIndex=false", "update-index", "-z", "--index-info")
	fill.Env = append(fill.Env, useIndex)
	fill.Stdin = bytes.NewReader(files)
	return fill.Run()
}

// readVersionStamp returns the stamp of a program whose main package has this path.
// It is zero if there is none, as after garble.
func readVersionStamp(program []byte, mainPath string) versionStamp {
	info, err := buildinfo.Read(bytes.NewReader(program))
	if err != nil {
		// That reads neither WebAssembly nor an archive for C.
		info, err = debug.ParseBuildInfo(findBuildInfo(program, mainPath))
	}
	if err != nil {
		return versionStamp{}
	}
	stamp := versionStamp{version: info.Main.Version}
	for _, setting := range info.Settings {
		switch setting.Key {
		case "vcs.revision":
			stamp.revision = setting.Value
		case "vcs.modified":
			stamp.modified = setting.Value == "true"
		}
	}
	return stamp
}

// findBuildInfo returns the text of a program's build info, in a file of any format,
// or "". The go command puts it between two markers, so that it can be found.
func findBuildInfo(program []byte, mainPath string) string {
	const (
		start = "\x30\x77\xaf\x0c\x92\x74\x08\x02\x41\xe1\xc1\x07\xe6\xd6\x18\xe6"
		end   = "\xf9\x32\x43\x31\x86\x18\x20\x72\x00\x82\x42\x10\x41\x16\xd8\xf2"
	)
	// The path tells it from the build info of a program that this one embeds.
	firstLine := "path\t" + mainPath + "\n"
	_, rest, _ := bytes.Cut(program, []byte(start+firstLine))
	text, _, complete := bytes.Cut(rest, []byte(end))
	if !complete {
		return ""
	}
	return firstLine + string(text)
}
