package history

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gowm/gowm/internal/read/walk/input"
)

// A hash is the function that a repository's ids are made with, as git names it.
type hash string

const (
	unknownHash hash = ""
	sha1        hash = "sha1"
	sha256      hash = "sha256"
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
	dir   string // empty until a file is added
	hash  hash
	size  int64 // of the files that were added
	packs []scratchPack

	indexes []string // the names of the packs whose indexes were added
}

// A scratchPack is a pack in a scratch.
type scratchPack struct {
	name string          // in the scratch
	from *input.Identity // the suspect's file
}

// path returns where the scratch has a file.
func (s *scratch) path(name string) string { return filepath.Join(s.dir, filepath.FromSlash(name)) }

// has reports whether the scratch has a file of the given name.
func (s *scratch) has(name string) bool {
	if s.dir == "" {
		return false
	}
	_, err := os.Lstat(s.path(name))
	return err == nil
}

// remove deletes the scratch.
func (s *scratch) remove() {
	if s.dir != "" {
		os.RemoveAll(s.dir)
	}
	*s = scratch{}
}

// makeRoomFor makes the folders that a file of the given name needs, and the scratch's own.
func (s *scratch) makeRoomFor(name string) error {
	if s.dir == "" {
		dir, err := os.MkdirTemp("", "gowm-")
		if err != nil {
			return input.Unspillable(err)
		}
		s.dir = dir
	}
	if err := os.MkdirAll(s.path(path.Dir(name)), 0o700); err != nil {
		return input.Unspillable(err)
	}
	return nil
}

// write puts a new file into the scratch. It never writes through a link.
func (s *scratch) write(name string, data io.Reader) error {
	if err := s.makeRoomFor(name); err != nil {
		return err
	}
	f, err := os.OpenFile(s.path(name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return input.Unspillable(err)
	}
	size, err := io.Copy(f, data)
	s.size += size
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return input.Unspillable(err)
	}
	return nil
}

// addPart gives the scratch the suspect's file c: a link to it if it is on disk, and else
// a copy of data. If data breaks, what came is kept, and the caller learns of it from data.
func (s *scratch) addPart(p part, c input.Content, data *input.Tracker) error {
	name := p.name
	taken := p.kind != unfinishedPack && s.has(name) // an archive may have two members of one name
	switch {
	case p.kind == unfinishedPack, p.kind == pack && taken:
		name = fmt.Sprintf("objects/pack/spare.%d.pack", len(s.packs))
	case taken:
		return nil
	}
	s.note(name, c.ID)
	if err := s.makeRoomFor(name); err != nil {
		return err
	}
	if c.Local != "" {
		if err := os.Symlink(realPath(c.Local), s.path(name)); err == nil {
			s.size += c.Size
			return nil
		}
	}
	err := s.write(name, data)
	if data.Failure() != nil {
		return nil
	}
	return err
}

// share gives the scratch the file that another has under the same name, and reports whether it could.
func (s *scratch) share(other *scratch, name string) bool {
	info, err := os.Lstat(other.path(name))
	if other.dir == "" || err != nil || !info.Mode().IsRegular() {
		return false
	}
	if err := s.makeRoomFor(name); err != nil {
		return false
	}
	if err := os.Link(other.path(name), s.path(name)); err != nil {
		return false
	}
	s.size += info.Size()
	s.note(name, nil)
	return true
}

// idInName matches the name of an object or a pack that has an id in it, less the
// two digits that are a loose object's folder.
var idInName = regexp.MustCompile(`^objects/(?:../|pack/\w+-..)([0-9a-f]{38}|[0-9a-f]{62})\b`)

// note records what the name of a new file tells: the kind of ids, and whether it is a pack or an index.
func (s *scratch) note(name string, from *input.Identity) {
	if m := idInName.FindStringSubmatch(name); m != nil {
		s.hash = hashOfID("00" + m[1])
	}
	switch path.Ext(name) {
	case ".pack":
		s.packs = append(s.packs, scratchPack{name, from})
	case ".idx":
		s.indexes = append(s.indexes, strings.TrimSuffix(name, ".idx")+".pack")
	}
}

// hashOfID returns the hash function that gives ids as long as id.
func hashOfID(id string) hash {
	if len(id) == 64 {
		return sha256
	}
	return sha1
}

// configure makes the scratch a repository whose ids are made with h.
func (s *scratch) configure(h hash) error {
	files := map[string]string{"config": config + string(h), "HEAD": "ref: refs/heads/none", "refs/.none": "", "objects/.none": ""}
	for name, text := range files {
		if err := s.makeRoomFor(name); err != nil {
			return err
		}
		os.Remove(s.path(name)) // it is there if another hash was tried
		if err := s.write(name, strings.NewReader(text)); err != nil {
			return err
		}
	}
	return nil
}

