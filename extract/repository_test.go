//go:build unix

package extract_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// These tests are of repositories as people keep them: history that was not read is never
// "no mark", and a sound repository is never damaged. "make test-git" runs them with another git.

// removedMark is how [repo.want] spells the mark that addAndRemove leaves.
var removedMark = []string{"1234 repo/.git!p/a.go add remove no"}

// sh runs a script in the repository.
func (r *repo) sh(script string) {
	r.t.Helper()
	marktest.Run(r.t, r.dir, nil, "sh", "-ec", script)
}

// tar archives some folders beside the repository, and returns the archive's path.
func (r *repo) tar(folders ...string) string {
	marktest.Run(r.t, r.beside(""), nil, "tar", append([]string{"cf", "x.tar"}, folders...)...)
	return r.beside("x.tar")
}

// gitHas reports whether the installed git can make a repository with a flag.
func gitHas(t *testing.T, initFlag string) bool {
	return exec.Command("git", "init", initFlag, t.TempDir()).Run() == nil
}

func TestHistoryBehindALink(t *testing.T) {
	t.Parallel()
	for _, linked := range []string{".git", ".git/objects", ".git/objects/pack", ".git/objects/pack/*.pack"} {
		r := newRepo(t).addAndRemove()
		r.sh(`cp -R .git ../store; name=$(echo ` + linked + `); rm -rf $name; ln -s "$(dirname "$PWD")/store${name#.git}" $name`)
		for _, path := range []string{r.dir, r.tar("repo")} {
			r.want(scan(t, withHistory, path), nil, "behind a link")
			got := scan(t, extract.Options{}, path)
			if r.want(got, nil); len(got.Repositories) != 1 || got.Repositories[0].Read {
				t.Errorf("%s in %s: got the repositories %v", linked, path, got.Repositories)
			}
		}

		// The skip's advice works.
		got := scan(t, withHistory, r.dir, r.beside("store"))
		if wantMarks(t, got, "1234"); len(got.Skipped) > 0 {
			t.Errorf("%s: skipped %q", linked, got.Skipped)
		}
	}
}

func TestLinkedGitFolderThatIsScanned(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	r.sh("mv .git ../store; ln -s ../store .git")
	r.want(scan(t, withHistory, r.dir, r.beside("repo/.git")), removedMark)
	r.want(scan(t, withHistory, r.tar("repo", "store")), []string{"1234 x.tar!store!p/a.go add remove no"})
}

// Tar stores the second name of a pack as a link to the first.
func TestHardLinksInAnArchive(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	r.git("clone", "--bare", ".", r.beside("bare"))
	both := []string{"1234 x.tar!bare!p/a.go add remove", "1234 x.tar!repo/.git!p/a.go add remove no"}
	r.want(scan(t, withHistory, r.tar("repo", "bare")), both)
	r.want(scan(t, extract.Options{}, r.tar("repo", "bare")), nil, "add -history")
	r.want(scan(t, withHistory, r.tar("bare", "repo")), both)
	r.want(scan(t, extract.Options{}, r.tar("bare", "repo")), both[:1])
}

func TestSubmoduleThatWasNotFetched(t *testing.T) {
	t.Parallel()
	inner := newRepo(t)
	middle := newRepo(t)
	middle.git("submodule", "add", inner.dir, "inner")
	inner.commit("later")
	middle.git("-C", "inner", "pull")
	middle.commit("add")
	r := newRepo(t)
	r.git("submodule", "add", middle.dir, "lib/middle")
	r.commit("add")

	wantSkipped := func(got *extract.Result, path, reason string) {
		t.Helper()
		if r.want(got, nil, reason); len(got.Skipped) == 1 && got.Skipped[0].Path != r.beside(path) {
			t.Errorf("skipped %s, want %s", got.Skipped[0].Path, path)
		}
	}
	wantSkipped(scan(t, withHistory, r.dir), "repo/lib/middle/inner", "not fetched")
	wantSkipped(scan(t, withHistory, r.tar("repo")), "x.tar!repo/lib/middle/inner", "not fetched")
	r.want(scan(t, withHistory, r.dir, inner.dir), nil)
	r.git("submodule", "update", "--init", "--recursive")
	r.want(scan(t, withHistory, r.dir), nil)

	r.git("clone", "--bare", ".", r.beside("bare"))
	wantSkipped(scan(t, extract.Options{}, r.beside("bare")), "bare!lib/middle", "not fetched")

	// One that was given up is still in the clone that had it, and in no new one.
	r.git("rm", "lib/middle")
	r.commit("drop")
	r.want(scan(t, withHistory, r.dir), nil)
	r.git("clone", "--recurse-submodules", ".", r.beside("new"))
	wantSkipped(scan(t, withHistory, r.beside("new")), "new/.git!lib/middle", "only other commits")
}

