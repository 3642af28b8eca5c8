// Package gocmd runs the go command for gowm, and holds what gowm must know of
// its rules: flags, GOFLAGS, patterns, overlays, and where -o writes. Where the
// go command can be asked, it is, so that a command line means to gowm what it
// means to go build.
package gocmd

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A Go runs the go command in one folder, with the user's flags and overlay. It
// is safe for concurrent use.
type Go struct {
	Dir     string
	Env     struct{ GOOS, GOARCH, GOVERSION, GOFLAGS, GOCACHE, GOMODCACHE, GOMOD, GOWORK string }
	Flags   Flags // all that apply: those of GOFLAGS, and then the command line's
	Overlay Overlay

	typed Flags // the command line's alone
}

// New asks the go command in dir, or where the flag -C leads, for its settings.
func New(ctx context.Context, dir string, words []string) (*Go, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("marking needs the go command, and there is none on the PATH; install Go, or add it to the PATH")
	}
	typed, err := ParseFlags(words)
	if err != nil {
		return nil, err
	}
	g := &Go{typed: typed.Without("C")}
	if g.Dir, err = workingFolder(dir, typed.Value("C")); err != nil {
		return nil, err
	}
	anchorTempDir(g.Dir)
	out, _, err := g.run(ctx, g.command(ctx, "go", "env", "-json", "GOOS", "GOARCH", "GOVERSION", "GOFLAGS", "GOCACHE", "GOMODCACHE", "GOMOD", "GOWORK"))
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(out, &g.Env); err != nil {
		return nil, fmt.Errorf("cannot read the output of go env: %w", err)
	}
	if g.Flags, err = parseGOFLAGS(g.Env.GOFLAGS); err != nil {
		return nil, err
	}
	g.Flags = append(g.Flags, g.typed...)
	if file := g.Flags.Value("overlay"); file != "" {
		g.Overlay, err = readOverlay(g.Dir, file)
	}
	return g, err
}

// workingFolder spells the folder as the go command would. That name goes into
// binaries, and an overlay is ignored unless it spells paths the same way. The
// go command keeps the symbolic links of $PWD, but not once -C has left it.
func workingFolder(dir, change string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil || change == "" {
		return dir, err
	}
	from, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return "", err
	}
	to, err := filepath.EvalSymlinks(Absolute(from, change))
	if err != nil {
		return "", fmt.Errorf("-C names no folder: %w", err)
	}
	if to == from {
		return dir, nil
	}
	return to, nil
}

// anchorTempDir makes a relative TMPDIR absolute, since the go command runs in
// dir and is given the paths of temporary files. It changes the variable itself,
// so that the go command and gowm agree. A folder that is not in the current one
// is taken to be in dir, where go build -C looks for it.
func anchorTempDir(dir string) {
	for _, from := range []string{".", dir} {
		if temp, err := workingFolder(from, os.TempDir()); err == nil && !filepath.IsAbs(os.TempDir()) {
			os.Setenv("TMPDIR", temp)
		}
	}
}

// environ keeps the key from the compiler, and from whatever that runs.
func environ(more ...string) []string {
	env := slices.DeleteFunc(os.Environ(), func(s string) bool { return strings.HasPrefix(strings.ToUpper(s), "GOWM_KEY=") })
	return append(env, more...)
}

func (g *Go) command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env = g.Dir, environ("PWD="+g.Dir)
	// An interrupt lets the go command stop its compilers and clean up.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 2 * time.Second
	return cmd
}

func (g *Go) run(ctx context.Context, cmd *exec.Cmd) (stdout, stderr []byte, err error) {
	var out, log bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &log
	if err = cmd.Run(); ctx.Err() != nil {
		err = ctx.Err()
	} else if err != nil && log.Len() > 0 {
		err = g.explain(log.String())
	}
	return out.Bytes(), log.Bytes(), err
}

// explain turns a message of the go command into an error with a next step.
func (g *Go) explain(message string) error {
	message = strings.TrimSpace(message)
	if _, rest, ok := strings.Cut(message, "stderr: "); ok {
		message = rest // go/packages says how it ran go
	}
	message, _, _ = strings.Cut(message, "\nusage: go ") // that of a command which the user did not type
	noModule := g.Env.GOMOD == os.DevNull && (g.Env.GOWORK == "" || g.Env.GOWORK == "off")
	switch {
	case noModule && (strings.Contains(message, "go.mod file not found") || strings.Contains(message, "main module")):
		message = "there is no go.mod here or above; change to the folder of the code's module, or make one with 'go mod init example.com/NAME' and 'go mod tidy'"
	case strings.Contains(message, "requires go >="):
		message += "; install that Go, and rebuild gowm with it"
	case strings.Contains(message, "go.work"):
		message += "\nname the workspace's modules, as in ./app/...; if go.work leaves this one out, add it with 'go work use', or set GOWORK=off"
	case strings.Contains(message, "outside main module"), strings.Contains(message, "does not contain main module"):
		message += "; run gowm inside the package's own module"
	case strings.Contains(message, "is not in std"):
		message += "; a folder is written ./name"
	case strings.Contains(message, "cannot write multiple packages"):
		message += "; give -o a folder, with a slash at its end"
	}
	return errors.New(strings.TrimPrefix(message, "go: "))
}

// Absolute returns path as a command that runs in dir means it.
func Absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}

// ShortPath returns path relative to dir, if it is below it.
func ShortPath(dir, path string) string {
	if rel, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(rel) {
		return rel
	}
	return path
}
