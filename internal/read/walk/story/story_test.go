package story

import (
	"strings"
	"testing"
)

// logOf returns the marked versions of a history of one file. Each word is a commit, as in
// "M:C,A=marked": its name, its parents, and what the file is there. A commit whose name
// is in lower case is aside, and "s" is a stash.
func logOf(history string) []*Version {
	versions := map[string]*Version{
		"marked": {ID: "1", Whole: true}, "edited": {ID: "2", Whole: true}, // these two hold the mark
		"clean": {ID: "3", Whole: true}, "unread": {ID: "4"},
	}
	byName := map[string]*Commit{}
	file := map[*Commit]*Version{}
	var commits []*Commit
	for i, word := range strings.Fields(history) {
		commit, version, _ := strings.Cut(word, "=")
		name, parents, _ := strings.Cut(commit, ":")
		// The clocks run backwards, so only the parents can give the order.
		c := &Commit{ID: name, Time: int64(-i), Listed: true, Aside: name == strings.ToLower(name), Stash: name == "s"}
		for parent := range strings.SplitSeq(parents, ",") {
			if parent != "" {
				c.Parents = append(c.Parents, byName[parent])
			}
		}
		byName[name] = c
		file[c] = versions[version]
		commits = append(commits, c)
	}
	log := NewLog(commits)
	for _, c := range log.Commits {
		var before *Version
		if len(c.Parents) > 0 {
			before = file[c.Parents[0]]
		}
		if before != file[c] {
			log.Record(c, "a.go", before, file[c])
		}
	}
	if versions["edited"].First() == nil {
		return []*Version{versions["marked"]}
	}
	return []*Version{versions["marked"], versions["edited"]}
}

func TestStories(t *testing.T) {
	for _, c := range []struct{ name, history, want string }{
		{"edited", "A=marked B:A=edited", "A"},
		{"removed twice", "A=marked B:A=clean C:B=edited D:C=", "A D"},
		{"added again", "A=marked B:A= C:B=edited D:C=marked", "A B C"},
		{"not read", "A=marked B:A=unread", "A"},
		{"merged in", "A= B:A=marked M:A,B=marked", "B"},
		{"left out of a merge", "A= B:A=marked M:A,B=", "B M"},
		{"removed by a merge", "A=marked B:A=edited M:A,B=clean", "A M"},
		{"removed on a merged branch", "A=marked B:A= M:A,B=", "A B"},
		{"an old branch merged after it", "A=marked B:A= C:A=edited M:B,C=", "A B"},
		{"a merge undoes the removal", "A=marked B:A= M:A,B=marked", "A B M"},
		{"removed in a commit that was given up", "A=marked b:A=", "A"},
		{"only on a deleted branch", "A= b:A=marked c:b=", "b c"},
		{"only in a stash", "A= u=marked s:A,u=", "u"},
	} {
		stories := Stories(logOf(c.history))
		var got []string
		for _, s := range stories {
			for _, commit := range []*Commit{s.First, s.Removed, s.Restored} {
				if commit != nil {
					got = append(got, commit.ID)
				}
			}
		}
		if got := strings.Join(got, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestFirstCommitIsOnABranch(t *testing.T) {
	if first := logOf("A= B:A=marked b:A=marked")[0].First(); first.ID != "B" {
		t.Errorf("got %s, which was amended", first.ID)
	}
}

// Forged objects can make a commit its own ancestor.
func TestCircleOfCommits(t *testing.T) {
	a := &Commit{ID: "a"}
	b := &Commit{ID: "b", Parents: []*Commit{a}}
	a.Parents = []*Commit{b}
	log := NewLog([]*Commit{a, b})
	if len(log.Commits) != 2 || len(log.Commits[0].Parents) != 0 {
		t.Errorf("got %+v", log.Commits)
	}
}
