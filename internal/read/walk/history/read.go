package history

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/magic"
	"github.com/gowm/gowm/internal/read/walk/story"
	"github.com/gowm/gowm/internal/read/walk/unpack"
)

// entryCost is the memory for a commit, a change or a version, apart from its names.
const entryCost = 128

// A reader reads one repository, from the output of a few git commands.
type reader struct {
	repo     *Repository
	git      *scratch
	in       *input.Input
	memory   *input.Reservation
	progress func(path string)

	tips []string // the ids that the refs name; none if those are not known
	head string   // the id of HEAD, if it is known

	log      *story.Log
	commits  map[string]*story.Commit  // by id
	versions map[string]*story.Version // by id
	gitlinks []gitlink

	lacksObjects bool // a branch or tag leads to one that is not there
	hasLFS       bool // some version is a pointer into Git LFS
}

// Unpack has the input's driver read each blob, unless the history is to be passed over.
// It reads all that it can, and returns the first reason why that was not everything.
// progress is told of each commit.
func (repo *Repository) Unpack(in *input.Input, progress func(path string)) error {
	if !repo.Read {
		return repo.fault
	}
	if repo.fault != nil && repo.git.dir == "" {
		return repo.fault // it has no objects, or they could not be put aside
	}
	if err := in.MayOpen(input.Content{Depth: repo.depth}); err != nil {
		return err
	}
	r := &reader{
		repo: repo, git: &repo.git, in: in, memory: in.NewReservation(), progress: progress,
		commits: map[string]*story.Commit{}, versions: map[string]*story.Version{},
	}
	defer r.memory.Release()
	r.tips, r.head = repo.refs.tips()
	if err := r.prepare(); err != nil {
		return err
	}

	// A step that fails leaves less for the next ones to tell, but the blobs are read in any case.
	r.check(r.listCommits())
	r.check(r.followRefs())
	r.check(r.listChanges())
	r.check(r.git.run(in, nil, r.nextObject, "cat-file", "--batch-all-objects", "--buffer", "--unordered", "--batch"))
	r.listSubmodules()
	repo.fail(r.whatIsLacking())
	return repo.fault
}

// check records the error of a step as the repository's fault.
func (r *reader) check(err error) {
	if err == errGitFailed {
		err = errDamaged
	}
	r.repo.fail(err)
}

// prepare makes the scratch a repository, and indexes the packs that have no index.
// It returns an error only if git cannot be run there.
func (r *reader) prepare() error {
	if len(r.tips) > 0 {
		r.git.hash = hashOfID(r.tips[0]) // which is surer than the name of a pack
	}
	h := r.git.hash
	if h == unknownHash {
		h = sha1
	}
	if err := r.git.configure(h); err != nil {
		return err
	}

	// Git ignores an index without its pack, and a pack without its index. Either is left
	// when a fetch or gc is broken off. They are a loss only if no refs can tell otherwise.
	refsUnknown := len(r.tips) == 0
	for _, pack := range r.git.indexes {
		if refsUnknown && !r.git.has(pack) {
			r.repo.fail(errDamaged)
		}
	}
	for _, pack := range r.git.packs {
		if slices.Contains(r.git.indexes, pack.name) {
			continue
		}
		err := r.git.index(r.in, pack.name)
		if err == nil {
			continue
		}
		if err != errGitFailed {
			return err
		}
		r.searchPack(pack)
		isWholeRepository := pack.from != nil && pack.from == r.repo.ID.In // a bundle, or a lone pack
		switch {
		case r.repo.incremental:
			r.repo.fail(errIncrement)
		case refsUnknown || isWholeRepository:
			r.repo.fail(errDamaged)
		}
	}
	return nil
}

// searchPack searches a pack that git cannot index. That finds each object which is
// whole, and is not stored as its difference from another.
func (r *reader) searchPack(pack scratchPack) {
	if pack.from == nil {
		return // the repository that it is shared with does so
	}
	f, err := os.Open(r.git.path(pack.name))
	if err != nil {
		r.repo.fail(input.Unreadable(err))
		return
	}
	store := input.NewStore(f, func() { f.Close() })
	defer store.Release()
	info, err := f.Stat()
	if err != nil {
		r.repo.fail(input.Unreadable(err))
		return
	}
	r.in.SearchRemains(input.Content{ID: pack.from, Depth: r.repo.depth, Size: info.Size(), Store: store})
}

