package compare

import (
	"bytes"
	"cmp"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/text"
)

// A licence is a version of a licence file at the top of the origin.
type licence struct {
	file *file
	text string // squeezed
}

// foundNotices has the files of a suspect that have each notice.
type foundNotices struct {
	licences   map[string][]*file // by the name of the origin's file
	copyrights map[string][]*file // by the line
}

var licenceName = regexp.MustCompile(`(?i)^([\w]+[-_])?((un)?licen[cs]e|copying|copyright|notice)([-_.].*)?$`)

func hasLicenceName(name string) bool {
	return !source.HasGoName(name) && licenceName.MatchString(name)
}

func (o *origin) addLicence(f *file, data []byte) {
	f.copyrights = copyrightLines(data)
	if squeezed := squeeze(data); squeezed != "" {
		o.c.locked(func() { o.licences = append(o.licences, licence{f, squeezed}) })
	}
}

// addLicencesIn adds the licence files of a folder that the walk does not reach.
func (o *origin) addLicencesIn(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if !e.Type().IsRegular() || !hasLicenceName(e.Name()) {
			continue
		}
		f := fileOutside(dir, e.Name())
		if data, err := os.ReadFile(f.path()); err == nil {
			o.addLicence(f, text.Decode(data))
		}
	}
}

// commentSigns are what may stand at the start of a line of a notice in some file.
const commentSigns = " \t/*#>;-"

// squeeze returns a text with one space between its words, and without the signs that
// make its lines comments. Wrapping or quoting it changes nothing then.
func squeeze(data []byte) string {
	var words []string
	for line := range strings.Lines(string(data)) {
		words = slices.AppendSeq(words, strings.FieldsSeq(strings.TrimLeft(line, commentSigns)))
	}
	return strings.Join(words, " ")
}

var (
	// claimsCopyright matches a line that names a holder, and not one that speaks of copyright.
	claimsCopyright = regexp.MustCompile(`^(SPDX-FileCopyrightText:|©|(Portions )?(Copyright|COPYRIGHT):? (\([cC]\)|©|\d|\p{Lu}\p{Ll}))`)

	// isBlankForm matches the lines that licences have for their users to fill in.
	isBlankForm = regexp.MustCompile(`(?i)[\[<{](yyyy|year)[\]>}]|Copyright (Holder|Notice|License)|Free Software Foundation`)
)

// mayClaimCopyright is a quick test for what [claimsCopyright] needs.
func mayClaimCopyright(data []byte) bool {
	return bytes.Contains(data, []byte("Copyright")) || bytes.Contains(data, []byte("COPYRIGHT")) || bytes.Contains(data, []byte("©"))
}

// copyrightLines returns the lines of a text that claim copyright, squeezed.
func copyrightLines(data []byte) []string {
	const longest = 300
	if !mayClaimCopyright(data) {
		return nil
	}
	var lines []string
	for line := range bytes.Lines(data) {
		if len(line) > longest || !mayClaimCopyright(line) {
			continue
		}
		claim := strings.TrimSuffix(squeeze(line), " */")
		if claimsCopyright.MatchString(claim) && !isBlankForm.MatchString(claim) {
			lines = append(lines, claim)
		}
	}
	return lines
}

// noteNotices records the origin's licences and the copyright lines that f has. Which
// lines matter is known only when the pairs are.
func (s *suspect) noteNotices(f *file, data []byte) {
	lines := copyrightLines(data)
	var licences []string
	if len(lines) > 0 || hasLicenceName(path.Base(f.name)) {
		// Source has its notices at the top, and squeezing all of it would be slow.
		if source.HasGoName(f.name) {
			data = header(data)
		}
		squeezed := squeeze(data)
		for _, l := range s.origin.licences {
			if strings.Contains(squeezed, l.text) {
				licences = append(licences, l.file.name)
			}
		}
	}
	s.c.locked(func() {
		for _, name := range licences {
			s.notices.licences[name] = append(s.notices.licences[name], f)
		}
		for _, line := range lines {
			s.notices.copyrights[line] = append(s.notices.copyrights[line], f)
		}
	})
}

// withCopyright returns the files that have a line, perhaps with more on it.
func (n foundNotices) withCopyright(line string) []*file {
	var found []*file
	for theirs, files := range n.copyrights {
		if strings.Contains(theirs, strings.TrimSuffix(line, ".")) {
			found = append(found, files...)
		}
	}
	return found
}

// nearest returns the one of files that most likely came with the shared code, or nil
// if there are none. That is the one with the most of its path in common with a pair's.
func nearest(files []*file, shared []*pair) *file {
	if len(files) == 0 {
		return nil
	}
	onTheWay := map[string]bool{".": true}
	for _, p := range shared {
		for at := p.suspect.file.name; !onTheWay[at]; at = path.Dir(at) {
			onTheWay[at] = true
		}
	}
	// closeness is 0 for a file in a folder that has no shared code in or below it.
	closeness := func(f *file) int {
		switch dir := path.Dir(f.name); {
		case onTheWay[f.name]:
			return len(f.name)
		case onTheWay[dir]:
			return len(dir)
		}
		return 0
	}
	return slices.MinFunc(files, func(a, b *file) int {
		return cmp.Or(falseFirst(a.inHistory(), b.inHistory()), closeness(b)-closeness(a), earliestFirst(a, b))
	})
}

// listNotices says what became of the origin's licence files, of the copyright lines
// in them, and of those in the files that the shared code is from.
func (s *suspect) listNotices(shared []*pair) []Notice {
	if len(shared) == 0 {
		return nil
	}
	licences := map[string]*file{}
	var holders []*file
	for _, l := range s.origin.licences {
		keepFirst(licences, l.file.name, l.file)
		holders = append(holders, l.file)
	}
	for _, p := range shared {
		holders = append(holders, p.origin.file)
	}
	copyrights := map[string]*file{}
	for _, f := range holders {
		for _, line := range f.copyrights {
			keepFirst(copyrights, line, f)
		}
	}

	var notices []Notice
	for name, f := range licences {
		notices = append(notices, s.newNotice(f, "", nearest(s.notices.licences[name], shared)))
	}
	for line, f := range copyrights {
		notices = append(notices, s.newNotice(f, line, nearest(s.notices.withCopyright(line), shared)))
	}
	slices.SortFunc(notices, func(a, b Notice) int {
		return cmp.Or(cmp.Compare(a.Copyright, b.Copyright), cmp.Compare(a.Origin, b.Origin))
	})
	return notices
}

func (s *suspect) newNotice(origin *file, copyright string, found *file) Notice {
	n := Notice{Suspect: s.side.Path, Origin: origin.path(), Copyright: copyright}
	if found != nil {
		n.Found = found.path()
		n.InHistory = found.inHistory()
	}
	return n
}
