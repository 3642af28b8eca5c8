package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

// summarize returns the messages that follow the findings. The last is the verdict.
func (c *extractFlags) summarize(r *extract.Result, only *mark.Value) (lines []string) {
	for _, p := range r.PassedFiles {
		lines = append(lines, fmt.Sprintf("passed over %s: %s", p.Path, p.Reason))
	}
	for _, s := range r.Skipped {
		lines = append(lines, fmt.Sprintf("skipped %s: %s", s.Path, s.Reason))
	}
	for _, u := range r.Unopened {
		lines = append(lines, describeUnopened(u, len(r.Keys)))
	}
	for _, path := range r.Masters {
		lines = append(lines, path+" is an unstamped master; 'gowm stamp' makes marked copies of it")
	}
	isDated := func(f extract.Finding) bool { return f.History != nil && f.History.First != nil && !f.Chance }
	if slices.ContainsFunc(slices.Concat(r.Marks, r.Candidates), isDated) {
		lines = append(lines, "the dates and authors of commits are the suspect's own words; anyone can set them")
	}
	lines = append(lines, describeCounts(r))
	byChance := countFunc(r.Candidates, func(f extract.Finding) bool { return f.Chance })
	if byChance > 0 && !c.chance && !c.json {
		lines = append(lines, fmt.Sprintf("left out %s that ordinary code produces by chance; -chance lists such readings", text.Count(byChance, "reading")))
	}
	if len(r.Marks) > 0 {
		return append(lines, foundVerdict(r)+c.historyCaveat(r))
	}
	return append(lines, notFoundVerdict(r, only)+otherWitnesses(r)+c.historyCaveat(r))
}

// otherWitnesses returns what a verdict of no mark adds: what can still be tried on
// a suspect whose mark was wiped, or never came with it.
func otherWitnesses(r *extract.Result) string {
	if len(r.Unopened) > 0 {
		return "" // there is a mark, and the next step is to open it
	}
	advice := ""
	hasCopies := r.Binaries > len(r.Masters)
	if hasCopies && len(r.Ledgers) == 0 {
		advice += "; a -ledger can trace a copy whose mark was wiped"
	}
	if len(r.Ledgers) > 0 && len(r.Candidates) == 0 {
		advice += "; a ledger cannot trace a small part of a copy"
	}
	if !hasCopies && r.Sources > 0 && len(r.Keys) > 0 && len(r.Ledgers) == 0 {
		advice += "; what 'gowm copy' wrote shows only with -ledger"
	}
	if r.Sources > 0 {
		advice += "; 'gowm compare' finds code that was taken without its mark"
	}
	return advice
}

// historyCaveat returns what the verdict must add about history that was not read.
func (c *extractFlags) historyCaveat(r *extract.Result) string {
	if c.history && len(r.Repositories) == 0 {
		return "; there is no git repository in these paths, so no history was read"
	}
	var shallow []string
	unread := false
	for _, repo := range r.Repositories {
		if !repo.Read {
			unread = true
		} else if repo.Shallow {
			shallow = append(shallow, repo.Path)
		}
	}
	lacksCommits := slices.ContainsFunc(r.Marks, func(f extract.Finding) bool { return f.History != nil && f.History.First == nil })

	caveat := ""
	if unread && (len(r.Marks) == 0 || lacksCommits) {
		caveat += "; the git history was not read, and -history reads it"
	}
	if len(shallow) == 1 {
		caveat += "; " + shallow[0] + " is a shallow clone, so earlier commits could hold more"
	} else if len(shallow) > 1 {
		caveat += "; " + strings.Join(shallow, ", ") + " are shallow clones, so earlier commits could hold more"
	}
	return caveat
}

func countFunc(findings []extract.Finding, counts func(extract.Finding) bool) (n int) {
	for _, f := range findings {
		if counts(f) {
			n++
		}
	}
	return n
}

