package tree

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/text"
)

// minMention is the length of the shortest text that is looked for. Any code has shorter ones.
const minMention = 4

// checkMentions looks for the customers' names in the files that every copy will have.
// A report, a log or a list of checksums would tell each customer of the others.
//
// A module may also name a customer on purpose. So gowm refuses only a file that the
// checkout does not track, and warns of any other.
func (r *reader) checkMentions(ctx context.Context) error {
	names := newNameIndex(r.knownCustomers())
	var mentioning []string
	for _, e := range r.entries {
		if names.occursIn(e.data) || names.occursIn([]byte(e.name)) {
			mentioning = append(mentioning, e.name)
		}
	}
	if len(mentioning) == 0 {
		return nil
	}

	if r.inRepository {
		listing, err := git(ctx, r.dir, "ls-files", "-z", "--others", "--exclude-standard")
		if err != nil {
			return err
		}
		for untracked := range strings.SplitSeq(listing, "\x00") {
			if slices.Contains(mentioning, untracked) {
				return fmt.Errorf("%s names a customer, and would be in every copy; move it out or have git ignore it, "+
					"or run 'git add' on it if all customers may see it", untracked)
			}
		}
	}

	r.Warnings = append(r.Warnings, "a customer is named in "+text.Some(mentioning)+", which every copy has; move out what the others must not see")
	return nil
}

// knownCustomers returns the customers of this run and of its ledger, and those of any
// other ledger in the module. The name of the run's own may have been mistyped.
func (r *reader) knownCustomers() []string {
	customers := slices.Collect(maps.Keys(r.private.Customers))
	for _, o := range r.LeftOut {
		if o.Reason != otherLedger {
			continue
		}
		if l, err := ledger.Read(nil, r.onDisk(o.Name)); err == nil {
			for _, line := range l.Lines {
				customers = append(customers, line.Value.Text())
			}
		}
	}
	return customers
}

// A nameIndex has customers' names by their first word, so that one pass over a file finds any.
type nameIndex map[string][]string

// newNameIndex leaves out mere numbers, and texts that are very short.
func newNameIndex(customers []string) nameIndex {
	index := nameIndex{}
	for _, name := range customers {
		if len(name) < minMention || strings.Trim(name, "0123456789") == "" {
			continue
		}
		// Only the first word is taken. Any punctuation before it is not looked for.
		for start, word := range words([]byte(name)) {
			index[string(word)] = append(index[string(word)], name[start:])
			break
		}
	}
	return index
}

// occursIn reports whether data has one of the names, and not as a part of a longer word.
func (index nameIndex) occursIn(data []byte) bool {
	for start, word := range words(data) {
		for _, name := range index[string(word)] {
			after, found := bytes.CutPrefix(data[start:], []byte(name))
			if found && (len(after) == 0 || !isWordByte(after[0])) {
				return true
			}
		}
	}
	return false
}

// words yields each run of letters and digits in data, with its offset.
func words(data []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for start := 0; start < len(data); start++ {
			end := start
			for end < len(data) && isWordByte(data[end]) {
				end++
			}
			if end > start && !yield(start, data[start:end]) {
				return
			}
			start = end
		}
	}
}

// isWordByte takes every byte of a character beyond ASCII for part of a letter.
func isWordByte(b byte) bool {
	return b >= 0x80 || '0' <= b && b <= '9' || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
}
