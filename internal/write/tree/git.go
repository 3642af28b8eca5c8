package tree

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// learnIgnored asks git what it ignores in a folder, unless an earlier answer covers it.
// An answer covers all that is below its folder, except for other repositories.
func (r *reader) learnIgnored(ctx context.Context, name string) error {
	dir := r.onDisk(name)
	if name == "." {
		tracked, err := isInRepository(ctx, dir)
		if err != nil {
			return err
		}
		r.inRepository = tracked
	}
	var listing string
	var err error
	switch {
	case name == "." && r.inRepository, name != "." && exists(dir, ".git"):
		listing, err = git(ctx, dir, listIgnored...)
	case !r.inRepository && exists(dir, ".gitignore") && !r.wasAsked(name):
		listing, err = ignoredWithoutRepository(ctx, dir)
	default:
		return nil
	}
	if err != nil {
		return err
	}
	r.asked = append(r.asked, name)
	for ignored := range strings.SplitSeq(listing, "\x00") {
		if ignored != "" {
			r.ignored[path.Join(name, ignored)] = true
		}
	}
	return nil
}

// wasAsked reports whether git has been asked about a folder above name.
func (r *reader) wasAsked(name string) bool {
	return slices.ContainsFunc(r.asked, func(dir string) bool { return isWithin(name, dir) })
}

// listIgnored has git list what it ignores. That is never a file that it tracks.
var listIgnored = []string{"ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"}

// isInRepository reports whether dir is part of a git checkout. A folder that the
// checkout ignores as a whole is not, as where a build has put the files for a release.
func isInRepository(ctx context.Context, dir string) (bool, error) {
	top := dir
	for !exists(top, ".git") {
		if filepath.Dir(top) == top {
			return false, nil
		}
		top = filepath.Dir(top)
	}
	if top == dir {
		return true, nil
	}
	_, err := git(ctx, filepath.Dir(dir), "check-ignore", "--quiet", "--", "./"+filepath.Base(dir))
	const notIgnored = 1
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == notIgnored {
		return true, nil
	}
	return false, err
}

// ignoredWithoutRepository lists what the .gitignore files in dir would have git ignore.
// A build's context often has those files and no .git, and what they name may be secret.
func ignoredWithoutRepository(ctx context.Context, dir string) (string, error) {
	empty, err := os.MkdirTemp("", "gowm-git-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(empty)
	if _, err := git(ctx, empty, "init", "--quiet", "--bare", "--template="); err != nil {
		return "", err
	}
	return git(ctx, dir, append([]string{"--git-dir=" + empty, "--work-tree=."}, listIgnored...)...)
}

// git runs git in dir, and returns what it prints.
func git(ctx context.Context, dir string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Dir = dir
	// In a git hook these are set, and would name the hook's repository instead of dir's.
	cmd.Env = slices.DeleteFunc(cmd.Environ(), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return slices.Contains([]string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR"}, name)
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", errors.New("only git can tell which files it ignores, and it is not installed; install it")
	}
	if err != nil {
		return "", fmt.Errorf("git cannot tell which files it ignores in %s: %w: %s", dir, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(out), nil
}

func exists(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, name))
	return err == nil
}