// describeUnopened describes a keyed mark that was not opened, when so many keys were given.
func describeUnopened(u extract.Unopened, keys int) string {
	what := "a keyed mark"
	if u.ID == "" {
		what = "traces of a keyed mark"
	}
	why := "that these keys do not open"
	switch keys {
	case 0:
		why = "that needs a key"
	case 1:
		why = "that this key does not open"
	}
	line := fmt.Sprintf("%s holds %s %s", u.Path, what, why)
	if u.ID == "" {
		return line + "; too little of it is left for an id"
	}
	return line + "; its id is " + u.ID
}

// describeCounts says how much was read, skipped and passed over.
func describeCounts(r *extract.Result) string {
	binaries := strings.Replace(text.Count(r.Binaries, "binary"), "ys", "ies", 1)
	counts := fmt.Sprintf("read %s and %s; skipped %d", text.Count(r.Sources, "source file"), binaries, len(r.Skipped))
	var passed []string
	for _, reason := range slices.Sorted(maps.Keys(r.Passed)) {
		passed = append(passed, fmt.Sprintf("%d (%s)", r.Passed[reason], reason))
	}
	if len(passed) > 0 {
		counts += "; passed over " + strings.Join(passed, ", ")
	}
	if len(r.Ledgers) > 0 {
		counts += "; matched with " + text.Count(r.Copies, "line") + " of the ledger"
	}
	return counts
}

// foundVerdict names the values, the plain ones last since they can be forged.
func foundVerdict(r *extract.Result) string {
	var traced, keyed, plain, parts []string
	for _, f := range r.Marks {
		switch {
		case f.Ledger != nil:
			traced = append(traced, describeValue(f))
		case f.Keyed:
			keyed = append(keyed, describeValue(f))
		default:
			plain = append(plain, describeValue(f))
		}
	}
	if len(traced) > 0 {
		parts = append(parts, nameSome("the value", traced)+" by the ledger")
	}
	if len(keyed) > 0 {
		parts = append(parts, nameSome("the keyed mark", keyed))
	}
	if len(plain) > 0 {
		parts = append(parts, nameSome("the plain mark", plain)+", which anyone could have made")
	}
	verdict := "found " + strings.Join(parts, ", and ")
	if len(r.Unopened) > 0 {
		verdict += "; there is also a keyed mark that was not opened"
	}
	if len(r.Skipped) > 0 {
		verdict += "; what was skipped could hold more"
	}
	return verdict
}

// nameSome returns the noun and the first few different names, as in "the ids a, b".
func nameSome(noun string, names []string) string {
	slices.Sort(names)
	names = slices.Compact(names)
	if len(names) > 1 {
		noun += "s"
	}
	return noun + " " + text.Some(names)
}

// notFoundVerdict says how far the search went, and what to try next.
func notFoundVerdict(r *extract.Result, only *mark.Value) string {
	verdict := "no mark found"
	if only != nil {
		verdict = "no mark of " + only.String() + " found"
	}
	if len(r.Skipped) > 0 {
		verdict += " in what could be read"
	}
	var ids []string
	for _, u := range r.Unopened {
		if u.ID != "" {
			ids = append(ids, u.ID)
		}
	}
	listed := countFunc(r.Candidates, func(f extract.Finding) bool { return !f.Chance })
	switch {
	case slices.ContainsFunc(r.Candidates, func(f extract.Finding) bool { return f.GaveUp }):
		return verdict + ", but the search for a value gave up; scan fewer files at a time"
	case len(ids) > 0:
		return fmt.Sprintf("%s, but there is a keyed mark (%s), which shows only with the -key that made it", verdict, nameSome("id", ids))
	case len(r.Unopened) > 0:
		return verdict + ", but there are traces of a keyed mark, which shows only with the -key that made it"
	case len(r.Masters) > 0 && len(r.Masters) == r.Binaries:
		return verdict + "; an unstamped master has none"
	case listed > 0:
		return fmt.Sprintf("%s, only %s", verdict, text.Count(listed, "candidate"))
	case len(r.Keys) == 0:
		return verdict + "; a keyed mark shows only with -key"
	case only != nil:
		return verdict + "; without -w and -text, every mark under this key is listed"
	}
	return verdict + "; a keyed mark shows only with the -key that made it"
}
