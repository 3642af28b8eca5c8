package history

import (
	"path"
	"regexp"
	"strings"

	"github.com/gowm/gowm/internal/read/reftable"
	"github.com/gowm/gowm/internal/read/walk/magic"
)

// A part is a file of a git folder that matters to its history.
type part struct {
	kind partKind
	dir  string // the git folder, as a Tree's Prefix
	name string // within it, as in "objects/pack/pack-1.idx"
}

type partKind uint8

const (
	noPart partKind = iota

	looseObject
	unfinishedObject // a loose object under the name that it has while it is written
	pack
	packIndex
	unfinishedPack // a pack under a name that git ignores
	alternates     // the list of other repositories to take objects from
	shallowList    // the commits whose parents were left out

	looseRef // HEAD too
	packedRefs
	tableOfRefs  // a reftable
	listOfTables // the reftables that are in use
)

// holdsRefs reports whether p is one of the files that say what the refs are.
func (p part) holdsRefs() bool {
	return p.kind == looseRef || p.kind == packedRefs || p.kind == tableOfRefs || p.kind == listOfTables
}

// Names below a folder "objects". What a push or fetch brings may first lie in a folder of its own there.
var (
	quarantine = regexp.MustCompile(`^(tmp_objdir-|incoming-)[^/]*/`)
	looseName  = regexp.MustCompile(`^[0-9a-f]{2}/([0-9a-f]{38}|[0-9a-f]{62})$`)
	tempName   = regexp.MustCompile(`^[0-9a-f]{2}/tmp_obj_\w+$`)
	packName   = regexp.MustCompile(`^pack/\w[\w-]*\.(pack|idx)$`)
)

var (
	refText   = regexp.MustCompile(`^(?:ref: (refs/\S+)|([0-9a-f]{40}|[0-9a-f]{64}))\s*$`)
	listOfIDs = regexp.MustCompile(`^([0-9a-f]{40,64}\n)+[0-9a-f]*$`)
)

// partOf tells which part of a git folder a file is. Both its name and its start must
// fit, since any project may have a folder "objects" or a file "HEAD".
func partOf(name string, head []byte, format *magic.Format) part {
	if dir, rest, ok := cutAtFolder(name, "objects"); ok {
		rest = quarantine.ReplaceAllString(rest, "")
		if kind := kindInObjects(rest, head, format); kind != noPart {
			return part{kind, dir, "objects/" + rest}
		}
	}
	if dir, rest, ok := cutAtRefs(name); ok && !strings.HasSuffix(rest, ".lock") && refText.Match(head) {
		return part{looseRef, dir, "refs/" + rest}
	}
	if dir, rest, ok := cutAtFolder(name, "reftable"); ok {
		if rest == "tables.list" {
			return part{listOfTables, dir, rest}
		}
		if magic.Matches(head, reftable.Signature) {
			return part{tableOfRefs, dir, rest}
		}
	}
	dir, base := path.Split(name)
	switch {
	case base == "shallow" && listOfIDs.Match(head):
		return part{shallowList, dir, base}
	case base == "packed-refs":
		return part{packedRefs, dir, base}
	case base == "HEAD" && refText.Match(head):
		// The HEAD of a linked worktree is a ref of the repository that it belongs to.
		common, rest, found := cutAtFolder(dir, "worktrees")
		if found && strings.Count(rest, "/") == 1 && strings.HasSuffix(common, ".git/") {
			return part{looseRef, common, "worktrees/" + rest + base}
		}
		return part{looseRef, dir, base}
	}
	return part{}
}

// kindInObjects is partOf for the file that has the given name below a folder "objects".
func kindInObjects(name string, head []byte, format *magic.Format) partKind {
	switch {
	case looseName.MatchString(name) && startsAsZlib(head):
		return looseObject
	case tempName.MatchString(name) && startsAsZlib(head):
		return unfinishedObject
	case name == "info/alternates" && len(head) > 0:
		return alternates
	case !strings.HasPrefix(name, "pack/"):
		return noPart
	case format == magic.GitPack && packName.MatchString(name) && path.Ext(name) == ".pack":
		return pack
	case format == magic.GitPack:
		return unfinishedPack
	case magic.IsGitPackIndex(head) && packName.MatchString(name) && path.Ext(name) == ".idx":
		return packIndex
	}
	return noPart
}

// startsAsZlib reports whether head names deflate, with any window, and has zlib's check of that.
func startsAsZlib(head []byte) bool {
	return len(head) >= 2 && head[0]&0x8f == 8 && (int(head[0])<<8|int(head[1]))%31 == 0
}

// cutAtRefs is cutAtFolder for the folder "refs". The name of a branch or tag may have
// that word in it too, as refs/heads/refs/heads/main does.
func cutAtRefs(name string) (before, after string, found bool) {
	for _, kind := range []string{"remotes/", "tags/", "heads/"} {
		if i := strings.Index("/"+name, "/refs/"+kind); i >= 0 {
			return name[:i], name[i+len("refs/"):], true
		}
	}
	return cutAtFolder(name, "refs")
}

// cutAtFolder cuts a name with slashes around the last folder in it that is called
// folder. For "a/objects/b/c" and "objects", it returns "a/" and "b/c".
func cutAtFolder(name, folder string) (before, after string, found bool) {
	if i := strings.LastIndex(name, "/"+folder+"/"); i >= 0 {
		return name[:i+1], name[i+len(folder)+2:], true
	}
	after, found = strings.CutPrefix(name, folder+"/")
	return "", after, found
}
