package gocmd

import (
	"bytes"
	"context"
	"debug/buildinfo"
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// At each link, the go command asks version control whether the checkout has
// changed, and stamps the answer into the program: v1.2.3, or v1.2.3+dirty. A run
// of gowm may link again after it has written a copy, a ledger or a temporary
// file into that checkout, and those must not count as changes.

// KeepClean makes a git checkout that is clean now look clean to every later
// link. One that is dirty needs no help to stay so.
//
// The go command has no flag for this. So its git gets an index of its own, in
// dir, in which every file is assumed to be unchanged, and is told not to list
// untracked files. The repository is not touched.
//
// If git fails, the go command will either say why or leave the stamp out.
func (b *Build) KeepClean(ctx context.Context, dir string) {
	if vcs := b.Flags.Value("buildvcs"); vcs != "" && vcs != "auto" && !b.Flags.IsSet("buildvcs") {
		return
	}
	if changes, err := b.command(ctx, "git", "status", "--porcelain").Output(); err != nil || len(changes) > 0 {
		return
	}
	files, err := b.command(ctx, "git", "ls-tree", "-r", "-z", "--full-tree", "HEAD").Output()
	if err != nil {
		return
	}
	index := "GIT_INDEX_FILE=" + filepath.Join(dir, "git-index")
	// Under core.ignoreStat, each new entry is assumed to be unchanged. A split
	// index would keep a part of itself in the repository.
	fill := b.command(ctx, "git", "-c", "core.ignoreStat=true", "-c", "core.splitIndex=false", "update-index", "-z", "--index-info")
	fill.Env, fill.Stdin = append(fill.Env, index), bytes.NewReader(files)
	if fill.Run() == nil {
		// This is the variable through which git -c reaches other git commands.
		config := os.Getenv("GIT_CONFIG_PARAMETERS") + " 'status.showUntrackedFiles=no' 'core.splitIndex=false'"
		b.linkEnv = []string{index, "GIT_CONFIG_PARAMETERS=" + strings.TrimSpace(config)}
	}
}

// checkStamp fails if a program has another version stamp than the first that
// was linked from main. That is what [Build.KeepClean] cannot prevent: a commit
// during the run, or a write into a checkout that is not git's.
func (b *Build) checkStamp(main *Package, program string) error {
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		return nil // some formats have no stamp that can be read
	}
	var stamp string
	for _, s := range info.Settings {
		if strings.HasPrefix(s.Key, "vcs.") {
			stamp += s.Value + " "
		}
	}
	if first, _ := b.stamps.LoadOrStore(main, stamp); first != stamp {
		return errors.New("the checkout changed during the run, so this copy would have another version stamp than the first; " +
			"leave it alone meanwhile, and keep the outputs and the ledger outside it, or have it ignore them")
	}
	return nil
}
