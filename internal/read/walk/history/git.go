package history

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// config keeps git's memory low. The name of the hash function follows it.
const config = `[core]
	repositoryformatversion = 1
	bare = true
	bigFileThreshold = 32m
	packedGitLimit = 256m
	packedGitWindowSize = 32m
[extensions]
	objectformat = `

// A scratch is a bare repository in the temporary folder, made of a suspect's
// object files and nothing else of the suspect's. So git never sees its config,
// hooks, alternates, refs or remotes, and does not care who owns it.
type scratch struct {
	dir    string // empty until a file is added
	sha256 bool
	size   int64    // of the files that were added
	packs  []string // the names of packs and of indexes, less the extension
}

// add gives the scratch a file: a link to local, or else a copy of data.
func (s *scratch) add(name, local string, size int64, data io.Reader) (err error) {
	if s.dir == "" {
		if s.dir, err = os.MkdirTemp("", "gowm-"); err != nil {
			return input.Unspillable(err)
		}
	}
	if strings.HasPrefix(name, "objects/pack/") {
		s.packs = append(s.packs, strings.TrimSuffix(name, filepath.Ext(name)))
	}
	path := filepath.Join(s.dir, name)
	os.MkdirAll(filepath.Dir(path), 0o700) // a failure shows below
	if local != "" && os.Symlink(realPath(local), path) == nil {
		s.size += size
		return nil
	}
	// O_EXCL, so that nothing is ever written through a link.
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return input.Unspillable(err)
	}
	size, err = io.Copy(f, data)
	s.size += size
	return cmp.Or(err, f.Close())
}

// prepare makes the folder a repository, and indexes the packs that have no index.
func (s *scratch) prepare(in *input.Input) (err error) {
	hash := "sha1"
	if s.sha256 {
		hash = "sha256"
	}
	for name, text := range map[string]string{"config": config + hash, "HEAD": "ref: refs/heads/none", "refs/.none": "", "objects/.none": ""} {
		err = cmp.Or(err, s.add(name, "", 0, strings.NewReader(text)))
	}
	for _, pack := range s.packs {
		// An index without its pack is damage too, which git would otherwise ignore.
		if files, _ := fs.Glob(os.DirFS(s.dir), pack+".*"); len(files) < 2 {
			err = cmp.Or(err, s.run(in, errDamaged, nil, skipLine, "index-pack", "--threads=2", pack+".pack"))
		}
	}
	return err
}

func skipLine(out *bufio.Reader) error {
	_, err := out.ReadSlice('\n')
	return err
}

// run runs git, and calls next until that has consumed the output, which is charged
// to the budget. It returns the error of next, or else failure if git fails.
func (s *scratch) run(in *input.Input, failure error, stdin []byte, next func(*bufio.Reader) error, args ...string) error {
	const startCost = 1 << 20 // in bytes that take as long to unpack
	if err := in.Budget.Spend(startCost); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(in.Ctx)
	defer cancel()
	cmd := exec.CommandContext(ctx, "git", args...)
	if runtime.GOOS == "linux" && cmd.Err == nil { // elsewhere, only single allocations can be limited
		cmd = exec.CommandContext(ctx, "/bin/sh", append([]string{"-c", `ulimit -d 786432; exec "$0" "$@"`, cmd.Path}, args...)...)
	}
	// The user's own config and variables are left out too, and so is the key.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "GIT_") || strings.HasPrefix(v, "GOWM_") })
	cmd.Env = append(cmd.Env, "GIT_DIR=.", "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOC_LIMIT=512m", "LC_ALL=C")
	var complained complaints
	cmd.Dir, cmd.Stdin, cmd.Stderr = s.dir, bytes.NewReader(stdin), &complained
	pipe, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		return errNoGit
	}
	// The budget cannot count work that prints nothing. So git may be silent for a
	// minute, and a second for each 50 KB; a sound repository needs far less.
	out := bufio.NewReaderSize(in.Metered(impatient{pipe, time.Minute + time.Duration(s.size/50e3)*time.Second, cancel}), 64<<10)
	for err == nil {
		if _, err = out.Peek(1); err == nil {
			err = next(out)
		}
	}
	if err != io.EOF {
		cancel()
	}
	failed := cmd.Wait() != nil || complained
	if _, ok := errors.AsType[input.Refusal](err); ok {
		return err
	} else if failed || err != io.EOF {
		return failure
	}
	return nil
}

// complaints notes whether git reported an error. If it cannot open a pack, it says
// so and still exits with 0.
type complaints bool

func (c *complaints) Write(p []byte) (int, error) {
	*c = *c || complaints(bytes.Contains(p, []byte("error: ")))
	return len(p), nil
}

// An impatient calls giveUp if one read of r takes longer than patience.
type impatient struct {
	r        io.Reader
	patience time.Duration
	giveUp   func()
}

func (i impatient) Read(p []byte) (int, error) {
	defer time.AfterFunc(i.patience, i.giveUp).Stop()
	return i.r.Read(p)
}
