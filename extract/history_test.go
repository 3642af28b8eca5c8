package extract_test

import (
	"bytes"
	"crypto/sha1"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// A repo is a git repository that a test makes with the real git.
type repo struct {
	t       *testing.T
	dir     string
	commits map[string]string // their messages, by id
}

func newRepo(t *testing.T, flags ...string) *repo {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("needs git")
	}
	r := &repo{t, filepath.Join(t.TempDir(), "repo"), map[string]string{}}
	marktest.Write(t, filepath.Join(r.dir, "README"), "hello\n")
	r.git(append([]string{"init", "-b", "main"}, flags...)...)
	r.commit("start")
	return r
}

// git runs in the repository, at a date that is a day later for each commit.
func (r *repo) git(args ...string) string {
	r.t.Helper()
	date := fmt.Sprintf("2020-01-%02dT10:00:00+02:00", len(r.commits)+1)
	env := []string{"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_AUTHOR_DATE=" + date, "GIT_COMMITTER_DATE=" + date}
	options := []string{"-c", "user.name=Ann", "-c", "user.email=ann@example.com", "-c", "protocol.file.allow=always"}
	return strings.TrimSpace(marktest.Run(r.t, r.dir, env, "git", append(options, args...)...))
}

// commit writes files, given as names and texts. It deletes one whose text is empty.
func (r *repo) commit(message string, files ...string) {
	r.t.Helper()
	for file := range slices.Chunk(files, 2) {
		if path := filepath.Join(r.dir, file[0]); file[1] == "" {
			os.Remove(path)
		} else {
			marktest.Write(r.t, path, file[1])
		}
	}
	r.git("add", "-A")
	r.git("commit", "--allow-empty", "-m", message)
	r.commits[r.git("rev-parse", "HEAD")] = message
}

// beside returns a path next to the repository.
func (r *repo) beside(name string) string { return filepath.Join(filepath.Dir(r.dir), name) }

// want checks each mark's value, path, commits and state, and the words of each skip.
func (r *repo) want(got *extract.Result, marks []string, skips ...string) {
	r.t.Helper()
	var told []string
	for _, f := range got.Marks {
		path, _ := filepath.Rel(filepath.Dir(r.dir), f.Path)
		words := []string{f.W, filepath.ToSlash(path)}
		if h := f.History; h != nil {
			for _, c := range []*extract.Commit{h.First, h.Removed, h.Restored} {
				if c != nil {
					words = append(words, r.commits[c.ID])
				}
			}
			words = append(words, h.CheckedOut)
		}
		told = append(told, strings.TrimSpace(strings.Join(words, " ")))
	}
	if !slices.Equal(told, marks) {
		r.t.Errorf("got the marks %q, want %q", told, marks)
	}
	if !slices.EqualFunc(got.Skipped, skips, func(s extract.Skip, words string) bool { return strings.Contains(s.Reason, words) }) {
		r.t.Errorf("skipped %q, want %q", got.Skipped, skips)
	}
}

const unmarked = "package p\n"

var withHistory = extract.Options{History: true}

// addAndRemove leaves the mark 1234 in two versions of a file, and packs the objects.
func (r *repo) addAndRemove() *repo {
	r.commit("add", "p/a.go", unmarked+marked(1234))
	r.commit("edit", "p/a.go", unmarked+"// edited\n"+marked(1234))
	r.commit("remove", "p/a.go", unmarked)
	r.git("gc")
	return r
}

func TestHistoryOfAClone(t *testing.T) {
	t.Parallel()
	for _, hash := range []string{"sha1", "sha256"} {
		r := newRepo(t, "--object-format="+hash).addAndRemove()
		got := scan(t, extract.Options{}, r.dir)
		if r.want(got, nil); len(got.Repositories) != 1 || got.Repositories[0].Read {
			t.Errorf("got the repositories %v", got.Repositories)
		}

		got = scan(t, withHistory, r.dir)
		r.want(got, []string{"1234 repo/.git!p/a.go add remove no"})
		h := got.Marks[0].History
		if h.First.Date != "2020-01-02T10:00:00+02:00" || h.First.Author != "Ann <ann@example.com>" || h.Blob != r.git("rev-parse", h.First.ID+":"+h.Path) {
			t.Errorf("got %+v, first in %+v", h, h.First)
		}
		if got.Sources != 4 || got.Repositories[0].Commits != 4 { // three versions, and the file
			t.Errorf("read %d sources in %v", got.Sources, got.Repositories)
		}

		// These need no flag.
		r.git("clone", "--bare", ".", r.beside("bare"))
		r.git("bundle", "create", r.beside("bundle"), "--all")
		packs, _ := filepath.Glob(filepath.Join(r.dir, ".git/objects/pack/*.pack"))
		pack, _ := filepath.Rel(filepath.Dir(r.dir), packs[0])
		for name, shown := range map[string]string{"repo/.git": "repo/.git", "bare": "bare", "bundle": "bundle", pack: "repo/.git"} {
			r.want(scan(t, extract.Options{}, r.beside(name)), []string{"1234 " + shown + "!p/a.go add remove"})
		}
		r.want(scan(t, extract.Options{}, r.beside("repo/.git"), marktest.Module(t, nil)), []string{"1234 repo/.git!p/a.go add remove"})
	}
}

