package checkout

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// git runs git in dir, and returns what it prints.
func git(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.Command("git", append([]string{"-c", "user.name=t", "-c", "user.email=t@example.com", "-c", "protocol.file.allow=always"}, args...)...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("git %v: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func TestDescribeAgreesWithGit(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	in := func(name string) string { return filepath.Join(root, name) }
	git(t, root, "init", "origin")
	git(t, in("origin"), "commit", "--allow-empty", "-m", "one")
	git(t, in("origin"), "commit", "--allow-empty", "-m", "two")
	git(t, root, "clone", "--bare", "origin", "bare.git")
	git(t, root, "clone", "origin", "packed")
	git(t, in("packed"), "pack-refs", "--all")
	git(t, root, "clone", "origin", "detached")
	git(t, in("detached"), "checkout", "HEAD~")
	git(t, in("packed"), "worktree", "add", "-b", "old", in("worktree"), "HEAD~")
	git(t, in("detached"), "submodule", "add", in("origin"), "sub")

	for _, name := range []string{"bare.git", "packed", "detached", "worktree", "detached/sub"} {
		dir := in(name)
		want := Clone{Top: dir, Commit: git(t, dir, "rev-parse", "HEAD"), Remote: git(t, dir, "remote", "get-url", "origin")}
		if got := Describe(dir); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
		if got := Describe(filepath.Join(dir, "a", "folder")); got != want {
			t.Errorf("below %s: got %+v, want %+v", name, got, want)
		}
	}

	git(t, root, "init", "empty")
	if got, want := Describe(in("empty")), (Clone{Top: in("empty")}); got != want {
		t.Errorf("with no commit: got %+v, want %+v", got, want)
	}
}

func TestWithoutCredentials(t *testing.T) {
	for remote, want := range map[string]string{
		"https://example.com/a/b.git":             "https://example.com/a/b.git",
		"https://me:secret@example.com/a/b":       "https://example.com/a/b",
		"https://secret@example.com:8443/a":       "https://example.com:8443/a",
		"https://me:sec@ret@example.com/a":        "https://example.com/a",
		"https://example.com/a?token=secret#more": "https://example.com/a",
		"https://me:sec/ret@example.com/a":        "",
		"https://me:123/secret@example.com/a":     "",
		"git@example.com:a/b.git":                 "git@example.com:a/b.git",
		"me:secret@example.com:a/b.git":           "example.com:a/b.git",
		"../lib@v2":                               "../lib@v2",
	} {
		if got := withoutCredentials(remote); got != want {
			t.Errorf("%s: got %q, want %q", remote, got, want)
		}
	}
}

// The tables are git 2.56's, with blocks of 256 bytes. The older has many branches, and
// the newer moves main on by one commit.
func TestReftable(t *testing.T) {
	tests := []struct{ dir, main, b20 string }{
		{"../reftable/testdata/sha1", "e5344d73a8a62c5c6e0b23a42a8f5f3cfdbda430", "1e79f677b74f8295ebcb155be632ba8baaeb250a"},
		{"../reftable/testdata/sha256", "d84bd3fcfc95f96cbeb6bf7c4abe3ea958264459a21f40ed129a859be66017c2", "1d5ec7dc3fee0f02e7a9531e6fd00ec18ac55efc94bc3140ba9616c5a2a4755e"},
	}
	for _, tt := range tests {
		tables := strings.Fields(readText(tt.dir, "tables.list"))
		for name, want := range map[string]string{
			"HEAD":            "ref: refs/heads/main",
			"refs/heads/main": tt.main,
			"refs/heads/b20":  tt.b20,
			"refs/tags/v1":    tt.b20,
			"refs/heads/none": "",
		} {
			if got := readTableRef(tt.dir, tables, name); got != want {
				t.Errorf("%s in %s: got %q, want %q", name, tt.dir, got, want)
			}
		}
	}
}
