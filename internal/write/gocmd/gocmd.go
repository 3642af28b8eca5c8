// Package gocmd runs the go command for gowm, and holds what gowm must know of
// its rules: flags, GOFLAGS, patterns, overlays, and where -o writes. Where the
// go command can be asked, it is, so that a command line means to gowm what it
// means to go build.
//
// A [Go] is the go command with the user's settings, and lists or compiles
// packages. A [Build] adds a command line of go build, and links its programs as
// often as it is asked to. All those links are of the same source (source.go) and
// have the same version stamp (version.go), or else they fail.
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
	Env     Env
	Flags   Flags // all that apply: those of GOFLAGS, and then the command line's
	Overlay Overlay

	typed Flags // the command line's alone
}

// Env is the part of "go env" that gowm needs.
type Env struct {
	GOOS, GOARCH, GOVERSION, GOFLAGS, GOCACHE, GOMODCACHE, GOMOD, GOWORK string
}

// New asks the go command for its settings. The words are the flags that the user
// typed. The command runs in dir, or where the flag -C leads from there.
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
	if g.Env, err = g.readEnv(ctx); err != nil {
		return nil, err
	}
	inherited, err := parseGOFLAGS(g.Env.GOFLAGS)
	if err != nil {
		return nil, err
	}
	g.Flags = slices.Concat(inherited, g.typed)
	if file := g.Flags.Value("overlay"); file != "" {
		if g.Overlay, err = readOverlay(g.Dir, file); err != nil {
			return nil, fmt.Errorf("cannot read the overlay %s: %w", file, err)
		}
	}
	return g, nil
}

// readEnv runs "go env".
func (g *Go) readEnv(ctx context.Context) (Env, error) {
	cmd := g.command(ctx, "go", "env", "-json", "GOOS", "GOARCH", "GOVERSION", "GOFLAGS", "GOCACHE", "GOMODCACHE", "GOMOD", "GOWORK")
	out, _, err := g.run(ctx, cmd)
	if err != nil {
		return Env{}, err
	}
	var env Env
	if err := json.Unmarshal(out, &env); err != nil {
		return Env{}, fmt.Errorf("cannot read the output of go env: %w", err)
	}
	return env, nil
}

// workingFolder returns the absolute path of the folder in which the go command
// works, if it is started in dir with change as the value of -C.
//
// The spelling matters: it goes into binaries, and an overlay is ignored unless it
// spells paths the same way. The go command keeps the symbolic links of $PWD, but
// not once -C has left it.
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
	if filepath.IsAbs(os.TempDir()) {
		return
	}
	for _, from := range []string{".", dir} {
		if temp, err := workingFolder(from, os.TempDir()); err == nil {
			os.Setenv("TMPDIR", temp)
			return
		}
	}
}

// environ returns gowm's environment without GOWM_KEY. That keeps the key from the
// compiler, and from whatever the compiler runs.
func environ() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(strings.ToUpper(variable), "GOWM_KEY=")
	})
}

// command returns a command that runs in g's folder, and stops when ctx is done.
func (g *Go) command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir = g.Dir
	cmd.Env = append(environ(), "PWD="+g.Dir)
	// An interrupt lets the go command stop its compilers and clean up.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = 2 * time.Second
	return cmd
}

// run runs a go command, and returns what it printed. If the command fails, the
// error is the go command's own message, with advice.
func (g *Go) run(ctx context.Context, cmd *exec.Cmd) (stdout, stderr []byte, err error) {
	var out, log bytes.Buffer
	cmd.Stdout = &out
	cmd.Stderr = &log
	err = cmd.Run()
	switch {
	case ctx.Err() != nil:
		err = ctx.Err()
	case err != nil && log.Len() > 0:
		err = g.advise(log.String())
	}
	return out.Bytes(), log.Bytes(), err
}

// advise turns a message of the go command into an error with a next step.
func (g *Go) advise(message string) error {
	message = strings.TrimSpace(message)
	// The usage would be that of a command which the user did not type.
	message, _, _ = strings.Cut(message, "\nusage: go ")
	says := func(text string) bool { return strings.Contains(message, text) }

	noModule := g.Env.GOMOD == os.DevNull && g.workFile() == ""
	switch {
	case noModule && (says("go.mod file not found") || says("main module")):
		message = "there is no go.mod here or above; change to the folder of the code's module, or make one with 'go mod init example.com/NAME' and 'go mod tidy'"
	case requiresGo.MatchString(message):
		message += adviseNewerGo(requiresGo.FindStringSubmatch(message)[1])
	case says("go.work"):
		message += "\nname the workspace's modules, as in ./app/...; if go.work leaves this one out, add it with 'go work use', or set GOWORK=off"
	case says("outside main module"), says("does not contain main module"):
		message += "; run gowm inside the package's own module"
	case says("is not in std"):
		message += "; a folder is written ./name"
	case says("cannot write multiple packages"):
		message += "; give -o a folder, with a slash at its end"
	}
	return errors.New(strings.TrimPrefix(message, "go: "))
}

// workFile returns the path of the go.work that is in use, or "".
func (g *Go) workFile() string {
	if g.Env.GOWORK == "off" {
		return ""
	}
	return g.Env.GOWORK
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

// isBelow reports whether the absolute path is dir, or lies in it.
func isBelow(dir, path string) bool { return ShortPath(dir, path) != path }
