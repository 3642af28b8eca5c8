package report

import (
	"slices"

	"github.com/gowm/gowm/extract"
)

const (
	maxPrinted = 25   // rows of a table
	maxListed  = 2000 // rows of a table, with those that only a screen shows
	maxValues  = 4    // that are named in the opening sentence, and get a section
)

// A page is what the templates are given.
type page struct {
	*extract.Result
	Run Run

	Values       []*carried // the first few
	OtherValues  int
	Keyed, Plain int // how many different values there are of each kind
	Repaired     bool
	Traces       bool
	Dated        bool // some finding has a history

	Traced      []*carried // the first few values that a ledger gave
	OtherTraced int
	MatchList   table[extract.Finding] // all that a ledger gave, the candidates too
	Orders      []orderExhibit         // the first few marks that rest on the order of functions
	ByLayout    bool                   // some line that matched is of a program
	ByOrder     bool                   // some line that matched is of a copy of source

	Candidates []extract.Finding // those of the result that are listed
	ByChance   int               // how many are only counted

	SuspectList    table[extract.Suspect]
	ProgramList    table[extract.Suspect]
	UnopenedList   table[extract.Unopened]
	MarkList       table[extract.Finding]
	CandidateList  table[extract.Finding]
	RepositoryList table[extract.Repository]
	SkipList       table[extract.Skip]

	// CandidateExhibits is filled only if there is no mark to show.
	CandidateExhibits []*exhibit
}

// A carried value has every mark that says it: a plain mark has a copy in each
// package, and a keyed one in each binary.
type carried struct {
	extract.Finding // the first
	Copies          int
	OnlyInHistory   bool            // none of them is in a checked-out file
	Pieces          table[*exhibit] // of the first
	Exhibits        []*exhibit
	Undrawn         int

	graphs []extract.Graph
}

// A table is a list that may be too long to print.
type table[T any] struct {
	Printed, Folded []T
	Omitted         int
}

func newTable[T any](rows []T) table[T] {
	printed, listed := min(len(rows), maxPrinted), min(len(rows), maxListed)
	return table[T]{rows[:printed], rows[printed:listed], len(rows) - listed}
}

func newPage(r *extract.Result, run Run) (*page, error) {
	candidates := slices.DeleteFunc(slices.Clone(r.Candidates), func(f extract.Finding) bool { return f.Chance && !run.Chance })
	graphs, traced := splitByLedger(r.Marks)
	_, near := splitByLedger(candidates)
	p := &page{
		Result: r, Run: run,
		Candidates:     candidates,
		ByChance:       len(r.Candidates) - len(candidates),
		ProgramList:    newTable(r.Programs),
		UnopenedList:   newTable(r.Unopened),
		Repaired:       slices.ContainsFunc(r.Marks, func(f extract.Finding) bool { return f.Repaired }),
		Traces:         slices.ContainsFunc(r.Candidates, isTrace),
		SuspectList:    newTable(r.Suspects),
		MarkList:       newTable(keyedFirst(graphs)),
		MatchList:      newTable(slices.Concat(traced, near)),
		Orders:         newOrderExhibits(traced),
		CandidateList:  newTable(keyedFirst(candidates)),
		RepositoryList: newTable(r.Repositories),
		Dated:          slices.ContainsFunc(slices.Concat(r.Marks, candidates), func(f extract.Finding) bool { return f.History != nil && f.History.First != nil }),
		SkipList:       newTable(r.Skipped),
	}
	for _, f := range slices.Concat(traced, near) {
		if f.From == extract.FromOrder {
			p.ByOrder = true
		} else {
			p.ByLayout = true
		}
	}
	for _, v := range byValue(traced) {
		if len(p.Traced) < maxValues {
			p.Traced = append(p.Traced, v)
		} else {
			p.OtherTraced++
		}
	}
	values := byValue(keyedFirst(graphs))
	for _, v := range values {
		if v.Keyed {
			p.Keyed++
		} else {
			p.Plain++
		}
	}
	p.Values = values[:min(len(values), maxValues)]
	p.OtherValues = len(values) - len(p.Values)
	return p, p.chooseExhibits()
}

func isTrace(f extract.Finding) bool { return f.Keyed && f.W+f.Text == "" }

// isOnlyInHistory reports whether f was found in a git repository's commits, and in no checked-out file.
func isOnlyInHistory(f extract.Finding) bool {
	if f.History == nil {
		return false
	}
	return f.History.CheckedOut != extract.CheckedOutYes && f.History.CheckedOut != extract.CheckedOutElsewhere
}

// splitByLedger parts the findings that have graphs from those that a ledger gave.
func splitByLedger(findings []extract.Finding) (graphs, traced []extract.Finding) {
	for _, f := range findings {
		if f.Ledger == nil {
			graphs = append(graphs, f)
		} else {
			traced = append(traced, f)
		}
	}
	return graphs, traced
}

// Subject is the page's word for what was examined. It is not "suspect", which a
// lawyer would take for a person.
func (p *page) Subject() string {
	switch {
	case len(p.Suspects) > 1:
		return "set of files"
	case len(p.Suspects) == 1 && p.Suspects[0].Folder:
		return "folder"
	}
	return "file"
}

// keyedFirst puts first what is the stronger evidence.
func keyedFirst(findings []extract.Finding) []extract.Finding {
	var keyed, plain []extract.Finding
	for _, f := range findings {
		if f.Keyed {
			keyed = append(keyed, f)
		} else {
			plain = append(plain, f)
		}
	}
	return append(keyed, plain...)
}

func byValue(marks []extract.Finding) (values []*carried) {
	type identity struct {
		keyed   bool
		w, text string
	}
	seen := map[identity]*carried{}
	for _, f := range marks {
		id := identity{f.Keyed, f.W, f.Text}
		if seen[id] == nil {
			seen[id] = &carried{Finding: f, OnlyInHistory: true}
			values = append(values, seen[id])
		}
		if !isOnlyInHistory(f) {
			seen[id].OnlyInHistory = false
		}
		seen[id].Copies++
		seen[id].graphs = append(seen[id].graphs, f.Graphs...)
	}
	return values
}
