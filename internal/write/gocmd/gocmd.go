// Package gocmd runs the go command for gowm, and holds what gowm must know of
// its rules: flags, GOFLAGS, overlays, and where -o writes.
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

// A Go runs the go command in one folder, with the user's flags and overlay.
type Go struct {
	Dir     string
	Overlay Overlay
	flags   []string // without -overlay
	Env     struct{ GOROOT, GOFLAGS, GOVERSION string }
}

// New asks the go command in dir for its settings.
func New(ctx context.Context, dir string, flags []string) (*Go, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("marking needs the go command, and there is none on the PATH; install Go, or add it to the PATH")
	}
	// The path keeps its symbolic links. The go command names files by it, and
	// an overlay is ignored unless it names them the same way.
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	g := &Go{Dir: dir}
	out, _, err := g.run(ctx, "env", "-json", "GOROOT", "GOFLAGS", "GOVERSION")
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(out, &g.Env); err != nil {
		return nil, fmt.Errorf("cannot read the output of go env: %w", err)
	}
	g.flags = Without(flags, "overlay")
	if file := Value(slices.Concat(strings.Fields(g.Env.GOFLAGS), flags), "overlay"); file != "" {
		g.Overlay, err = readOverlay(dir, file)
	}
	return g, err
}

// environ keeps the key from the compiler, and from whatever that runs.
func (g *Go) environ() []string {
	env := slices.DeleteFunc(os.Environ(), func(s string) bool { return strings.HasPrefix(s, "GOWM_KEY=") })
	return append(env, "PWD="+g.Dir, "GOPACKAGESDRIVER=off")
}

// Command returns a command that runs in the same folder and environment.
func (g *Go) Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Env = g.Dir, g.environ()
	// An interrupt lets the go command stop its compilers and clean up.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 2 * time.Second
	return cmd
}

func (g *Go) run(ctx context.Context, args ...string) (stdout, stderr []byte, err error) {
	var out, log bytes.Buffer
	cmd := g.Command(ctx, "go", args...)
	cmd.Stdout, cmd.Stderr = &out, &log
	if err = cmd.Run(); ctx.Err() != nil {
		err = ctx.Err()
	} else if err != nil && log.Len() > 0 {
		err = explain(log.String())
	}
	return out.Bytes(), log.Bytes(), err
}

// Compile compiles packages without linking them, and returns what the
// compiler printed.
func (g *Go) Compile(ctx context.Context, o Overlay, flags, patterns []string) ([]byte, error) {
	args := slices.Concat([]string{"list", "-export", "-f={{.Name}}"}, g.flags, flags)
	if len(o) > 0 {
		file, remove, err := o.WriteTemp()
		if err != nil {
			return nil, err
		}
		defer remove()
		args = append(args, "-overlay="+file)
	}
	_, log, err := g.run(ctx, slices.Concat(args, []string{"--"}, patterns)...)
	return log, err
}

// explain turns a message of the go command into an error with a next step.
func explain(message string) error {
	message = strings.TrimSpace(message)
	if _, rest, ok := strings.Cut(message, "stderr: "); ok {
		message = rest // go/packages says how it ran go
	}
	switch {
	case strings.Contains(message, "requires go >="):
		message += "; install that Go, and rebuild gowm with it"
	case strings.Contains(message, "go.work"):
		message += "\nname the workspace's modules, as in ./app/...; if go.work leaves this one out, add it with 'go work use', or set GOWORK=off"
	case strings.Contains(message, "go.mod file not found"), strings.Contains(message, "cannot find main module"):
		message = "there is no go.mod here or above; change to the folder of the code's module, or make one with 'go mod init'"
	case strings.Contains(message, "outside main module"), strings.Contains(message, "does not contain main module"):
		message += "; run gowm inside the package's own module"
	case strings.Contains(message, "is not in std"):
		message += "; a folder is written ./name"
	}
	return errors.New(strings.TrimPrefix(message, "go: "))
}

// ShortPath returns path relative to dir, if it is below it.
func ShortPath(dir, path string) string {
	if rel, err := filepath.Rel(dir, path); err == nil && filepath.IsLocal(rel) {
		return rel
	}
	return path
}
