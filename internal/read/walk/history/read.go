package history

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/story"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// entryCost is the memory for a commit, a change or a version, apart from its names.
const entryCost = 128

// A reader reads one repository, from the output of three git commands.
type reader struct {
	repo     *Repository
	unpacker *unpack.Unpacker
	progress func(path string)

	commits  []byte                    // their ids, one to a line
	commit   *story.Commit             // the one whose changes are being listed
	merge    bool                      // it has several parents
	versions map[string]*story.Version // by id
	pointers bool                      // some version is a pointer into Git LFS
}

// Size returns the size of the repository's object files.
func (repo *Repository) Size() int64 { return repo.git.size }

// Unpack gives u each blob, unless the history is to be passed over. It reads all that
// it can, and returns the first reason why that was not everything.
func (repo *Repository) Unpack(u *unpack.Unpacker, progress func(path string)) error {
	switch {
	case !repo.Read || repo.fault == errPointer:
		return repo.fault
	case repo.depth >= input.MaxDepth:
		return input.ErrDepth
	}
	r := &reader{repo: repo, unpacker: u, progress: progress, versions: map[string]*story.Version{}}
	return cmp.Or(repo.fault, r.read())
}

func (r *reader) read() error {
	in, git := r.unpacker.In, &r.repo.git
	defer func(before int64) { in.Budget.Free(in.Budget.Memory - before) }(in.Budget.Memory)
	err := cmp.Or(git.prepare(in),
		git.run(in, errDamaged, nil, r.nextID, "cat-file", "--batch-all-objects", "--buffer", "--batch-check=%(objecttype) %(objectname)"))
	if len(r.commits) > 0 {
		err = cmp.Or(err, git.run(in, errMissing, r.commits, r.nextChange, "log", "--stdin", "--date-order", "--reverse",
			"--raw", "-z", "--root", "--no-abbrev", "--no-renames", "--diff-merges=first-parent", "--format=%H%n%P%n%aI%n%an <%ae>"))
	}
	err = cmp.Or(err, git.run(in, errDamaged, nil, r.nextObject, "cat-file", "--batch-all-objects", "--buffer", "--unordered", "--batch"))
	for _, v := range r.versions {
		if !v.Present {
			return cmp.Or[error](err, errMissing)
		}
	}
	if err == nil && r.pointers {
		return errLFS
	}
	return err
}

// nextID reads the type and the id of one object.
func (r *reader) nextID(out *bufio.Reader) error {
	line, err := out.ReadString('\n')
	if id, ok := strings.CutPrefix(line, "commit "); ok {
		r.commits = append(r.commits, id...)
		return r.unpacker.In.Budget.Reserve(entryCost)
	}
	return err
}

// nextChange reads one record of the log. That is either a commit, or a change
// that the last commit made, as in ":100644 100644 <id> <id> M\x00path\x00".
func (r *reader) nextChange(out *bufio.Reader) error {
	record, err := field(out, 0)
	if lines := strings.Split(record, "\n"); len(lines) == 4 {
		r.repo.Commits++
		r.commit, r.merge = &story.Commit{ID: lines[0], Date: lines[2], Author: lines[3], Order: r.repo.Commits}, strings.Contains(lines[1], " ")
		r.progress(r.repo.Path + "!" + r.commit.ID)
		return cmp.Or(err, r.unpacker.In.Budget.Reserve(int64(len(record))))
	}
	words := strings.Fields(strings.TrimLeft(record, "\n:"))
	name, err := field(out, 0)
	if err != nil || len(words) != 5 || r.commit == nil {
		return io.ErrUnexpectedEOF
	}
	c := &story.Change{Name: name, Commit: r.commit, Merge: r.merge}
	c.Before, c.After = r.changed(c, words[0], words[2]), r.changed(c, words[1], words[3])
	return r.unpacker.In.Budget.Reserve(2*entryCost + int64(len(name)))
}

// field reads up to the byte end. It keeps no more than a name may have.
func field(out *bufio.Reader, end byte) (string, error) {
	b, err := out.ReadSlice(end)
	s := strings.TrimSuffix(string(b[:min(len(b), input.MaxName)]), string(end))
	for err == bufio.ErrBufferFull {
		_, err = out.ReadSlice(end)
	}
	return s, err
}

// changed returns the version on one side of a change, or nil if there is no file.
func (r *reader) changed(c *story.Change, mode, id string) *story.Version {
	if mode == "000000" || mode == "160000" { // nothing, or a submodule
		return nil
	}
	if r.versions[id] == nil {
		r.versions[id] = &story.Version{ID: strings.Clone(id), Name: c.Name}
	}
	v := r.versions[id]
	v.Changes = append(v.Changes, c)
	return v
}

// nextObject reads one object with its bytes, and unpacks it if it is a blob.
func (r *reader) nextObject(out *bufio.Reader) error {
	var id, kind string
	var size int64
	if _, err := fmt.Fscanln(out, &id, &kind, &size); err != nil {
		return nil // it is "missing", and git has complained
	}
	in, data := r.unpacker.In, &io.LimitedReader{R: out, N: size}
	if kind == "blob" {
		v := cmp.Or(r.versions[id], &story.Version{ID: id})
		m := input.Content{ID: r.repo.ID, Depth: r.repo.depth}.Member(v.Name, size)
		m.ID.Path, m.Stream = m.ID.Path+"@"+id[:12], input.NewCursor(data)
		if err := cmp.Or(in.NextMember(), in.Budget.Reserve(entryCost+int64(len(m.ID.Path)))); err != nil {
			return err
		}
		m.ID.Version = v
		head, _ := m.Head()
		isPointer := magic.Matches(head, "version https://git-lfs")
		err := r.unpacker.Read(m)
		in.Report(m, err)
		r.pointers = r.pointers || isPointer
		v.Present, v.Whole = true, err == nil && !isPointer && data.N == 0
	}
	if _, err := io.CopyN(io.Discard, out, data.N+int64(len("\n"))); err != nil {
		return io.ErrUnexpectedEOF
	}
	return nil
}