// whatIsLacking returns the reason, if there is one, to think that the repository
// has more history than was there to read.
func (r *reader) whatIsLacking() error {
	for _, v := range r.versions {
		if !v.Present && v.OnBranch() {
			r.lacksObjects = true
		}
	}
	switch {
	case r.repo.borrows && (r.lacksObjects || len(r.tips) == 0):
		return errAlternates
	case r.lacksObjects && r.repo.incremental:
		return errIncrement
	case r.lacksObjects && !r.repo.sharesLinks:
		return errMissing
	case r.hasLFS:
		return errLFS
	}
	return nil
}

// version returns the version that has the given id.
func (r *reader) version(id string) *story.Version {
	v := r.versions[id]
	if v == nil {
		v = &story.Version{ID: strings.Clone(id)}
		r.versions[v.ID] = v
	}
	return v
}

// nextObject consumes one object of "git cat-file --batch", and reads it if it is a blob.
func (r *reader) nextObject(out *bufio.Reader) error {
	line, err := readField(out, '\n', maxField)
	if err != nil {
		return err
	}
	var id, kind string
	var size int64
	if _, err := fmt.Sscan(line, &id, &kind, &size); err != nil {
		return nil // it is "missing", and git has complained
	}
	data := &io.LimitedReader{R: out, N: size}
	if kind == "blob" {
		if err := r.readBlob(r.version(id), data); err != nil {
			return err
		}
	}
	_, err = io.CopyN(io.Discard, out, data.N+int64(len("\n")))
	return err
}

// readBlob has the driver read one version, whose bytes data yields. It returns an
// error only if no more are to be read.
func (r *reader) readBlob(v *story.Version, data *io.LimitedReader) error {
	m := r.repo.member(v, data.N, data)
	if err := r.in.NextMember(); err != nil {
		return err
	}
	if err := r.memory.Add(entryCost + int64(len(m.ID.Path))); err != nil {
		return err
	}
	head, _ := m.Head() // an error comes again below
	isPointer := magic.Matches(head, "version https://git-lfs")
	if isPointer {
		r.hasLFS = true
	}
	err := r.in.Read(m)
	r.in.Report(m, err)
	v.Present = true
	v.Whole = err == nil && data.N == 0 && !isPointer
	return nil
}

// member returns a version as a member of the repository.
func (repo *Repository) member(v *story.Version, size int64, data io.Reader) input.Content {
	m := input.Content{ID: repo.ID, Depth: repo.depth}.Member(v.Name, size)
	m.ID.Path += "@" + v.ID[:12]
	m.ID.Version = v
	m.Stream = input.NewCursor(data)
	return m
}

// readLoose reads the loose object c without git. A blob is read as a version of which no
// commit is known, and any other object is passed over.
func (repo *Repository) readLoose(in *input.Input, c input.Content, p part) error {
	if err := in.MayOpen(c); err != nil {
		return err
	}
	c, err := in.Keep(c)
	if c.Store == nil {
		return err
	}
	defer c.Store.Release()
	if err != nil {
		return err
	}
	inflated, err := unpack.Decompress(in, magic.Zlib, in.Open(c), unpack.AmidOthers)
	if err != nil {
		return in.Search(c)
	}
	defer inflated.Close()
	object := bufio.NewReader(inflated)
	kind, size, err := readObjectHeader(object)
	if err != nil {
		return in.Search(c)
	}
	if kind != "blob" {
		in.Pass(c.ID.Path, passedOver)
		return nil
	}
	id := strings.ReplaceAll(strings.TrimPrefix(p.name, "objects/"), "/", "")
	return in.Read(repo.member(&story.Version{ID: id, Present: true}, size, object))
}

// readObjectHeader consumes what a loose object starts with, such as "blob 120\x00".
func readObjectHeader(object *bufio.Reader) (kind string, size int64, err error) {
	header, err := object.ReadSlice(0)
	if err != nil {
		return "", 0, err
	}
	kind, digits, _ := strings.Cut(string(bytes.TrimSuffix(header, []byte{0})), " ")
	size, err = strconv.ParseInt(digits, 10, 64)
	if err != nil || size < 0 || !slices.Contains([]string{"blob", "tree", "commit", "tag"}, kind) {
		return "", 0, errors.New("not a git object")
	}
	return kind, size, nil
}