// index makes the index of a pack that came without one. If nothing has told the
// kind of ids, it is the kind with which this succeeds.
func (s *scratch) index(in *input.Input, pack string) error {
	if s.hash != unknownHash {
		return s.indexWithConfig(in, pack)
	}
	for _, h := range []hash{sha1, sha256} {
		if err := s.configure(h); err != nil {
			return err
		}
		err := s.indexWithConfig(in, pack)
		if err == nil {
			s.hash = h
		}
		if err != errGitFailed {
			return err
		}
	}
	return errGitFailed
}

// indexWithConfig is index for the kind of ids that the scratch is configured for.
func (s *scratch) indexWithConfig(in *input.Input, pack string) error {
	err := s.run(in, nil, skipLine, "index-pack", "--threads=2", pack)
	if err != errGitFailed {
		return err
	}
	// A pack that was being fetched may be made from objects of the other packs. Git
	// completes it only from its standard input, as a new copy.
	f, err := os.Open(s.path(pack))
	if err != nil {
		return input.Unreadable(err)
	}
	defer f.Close()
	return s.run(in, f, skipLine, "index-pack", "--threads=2", "--stdin", "--fix-thin")
}

// skipLine consumes a line of output that is of no use.
func skipLine(out *bufio.Reader) error {
	_, err := out.ReadSlice('\n')
	return err
}

// errGitFailed says that git ran and failed. What that means depends on what it was asked.
var errGitFailed = errors.New("git failed")

// run runs git in the scratch, and calls next until that has consumed the output, which
// is charged to the input. It returns a [input.Refusal], or errGitFailed, or nil.
func (s *scratch) run(in *input.Input, stdin io.Reader, next func(*bufio.Reader) error, args ...string) error {
	const startCost = 1 << 20 // in bytes that take as long to unpack
	if s.dir == "" {
		panic("git would run in the working folder, which may be the suspect's")
	}
	if err := in.Spend(startCost); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(in.Context())
	defer cancel()
	var complained complaints
	cmd := gitCommand(ctx, args)
	cmd.Dir = s.dir
	cmd.Stdin = stdin
	cmd.Stderr = &complained
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		return errNoGit
	}
	if err := cmd.Start(); err != nil {
		return errNoGit
	}

	// The limits cannot count work that prints nothing. So git may be silent for a
	// minute, and a second for each 50 KB; a sound repository needs far less.
	patience := time.Minute + time.Duration(s.size/50e3)*time.Second
	out := bufio.NewReaderSize(in.Metered(impatient{pipe, patience, cancel}), maxField)
	readErr := consume(out, next)
	if readErr != nil {
		cancel()
	}
	exitErr := cmd.Wait()

	if _, refused := errors.AsType[input.Refusal](readErr); refused {
		return readErr
	}
	if readErr != nil || exitErr != nil || complained {
		return errGitFailed
	}
	return nil
}

// consume calls next for as long as out has anything more.
func consume(out *bufio.Reader, next func(*bufio.Reader) error) error {
	for {
		_, err := out.Peek(1)
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		if err := next(out); err != nil {
			return err
		}
	}
}

// gitCommand returns a command that runs git on the repository that is its working
// folder, with limited memory, and with none of the user's config, git variables or key.
func gitCommand(ctx context.Context, args []string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "git", args...)
	if runtime.GOOS == "linux" && cmd.Err == nil { // elsewhere, only single allocations can be limited
		limited := []string{"-c", `ulimit -d 786432; exec "$0" "$@"`, cmd.Path}
		cmd = exec.CommandContext(ctx, "/bin/sh", append(limited, args...)...)
	}
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "GIT_") || strings.HasPrefix(v, "GOWM_")
	})
	cmd.Env = append(cmd.Env, "GIT_DIR=.", "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOC_LIMIT=512m", "GIT_FLUSH=0", "LC_ALL=C")
	return cmd
}

// complaints notes whether git reported an error. If it cannot open a pack, it says
// so and still exits with 0.
type complaints bool

func (c *complaints) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte("error: ")) {
		*c = true
	}
	return len(p), nil
}

// An impatient calls giveUp if one read of r takes longer than patience.
type impatient struct {
	r        io.Reader
	patience time.Duration
	giveUp   func()
}

func (i impatient) Read(p []byte) (int, error) {
	timer := time.AfterFunc(i.patience, i.giveUp)
	defer timer.Stop()
	return i.r.Read(p)
}

// maxField is the size of the buffer for git's output, and so the most that readField can keep.
const maxField = 64 << 10

// readField reads through the byte end, and returns what came before it, cut to limit bytes.
func readField(out *bufio.Reader, end byte, limit int) (string, error) {
	b, err := out.ReadSlice(end)
	b = bytes.TrimSuffix(b, []byte{end})
	field := string(b[:min(len(b), limit)])
	for err == bufio.ErrBufferFull {
		_, err = out.ReadSlice(end)
	}
	return field, err
}