// A busy repository has long lists of hashes, which are as dense as an encoded program.
func TestListsOfRefsAreNoSkip(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	for name, line := range map[string]string{
		"packed-refs":                  "# pack-refs with: peeled\n%x refs/pull/%d/head\n",
		"objects/pack/pack-1.promisor": "%x refs/pull/%d/head\n",
		"info/refs":                    "%x\trefs/pull/%d/head\n",
		"FETCH_HEAD":                   "%x\tnot-for-merge\t'refs/pull/%d/head' of origin\n",
		"logs/HEAD":                    "%x %[1]x Ann <ann@example.com> %d +0000\tcommit\n",
	} {
		var list strings.Builder
		for i := range 30_000 {
			fmt.Fprintf(&list, line, sha1.Sum(fmt.Append(nil, i)), i)
		}
		marktest.Write(t, filepath.Join(r.dir, ".git", name), list.String())
	}
	r.want(scan(t, extract.Options{}, r.dir), nil)
}

func TestHistoryInAnArchive(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	r.commit("add", "a.go", unmarked+marked(1234))
	r.git("gc")
	r.commit("remove", "a.go", "") // in loose objects
	marktest.Run(t, r.beside(""), nil, "tar", "czf", "all.tgz", "repo")
	marktest.Run(t, r.beside(""), nil, "tar", "czf", "git.tgz", "repo/.git")
	r.want(scan(t, extract.Options{}, r.beside("all.tgz")), nil)
	r.want(scan(t, withHistory, r.beside("all.tgz")), []string{"1234 all.tgz!repo/.git!a.go add remove no"})
	r.want(scan(t, extract.Options{}, r.beside("git.tgz")), nil, "add -history")
	r.want(scan(t, withHistory, r.beside("git.tgz")), []string{"1234 git.tgz!repo/.git!a.go add remove"})
}

func TestWhatBecameOfAMark(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	source := func(w int64) string { return unmarked + marked(w) }
	r.commit("add", "kept.go", source(1001), "old.go", source(1002), "back.go", source(1003), "merged.go", source(1004))
	r.commit("move", "old.go", "", "new.go", source(1002), "back.go", unmarked)
	r.commit("restore", "back.go", source(1003), "kept.go", source(1001)+"// edited\n")

	r.git("checkout", "-b", "side")
	r.commit("on-side", "merged.go", unmarked)
	r.git("checkout", "main")
	r.git("merge", "--no-ff", "--no-commit", "side")
	r.commit("merge")

	r.commit("lost", "lost.go", source(1005))
	r.git("reset", "--hard", "HEAD~")
	r.git("reflog", "expire", "--expire=now", "--all")
	marktest.Write(t, r.beside("staged"), source(1006))
	blob := r.git("hash-object", "-w", r.beside("staged"))

	for i, w := range []int64{1007, 1007, 1008} {
		name := fmt.Sprintf("v%d.go", i)
		marktest.Write(t, r.beside(name), source(w))
		marktest.Run(t, r.beside(""), nil, "tar", "czf", "repo/dist.tgz", name)
		r.commit(fmt.Sprint("release", i))
	}
	r.want(scan(t, withHistory, r.dir), []string{
		"1006 repo/.git!@" + blob[:12] + " no",
		"1007 repo/.git!dist.tgz!v0.go release0 release2 no",
		"1005 repo/.git!lost.go lost no",
		"1004 repo/.git!merged.go add on-side no",
		"1002 repo/.git!old.go add move elsewhere",
		"1003 repo/back.go add move restore yes",
		"1008 repo/dist.tgz!v2.go release2 yes",
		"1001 repo/kept.go add yes",
		"1002 repo/new.go move yes",
	})
}

