package resilience

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/mark"
)

// scan reads one form of the batch as gowm extract does, and adds each trial's
// outcome to its result.
func (b *batch) scan(ctx context.Context, form Form, path string) error {
	found, err := extract.Scan(ctx, []string{path}, extract.Options{Key: ownKey})
	if err != nil {
		return err
	}
	outcomes, reasons := map[*trial]Outcome{}, map[*trial]string{}
	for _, f := range slices.Concat(found.Marks, found.Candidates) {
		for _, g := range f.Graphs {
			t := b.owner(f, g)
			if o := t.judge(f); o > outcomes[t] {
				outcomes[t], reasons[t] = o, cmp.Or(f.Reason, f.W)
			}
		}
	}
	for _, t := range b.trials {
		tally := &t.result.PlainTally[form]
		if t.keyed {
			tally = &t.result.KeyedTally[form]
		}
		tally[outcomes[t]]++
		if outcomes[t] == Candidate && t.isPlainest() {
			t.result.plainest[form]++
		} else if outcomes[t] != Read {
			notes := &t.result.notes[form][outcomes[t]]
			*notes = append(*notes, strings.TrimSuffix(fmt.Sprintf("%s (%s) %s: %s", t.name, t.value, outcomes[t], reasons[t]), ": "))
		}
	}
	return nil
}

// owner returns the trial that holds a graph, by the name of its file. Garble
// hides those, so there the value tells. What no trial owns is charged to the
// first of its kind, so that a wrong value is counted wherever it is.
func (b *batch) owner(f extract.Finding, g extract.Graph) *trial {
	name, _, _ := strings.Cut(filepath.Base(cmp.Or(g.File, g.Path)), "f")
	for _, owns := range []func(*trial) bool{
		func(t *trial) bool { return t.name == name },
		func(t *trial) bool { return b.garble && t.is(f) },
		func(t *trial) bool { return t.keyed == f.Keyed },
	} {
		if i := slices.IndexFunc(b.trials, owns); i >= 0 {
			return b.trials[i]
		}
	}
	return b.trials[0]
}

// isPlainest reports whether t has the plain mark 0, or all ones in fewer than 8
// bits. With other branches among their nodes, ordinary code has those graphs.
func (t *trial) isPlainest() bool {
	w := t.value.Int()
	return !t.keyed && w.BitLen() < 8 && slices.Contains([]int64{0, 15, 31, 63, 127}, w.Int64())
}

func (t *trial) is(f extract.Finding) bool { return f.Keyed == t.keyed && f.W == t.value.String() }

// judge returns what a finding in t's code makes of t.
func (t *trial) judge(f extract.Finding) Outcome {
	isMark := f.Reason == ""
	isTrace := f.Keyed && f.W == "" && f.Text == ""
	isAdded := !f.Keyed && slices.ContainsFunc(t.added, func(v mark.Value) bool { return f.W == v.String() })
	switch {
	case t.is(f) && isMark:
		return Read
	case t.is(f), isTrace && t.keyed:
		return Candidate
	case isMark && !isAdded:
		return Misread
	}
	return Missed
}