func TestLeftoversAreNoFault(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()

	// Half of another repository's pack, with more random bytes than may go unexplained.
	other := newRepo(t)
	noise := make([]byte, 1<<20)
	rand.NewChaCha8([32]byte{}).Read(noise)
	other.commit("noise", "noise", string(noise))
	other.sh("cp $(find .git/objects -type f -size +900k) " + r.beside("loose"))
	other.git("gc")
	other.sh("cat .git/objects/pack/*.idx > " + r.beside("idx") + "; head -c 600000 .git/objects/pack/*.pack > " + r.beside("half"))
	tip := other.git("rev-parse", "HEAD")
	other.sh("git cat-file commit HEAD > " + r.beside("commit"))

	id := strings.Repeat("ab", 20)
	for _, leave := range []string{
		"cp ../half .git/objects/pack/tmp_pack_Ab12Cd; : > .git/objects/pack/tmp_pack_empty",
		"cp ../half .git/objects/pack/.tmp-12-pack-" + id + ".pack; cp ../idx .git/objects/pack/tmp_idx_Ab12Cd",
		"cp ../idx .git/objects/pack/pack-" + id + ".idx",
		"cp ../half .git/objects/pack/pack-" + tip + ".pack",
		"mkdir -p .git/objects/ab; head -c 600000 ../loose > .git/objects/ab/tmp_obj_Ab12Cd",
		"mkdir -p .git/objects/tmp_objdir-incoming-Ab12Cd/pack; cp ../half .git/objects/tmp_objdir-incoming-Ab12Cd/pack/tmp_pack_Ab12Cd",
		"git hash-object -w -t commit ../commit", // without its tree and its parent
		"echo " + tip + " > .git/refs/heads/main.lock",
	} {
		r.sh(leave)
		r.want(scan(t, withHistory, r.dir), removedMark)
		r.want(scan(t, extract.Options{}, r.dir), nil)
		if t.Failed() {
			t.Fatalf("after %s", leave)
		}
	}
	r.want(scan(t, withHistory, r.tar("repo")), []string{"1234 x.tar!repo/.git!p/a.go add remove no"})

	// Once a branch leads to it, the commit must be whole.
	r.sh("mv .git/refs/heads/main.lock .git/refs/heads/other")
	r.want(scan(t, withHistory, r.dir), removedMark, "lacks objects")
}

func TestMarkInALeftoverPack(t *testing.T) {
	t.Parallel()
	other := newRepo(t).addAndRemove()
	r := newRepo(t)
	r.commits = other.commits
	r.sh("cp " + other.dir + "/.git/objects/pack/*.pack .git/objects/pack/tmp_pack_Ab12Cd")
	got := scan(t, withHistory, r.dir)
	if r.want(got, removedMark); !got.Marks[0].History.First.OffBranch {
		t.Error("its commit is not said to be on no branch")
	}
}

// Each of git's tables is as dense as an encrypted program.
func TestTablesAreNoSkip(t *testing.T) {
	t.Parallel()
	var flags []string
	if gitHas(t, "--ref-format=reftable") {
		flags = append(flags, "--ref-format=reftable")
	}
	r := newRepo(t, flags...).addAndRemove()
	var stream strings.Builder
	for i := range 12_000 {
		fmt.Fprintf(&stream, "commit refs/heads/busy\ncommitter A <a@example.com> %d +0000\ndata 0\n\n", 1_600_000_000+i)
		if len(flags) > 0 { // as files, so many refs would take seconds
			fmt.Fprintf(&stream, "reset refs/tags/t%d\nfrom refs/heads/busy\n\n", i)
		}
	}
	marktest.Write(t, r.beside("stream"), stream.String())
	r.sh("git -c pack.indexVersion=1 fast-import --quiet < ../stream")
	r.git("pack-refs", "--all")
	r.git("commit-graph", "write", "--reachable", "--changed-paths", "--split")
	r.git("-c", "midx.version=2", "multi-pack-index", "write")
	r.want(scan(t, extract.Options{}, r.dir), nil)
	r.want(scan(t, withHistory, r.dir), removedMark)
}

