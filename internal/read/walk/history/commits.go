package history

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/read/walk/story"
)

// This file makes the log of a repository: its commits, which of them are on a branch,
// and what each changed. Git is never asked to walk from child to parent, since it
// stops at the first object that is missing.

// A commitRecord is a commit as git prints it.
type commitRecord struct {
	*story.Commit
	parentIDs    []string
	stashesIndex bool // its subject is the one that "git stash" gives the state of the index
}

// commitFormat has the fields that readCommit takes.
const commitFormat = "--format=%H%x00%P%x00%ct%x00%ad%x00%an <%ae>%x00%s"

// listCommits makes the log of all the commits that git can list, with no changes yet.
func (r *reader) listCommits() error {
	records, err := r.readCommits()
	for _, record := range records {
		r.commits[record.ID] = record.Commit
	}
	stashedIndexes := map[*story.Commit]bool{}
	for _, record := range records {
		for _, id := range record.parentIDs {
			if parent := r.commits[id]; parent != nil {
				record.Parents = append(record.Parents, parent)
			} else {
				record.LacksParent = true
			}
		}
		if record.stashesIndex {
			stashedIndexes[record.Commit] = true
		}
	}
	r.log = story.NewLog(slices.Collect(maps.Values(r.commits)))
	r.repo.Commits = len(r.log.Commits)

	// A stash is a merge of a commit with the state of the index, and perhaps with that of
	// untracked files. That tells it even where there are no refs, which followRefs goes by.
	for _, c := range r.log.Commits {
		if len(c.Parents) >= 2 && stashedIndexes[c.Parents[1]] {
			for _, part := range append([]*story.Commit{c}, c.Parents[1:]...) {
				part.Stash = true
				part.Aside = true
			}
		}
	}
	return err
}

// readCommits asks git for the id of every commit, and then for what each says.
// With an error, it returns those that it got.
func (r *reader) readCommits() ([]commitRecord, error) {
	var ids bytes.Buffer
	listErr := r.git.run(r.in, nil, func(out *bufio.Reader) error {
		line, err := out.ReadString('\n')
		id, isCommit := strings.CutPrefix(line, "commit ")
		if err != nil || !isCommit {
			return err
		}
		ids.WriteString(id)
		return r.memory.Add(2 * entryCost)
	}, "cat-file", "--batch-all-objects", "--buffer", "--batch-check=%(objecttype) %(objectname)")
	if ids.Len() == 0 {
		return nil, listErr
	}

	var records []commitRecord
	err := r.git.run(r.in, &ids, func(out *bufio.Reader) error {
		record, err := readCommit(out)
		if err != nil {
			return err
		}
		records = append(records, record)
		return r.memory.Add(int64(len(record.Author) + entryCost*len(record.parentIDs)))
	}, "log", "--stdin", "--no-walk=unsorted", "-z", "--date=raw", commitFormat)
	if listErr != nil {
		return records, listErr
	}
	return records, err
}

// readCommit consumes one commit in commitFormat.
func readCommit(out *bufio.Reader) (commitRecord, error) {
	var id, parents, committed, authored, author, subject string
	for _, field := range []*string{&id, &parents, &committed, &authored, &author, &subject} {
		var err error
		*field, err = readField(out, 0, maxField)
		if err != nil {
			return commitRecord{}, err
		}
	}
	if !objectID.MatchString(id) {
		return commitRecord{}, errGitFailed
	}
	seconds, _ := strconv.ParseInt(committed, 10, 64) // a bad one sorts first
	author = strings.Clone(author[:min(len(author), input.MaxName)])
	return commitRecord{
		Commit:       &story.Commit{ID: id, Date: spellDate(authored), Author: author, Time: seconds},
		parentIDs:    strings.Fields(parents),
		stashesIndex: strings.HasPrefix(subject, "index on "),
	}, nil
}

// spellDate turns a date as git keeps it, such as "1700000000 +0100", into that of RFC 3339.
// It returns "" for one that is malformed, and for 0, which git prints for one too large.
func spellDate(raw string) string {
	digits, zone, _ := strings.Cut(raw, " ")
	seconds, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || seconds <= 0 {
		return ""
	}
	inZone, err := time.Parse("-0700", zone)
	if err != nil {
		return ""
	}
	_, offset := inZone.Zone()
	date := time.Unix(seconds, 0).In(time.FixedZone("", offset))
	if date.Year() < 1969 || date.Year() > 9999 {
		return ""
	}
	return date.Format("2006-01-02T15:04:05-07:00")
}

// followRefs sets aside the commits that no branch or tag leads to, if the refs are known.
// It notes whether the others lack a parent.
func (r *reader) followRefs() error {
	var err error
	if len(r.tips) > 0 {
		var tips []*story.Commit
		tips, err = r.commitsAtTips()
		for _, c := range r.log.Commits {
			c.Aside = true
		}
		for _, c := range tips {
			c.Aside = false
		}
	}
	// Children come before their parents here, so one pass reaches all.
	for _, c := range slices.Backward(r.log.Commits) {
		if c.Aside {
			continue
		}
		if r.repo.shallowEdge[c.ID] {
			continue // git does not look beyond it, though a parent may be left from an earlier fetch
		}
		for _, parent := range c.Parents {
			parent.Aside = false
		}
		if c.LacksParent {
			r.lacksObjects = true
		}
	}
	return err
}

