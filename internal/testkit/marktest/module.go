package marktest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Module writes files into a new folder, with a go.mod unless they have one.
func Module(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	Write(t, filepath.Join(dir, "go.mod"), "module m\n\ngo 1.26\n")
	for name, content := range files {
		Write(t, filepath.Join(dir, name), content)
	}
	return dir
}

// Write writes a file, and the folders that it needs.
func Write(t testing.TB, path, content string) {
	t.Helper()
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, []byte(content), 0o777)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// Run runs a command that must succeed, with env added to the environment, and
// returns all that it printed.
func Run(t testing.TB, dir string, env []string, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, out)
	}
	return string(out)
}

// Go is [Run] for the go command.
func Go(t testing.TB, dir string, env []string, args ...string) string {
	t.Helper()
	return Run(t, dir, env, "go", args...)
}

// GOROOT returns the folder of the Go distribution.
func GOROOT(t testing.TB) string {
	t.Helper()
	return strings.TrimSpace(Go(t, "", nil, "env", "GOROOT"))
}

// Program copies one of testdata/programs into a new folder.
func Program(t testing.TB, name string) string {
	t.Helper()
	root := filepath.Dir(strings.TrimSpace(Go(t, "", nil, "env", "GOMOD")))
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(root, "testdata", "programs", name))); err != nil {
		t.Fatal(err)
	}
	return dir
}
