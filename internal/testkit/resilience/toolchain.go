package resilience

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A toolchain is how a batch is built. The zero toolchain is plain go build.
type toolchain struct {
	cover  string // the mode of coverage instrumentation, if any
	garble bool
}

// build writes a stripped binary, named after the form.
func (b *batch) build(ctx context.Context, form Form) error {
	env := []string{"GOOS=linux", "GOARCH=" + form.String()}
	command := []string{"go", "build"}
	switch {
	case b.cover != "":
		command = append(command, "-cover", "-covermode="+b.cover)
	case b.garble:
		env = append(env, "GARBLE_EXPERIMENTAL_CONTROLFLOW=1", "GOGARBLE=example.com")
		if command = []string{"garble", "build"}; form == AMD64 {
			command = []string{"garble", "-debugdir=" + b.path("debug"), "build"}
		}
	}
	_, err := run(ctx, b.path("src"), env, append(command, "-trimpath", "-ldflags=-s -w", "-o", b.path(form.String()))...)
	return err
}

// source returns the folder of the source as the toolchain transforms it. The
// amd64 binary must have been built.
func (b *batch) source(ctx context.Context) (string, error) {
	switch {
	case b.cover != "":
		return b.path("covered"), b.instrument(ctx, b.path("covered"))
	case b.garble:
		dir := b.path("debug", "garbled", module)
		if made, _ := filepath.Glob(filepath.Join(dir, "*", "GARBLE_controlflow.go")); len(made) == 0 {
			return "", errors.New("garble did not change any function's control flow")
		}
		return dir, nil
	}
	return b.path("src"), nil
}

// instrument writes the batch into dir with go tool cover run on each host's
// file, and checks that too.
func (b *batch) instrument(ctx context.Context, dir string) error {
	if err := b.write(dir); err != nil {
		return err
	}
	tool, err := run(ctx, dir, nil, "go", "tool", "-n", "cover")
	if err != nil {
		return err
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*", "*.go"))
	for i, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if !strings.Contains(string(text), "goto ") {
			continue
		}
		// The tool writes this name into the file, where the folder would spoil the build cache.
		name, _ := filepath.Rel(dir, path)
		covered, err := run(ctx, dir, nil, strings.TrimSpace(tool), "-mode="+b.cover, fmt.Sprint("-var=cover", i), name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(covered), 0o666); err != nil {
			return err
		}
	}
	if _, err := run(ctx, dir, nil, "go", "build", "-trimpath", "-ldflags=-s -w", "-o", b.path("instrumented")); err != nil {
		return err
	}
	return b.behaves(ctx, b.path("instrumented"))
}

// run returns what a command prints on its standard output.
func run(ctx context.Context, dir string, env []string, command ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off"), env...)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%.2000s", strings.Join(command, " "), err, stderr.String())
	}
	return string(out), nil
}