func TestHistoryOfAKeyedMark(t *testing.T) {
	t.Parallel()
	r, opts := newRepo(t), extract.Options{History: true, Key: marktest.Key(0)}
	p := pieces(opts.Key, 77)
	a, b := unmarked+strings.Join(p[:2], ""), unmarked+strings.Join(p[2:], "")
	r.commit("add", "a.go", a, "b.go", b)
	r.commit("edit", "a.go", a+"// edited\n", "b.go", "")
	r.commit("more", "c.go", unmarked)
	got := scan(t, opts, r.dir)
	r.want(got, []string{"77 repo/a.go add edit no"})
	if len(got.Marks[0].Graphs) != len(p) {
		t.Errorf("got %d graphs of %d pieces", len(got.Marks[0].Graphs), len(p))
	}
	r.commit("swap", "a.go", "", "b.go", b)
	r.want(scan(t, opts, r.dir), []string{"77 repo/.git!a.go add yes"})
}

func TestHistoryOfABinary(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	for _, version := range []string{"one", "two"} {
		dir := marktest.Module(t, map[string]string{"main.go": "package main\n" + marked(305419896) + strings.Join(pieces(marktest.Key(0), 77)[:3], "") +
			"func main() { n := len(version); F(n); F77_0(n); F77_1(n); F77_2(n) }\nvar version = \"" + version + "\"\n"})
		marktest.Go(t, dir, []string{"CGO_ENABLED=0"}, "build", "-ldflags=-s", "-o", filepath.Join(r.dir, "app"))
		r.commit(version)
	}
	r.commit("remove", "app", "")
	got := scan(t, withHistory, r.dir)
	if r.want(got, []string{"305419896 repo/.git!app one remove no"}); len(got.Unopened) != 1 {
		t.Errorf("got the unopened marks %v", got.Unopened)
	}
	r.want(scan(t, extract.Options{History: true, Key: marktest.Key(0)}, r.dir), []string{"305419896 repo/.git!app one remove no", "77 repo/.git!app one remove no"})
}

func TestWorktreesAndSubmodules(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	r.git("worktree", "add", r.beside("linked"), "HEAD~")
	r.git("checkout", "HEAD~")
	r.git("init", r.beside("super"))
	r.git("-C", r.beside("super"), "submodule", "add", "file://"+filepath.ToSlash(r.dir), "sub")
	r.git("-C", r.beside("super/sub"), "checkout", "origin/main")
	r.want(scan(t, withHistory, r.beside("linked")), []string{"1234 linked/p/a.go add remove yes"})
	for _, path := range []string{"super", "super/sub"} {
		r.want(scan(t, extract.Options{}, r.beside(path)), nil)
		r.want(scan(t, withHistory, r.beside(path)), []string{"1234 super/.git/modules/sub!p/a.go add remove no"})
	}

	// A suspect cannot have another repository read as its own.
	for _, target := range []string{"../repo/.git", "../repo/.git/worktrees/linked", "nowhere"} {
		marktest.Write(t, r.beside("thief/.git"), "gitdir: "+target+"\n")
		r.want(scan(t, withHistory, r.beside("thief")), nil, "does not point back")
	}
	r.git("clone", "--shared", "--branch", "main", ".", r.beside("borrower"))
	r.want(scan(t, extract.Options{}, r.beside("borrower")), nil)
	r.want(scan(t, withHistory, r.beside("borrower")), nil, "borrows objects")
}

func TestIncompleteHistory(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	r.git("config", "uploadpack.allowFilter", "true")
	clone := func(flag string) *extract.Result {
		dir := r.beside("clone")
		os.RemoveAll(dir)
		r.git("clone", flag, "file://"+filepath.ToSlash(r.dir), dir)
		return scan(t, withHistory, dir)
	}
	got := clone("--depth=2")
	if r.want(got, []string{"1234 clone/.git!p/a.go edit remove no"}); !got.Repositories[0].Shallow {
		t.Error("it is not said to be shallow")
	}
	r.want(clone("--filter=blob:none"), nil, "partial clone")
	r.want(clone("--filter=tree:0"), nil, "partial clone")

	r.git("bundle", "create", r.beside("part"), "HEAD~..HEAD")
	r.want(scan(t, withHistory, r.beside("part")), nil, "objects")

	// A version that cannot be read is not taken for the removal of a mark.
	r.commit("again", "b.go", unmarked+marked(4321))
	r.commit("hide", "b.go", "version https://git-lfs.github.com/spec/v1\n")
	r.want(scan(t, withHistory, r.dir), []string{"4321 repo/.git!b.go again no", "1234 repo/.git!p/a.go add remove no"}, "Git LFS")
}