func TestStashesAndMerges(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--quiet", "--ref-format=reftable"} {
		if !gitHas(t, flag) {
			continue
		}
		r := newRepo(t, flag)
		r.commit("add", "kept.go", unmarked+marked(1001))
		r.git("checkout", "-b", "side")
		r.commit("on-side", "side.go", unmarked+marked(1002))
		r.git("checkout", "main")
		r.git("merge", "--no-ff", "--no-commit", "side")
		r.commit("merge", "side.go", "")
		r.git("branch", "-D", "side")

		// Neither a stash, a dropped one, nor a commit that was given up removes anything.
		r.commit("undone", "kept.go", "")
		r.git("reset", "--hard", "HEAD~")
		r.git("rm", "kept.go")
		r.git("stash")
		r.git("stash", "drop")
		r.git("rm", "kept.go")
		marktest.Write(t, filepath.Join(r.dir, "new.go"), unmarked+marked(1003))
		r.git("stash", "--include-untracked")
		r.commits[r.git("rev-parse", "stash^3")] = "stash"

		r.git("checkout", "-b", "refs/heads/odd")
		r.commit("odd", "odd.go", unmarked+marked(1004))
		r.git("checkout", "main")

		got := scan(t, withHistory, r.dir)
		r.want(got, []string{
			"1003 repo/.git!new.go stash no",
			"1004 repo/.git!odd.go odd no",
			"1002 repo/.git!side.go on-side merge no",
			"1001 repo/kept.go add yes",
		})
		for _, f := range got.Marks {
			if f.History.First.OffBranch != (f.W == "1003") {
				t.Errorf("%s, %s: its first commit is %+v", flag, f.W, f.History.First)
			}
		}
	}
}

func TestMalformedDates(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	var want []string
	for i, c := range []struct{ raw, want string }{
		{"1700000000 -0330", "2023-11-14T18:43:20-03:30"},
		{"1700000000 CET", ""},
		{"1700000000 +051800", ""},
		{"99999999999999999999 +0000", ""},
		{"-5 +0000", ""},
		{"", ""},
	} {
		marktest.Write(t, filepath.Join(r.dir, fmt.Sprint(i, ".go")), unmarked+marked(int64(1001+i)))
		r.git("add", ".")
		who := "A <a@example.com> " + c.raw
		marktest.Write(t, r.beside("commit"), fmt.Sprintf("tree %s\nparent %s\nauthor %s\ncommitter %[3]s\n\nadd\n", r.git("write-tree"), r.git("rev-parse", "HEAD"), who))
		r.git("update-ref", "HEAD", r.git("hash-object", "-w", "-t", "commit", "--literally", r.beside("commit")))
		want = append(want, c.want)
	}
	var dates []string
	got := scan(t, withHistory, r.dir)
	for _, f := range got.Marks {
		dates = append(dates, f.History.First.Date)
	}
	if fmt.Sprintf("%q", dates) != fmt.Sprintf("%q", want) || len(got.Skipped) > 0 {
		t.Errorf("got the dates %q, want %q; skipped %q", dates, want, got.Skipped)
	}
}

func TestLooseObjectIsHistory(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	r.commit("add", "a.go", unmarked+marked(1234))
	r.want(scan(t, extract.Options{}, r.dir), []string{"1234 repo/a.go"})
	blob := r.git("rev-parse", "HEAD:a.go")
	r.commit("remove", "a.go", "")
	r.want(scan(t, extract.Options{}, r.dir), []string{"1234 repo/.git!@" + blob[:12] + " no"})
}

func TestNameOfABundleOrPackTellsNothing(t *testing.T) {
	t.Parallel()
	for hash, name := range map[string]string{"sha1": strings.Repeat("ab", 32), "sha256": strings.Repeat("ab", 20)} {
		r := newRepo(t, "--object-format="+hash).addAndRemove()
		r.git("bundle", "create", "--version=3", r.beside(name+".bundle"), "--all")
		r.sh("cp .git/objects/pack/*.pack ../pack-" + name + ".pack")
		for _, file := range []string{name + ".bundle", "pack-" + name + ".pack"} {
			r.want(scan(t, extract.Options{}, r.beside(file)), []string{"1234 " + file + "!p/a.go add remove"})
		}
	}
}