// commitsAtTips returns the commits that the refs name, by themselves or through tags.
// It notes whether any names an object that is not there.
func (r *reader) commitsAtTips() ([]*story.Commit, error) {
	var commits []*story.Commit
	var others bytes.Buffer
	for _, id := range r.tips {
		if c := r.commits[id]; c != nil {
			commits = append(commits, c)
		} else {
			fmt.Fprintf(&others, "%s^{}\n", id) // what it comes to after any tags
		}
	}
	if others.Len() == 0 {
		return commits, nil
	}
	err := r.git.run(r.in, &others, func(out *bufio.Reader) error {
		answer, err := readField(out, '\n', maxField)
		if c := r.commits[answer]; c != nil {
			commits = append(commits, c)
		} else if strings.HasSuffix(answer, " missing") {
			r.lacksObjects = true
		}
		return err
	}, "cat-file", "--buffer", "--batch-check=%(objectname)")
	if err == errGitFailed { // it complains of a tag whose object is missing
		r.lacksObjects = true
		return commits, nil
	}
	return commits, err
}

// listChanges records what each commit changed against its first parent.
func (r *reader) listChanges() error {
	var onBranch, aside []*story.Commit
	var cut strings.Builder
	for _, c := range r.log.Commits {
		if c.Aside {
			aside = append(aside, c)
		} else {
			onBranch = append(onBranch, c)
		}
		if c.LacksParent {
			cut.WriteString(c.ID + "\n")
		}
	}
	// This keeps git from looking for the parents that are not there.
	if err := r.git.write("shallow", strings.NewReader(cut.String())); err != nil {
		return err
	}

	// Git stops at a commit whose trees are missing, and is started again after it. Those
	// on a branch go first, so that no leftovers can use up the tries.
	const maxTries = 16
	waiting := append(onBranch, aside...)
	for range maxTries {
		if len(waiting) == 0 {
			break
		}
		done, err := r.diff(waiting)
		if err != nil && err != errGitFailed {
			return err
		}
		waiting = waiting[min(done+1, len(waiting)):]
	}
	if slices.ContainsFunc(onBranch, func(c *story.Commit) bool { return !c.Listed }) {
		r.lacksObjects = true
	}
	return nil
}

// diff records the changes of commits with one run of git, and returns how many it got through.
func (r *reader) diff(commits []*story.Commit) (done int, err error) {
	var questions bytes.Buffer
	for _, c := range commits {
		questions.WriteString(c.ID)
		if len(c.Parents) > 0 {
			questions.WriteString(" " + c.Parents[0].ID)
		}
		questions.WriteString("\n")
	}
	// Git answers each with the commit's id, and then a record for each change.
	err = r.git.run(r.in, &questions, func(out *bufio.Reader) error {
		record, err := readField(out, 0, input.MaxName)
		if err != nil {
			return err
		}
		if done > 0 && strings.HasPrefix(record, ":") {
			return r.readChange(commits[done-1], record, out)
		}
		if done == len(commits) || record != commits[done].ID {
			return errGitFailed
		}
		commits[done].Listed = true
		done++
		r.progress(r.repo.Path + "!" + record)
		return nil
	}, "diff-tree", "--stdin", "--always", "--root", "-r", "--raw", "-z", "--no-abbrev", "--no-renames")
	return done, err
}

// The modes of a path that has no blob.
const (
	noFile      = "000000"
	gitlinkMode = "160000" // a submodule
)

// readChange records one change of a commit. record has the modes and the ids before
// and after it, as in ":100644 100644 <id> <id> M", and the path comes next in out.
func (r *reader) readChange(c *story.Commit, record string, out *bufio.Reader) error {
	words := strings.Fields(strings.TrimPrefix(record, ":"))
	name, err := readField(out, 0, input.MaxName)
	if err != nil || len(words) != 5 {
		return io.ErrUnexpectedEOF
	}
	oldMode, newMode, oldID, newID := words[0], words[1], words[2], words[3]
	r.log.Record(c, name, r.versionAt(oldMode, oldID), r.versionAt(newMode, newID))
	if newMode == gitlinkMode {
		r.gitlinks = append(r.gitlinks, gitlink{name, c, strings.Clone(newID)})
	} else if oldMode == gitlinkMode {
		r.gitlinks = append(r.gitlinks, gitlink{name, c, ""})
	}
	return r.memory.Add(2*entryCost + int64(len(name)))
}

// versionAt returns the version on one side of a change, or nil if there is no file.
func (r *reader) versionAt(mode, id string) *story.Version {
	if mode == noFile || mode == gitlinkMode {
		return nil
	}
	return r.version(id)
}