func TestDamagedHistory(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	for _, ext := range []string{"pack", "idx"} {
		names, _ := filepath.Glob(filepath.Join(r.dir, ".git/objects/pack/*."+ext))
		whole, _ := os.ReadFile(names[0])
		damaged := [][]byte{whole[:len(whole)/2]}
		if ext == "pack" {
			middle := len(whole) / 2
			damaged = append(damaged, slices.Concat(whole[:middle], bytes.Repeat([]byte{7}, 40), whole[middle+40:]), slices.Concat([]byte("junk"), whole[4:]))
		}
		for i, data := range append(damaged, whole) {
			os.Remove(names[0])
			marktest.Write(t, names[0], string(data))
			if got := scan(t, withHistory, r.dir); (len(got.Skipped) > 0) != (i < len(damaged)) {
				t.Errorf("%s, case %d: skipped %q", ext, i, got.Skipped)
			}
		}
	}
}

// A dozen trees can name a billion files.
func TestHistoryOfATreeBomb(t *testing.T) {
	if runtime.GOOS != "linux" || !marktest.Long() {
		t.Skip("it takes git most of a gigabyte, which only Linux limits; set GOWM_LONG=1")
	}
	r := newRepo(t).addAndRemove()
	marktest.Run(t, r.dir, nil, "sh", "-c", `entry="100644 blob $(git rev-parse HEAD:README)"
		for level in 1 2 3 4 5 6 7 8 9; do
			tree=$(for name in 0 1 2 3 4 5 6 7 8 9; do printf '%s\t%s\n' "$entry" $name; done | git mktree)
			entry="040000 tree $tree"
		done
		git branch bomb $(git -c user.name=a -c user.email=a@example.com commit-tree -p HEAD -m bomb $tree)`)
	r.want(scan(t, withHistory, r.dir), []string{"1234 repo/.git!p/a.go add remove no"}, "too large to list")
}

func TestHistoryWithoutGit(t *testing.T) {
	r := newRepo(t).addAndRemove()
	t.Setenv("PATH", t.TempDir())
	r.want(scan(t, extract.Options{}, r.dir), nil)
	r.want(scan(t, withHistory, r.dir), nil, "install git")
}

func TestHistoryRunsAndWritesNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("its commands are shell scripts")
	}
	r := newRepo(t).addAndRemove()
	trap, sprung := r.beside("trap"), r.beside("sprung")
	marktest.Write(t, trap, "#!/bin/sh\ntouch "+sprung+"\n")
	r.commit("attributes", ".gitattributes", "* filter=x diff=x\n")
	r.git("replace", r.git("rev-parse", "HEAD~3:p/a.go"), r.git("rev-parse", "HEAD:p/a.go"))
	marktest.Write(t, filepath.Join(r.dir, ".git/info/grafts"), r.git("rev-parse", "HEAD~")+"\n")
	r.commit("absent", "absent.go", "package absent\n")
	absent := r.git("rev-parse", "HEAD:absent.go")
	os.Remove(filepath.Join(r.dir, ".git/objects", absent[:2], absent[2:]))
	for _, hook := range []string{"reference-transaction", "post-index-change", "pre-auto-gc", "post-checkout"} {
		marktest.Write(t, filepath.Join(r.dir, ".git/hooks", hook), "#!/bin/sh\n"+trap+"\n")
	}
	for _, name := range []string{
		"core.fsmonitor", "core.pager", "core.sshCommand", "core.alternateRefsCommand", "diff.external", "diff.x.textconv",
		"diff.x.command", "filter.x.smudge", "filter.x.clean", "gpg.program", "remote.origin.uploadpack",
	} {
		r.git("config", name, trap)
	}
	r.git("config", "remote.origin.url", r.beside("remote"))
	r.git("config", "remote.origin.promisor", "true")
	if os.Getuid() == 0 {
		marktest.Run(t, "", nil, "chown", "-R", "12345", r.dir)
	}
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("GIT_DIR", filepath.Join(r.dir, ".git")) // as in a hook
	t.Setenv("GIT_CONFIG_GLOBAL", filepath.Join(r.dir, ".git/config"))

	opts := extract.Options{History: true, Evidence: true}
	before := scan(t, extract.Options{Evidence: true}, r.dir).Suspects
	got := scan(t, opts, r.dir)
	r.want(got, []string{"1234 repo/.git!p/a.go add remove no"}, "lacks objects")
	if _, err := os.Stat(sprung); err == nil {
		t.Fatal("a command of the repository's ran")
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 || !slices.Equal(scan(t, extract.Options{Evidence: true}, r.dir).Suspects, before) {
		t.Errorf("the repository changed, or the scan left %v", left)
	}

	// The same question, asked of git in the repository itself, does spring the trap.
	plain := exec.Command("git", "cat-file", "-p", absent)
	plain.Env = append(os.Environ(), "GIT_NO_LAZY_FETCH=0")
	plain.Run()
	if _, err := os.Stat(sprung); err != nil {
		t.Error("the trap does not work")
	}
}