func TestCutBundle(t *testing.T) {
	t.Parallel()
	r := newRepo(t).addAndRemove()
	r.git("bundle", "create", r.beside("bundle"), "--all")
	whole, err := os.ReadFile(r.beside("bundle"))
	if err != nil {
		t.Fatal(err)
	}
	pack := strings.Index(string(whole), "PACK")
	for _, size := range []int{pack / 2, pack, pack + 20, len(whole) - 1} {
		marktest.Write(t, r.beside("cut"), string(whole[:size]))
		if got := scan(t, extract.Options{}, r.beside("cut")); len(got.Skipped) != 1 {
			t.Errorf("%d of %d bytes: skipped %q", size, len(whole), got.Skipped)
		}
	}
}

// useGit puts a script in the place of git, for the rest of the test. It can run the real one as $git.
func useGit(t *testing.T, script string) {
	real, _ := exec.LookPath("git")
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "git"), []byte("#!/bin/sh\ngit='"+real+"'\n"+script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// Whichever of its commands goes wrong, and however, the repository is skipped.
func TestGitThatFails(t *testing.T) {
	r := newRepo(t).addAndRemove()
	for _, command := range []string{"*--batch-check*", "log*", "diff-tree*", "*--batch"} {
		for _, failure := range []string{"exit 128", `"$git" "$@" | head -c 60; kill -9 $$`} {
			t.Run(command+" "+failure, func(t *testing.T) {
				useGit(t, `case "$*" in `+command+") "+failure+`;; esac; exec "$git" "$@"`)
				got := scan(t, withHistory, r.dir)
				if len(got.Skipped) == 0 {
					t.Error("nothing was skipped")
				}
				if command != "*--batch" { // the one that gives the versions
					wantMarks(t, got, "1234")
				}
			})
		}
	}
}

// Git would take the working folder for its repository, and obey the suspect's config.
func TestGitIsNotRunWithoutAScratchFolder(t *testing.T) {
	r := newRepo(t).addAndRemove()
	r.git("bundle", "create", r.beside("bundle"), "--all")
	useGit(t, "touch "+r.beside("ran"))
	t.Chdir(filepath.Join(r.dir, ".git"))
	t.Setenv("TMPDIR", r.beside("missing"))
	for _, path := range []string{".", r.beside("bundle"), r.tar("repo")} {
		r.want(scan(t, withHistory, path), nil, "set TMPDIR")
	}
	if _, err := os.Stat(r.beside("ran")); err == nil {
		t.Error("git ran")
	}
}

func TestCancelledHistoryLeavesNothing(t *testing.T) {
	r := newRepo(t).addAndRemove()
	r.git("clone", "--no-local", ".", r.beside("second"))
	archive := r.tar("repo", "second")
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	for _, paths := range [][]string{{archive}, {r.dir, r.beside("second")}} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		atFirstCommit := func(path string) {
			if strings.Contains(path, ".git!") {
				cancel()
			}
		}
		_, err := extract.Scan(ctx, paths, extract.Options{History: true, Progress: atFirstCommit})
		if left, _ := os.ReadDir(temp); !errors.Is(err, context.Canceled) || len(left) > 0 {
			t.Errorf("%s: got %v, and it left %v", paths, err, left)
		}
	}
}

// Versions share the text of an excerpt, and each has its own line numbers.
func TestExcerptsOfVersions(t *testing.T) {
	t.Parallel()
	r := newRepo(t)
	padding := strings.Repeat("\n", 10)
	texts := map[string]string{"a.go": unmarked + padding + marked(1234), "b.go": unmarked + padding + padding + marked(1234)}
	r.commit("add", "a.go", texts["a.go"], "b.go", texts["b.go"])
	r.commit("remove", "a.go", "", "b.go", "")
	got := scan(t, extract.Options{History: true, Evidence: true}, r.dir)
	wantMarks(t, got, "1234", "1234")
	for _, f := range got.Marks {
		lines := strings.Split(texts[f.History.Path], "\n")
		nodes := 0
		for _, line := range f.Graphs[0].Excerpt {
			var n int
			fmt.Sscan(line.At, &n)
			if lines[n-1] != line.Text {
				t.Errorf("%s:%d is %q, and not %q", f.Path, n, lines[n-1], line.Text)
			}
			nodes = max(nodes, line.Node)
		}
		if want := 2*f.Graphs[0].Width + 1; nodes != want {
			t.Errorf("%s: the highest node is %d, want %d", f.Path, nodes, want)
		}
	}
}
