// Package extract finds marks in source, binaries and archives.
//
// [Scan] reads its paths as one suspect. The pieces of a keyed mark add up over
// all the source files, and within each binary by itself.
//
// A scan trusts nothing that it reads. It runs none of it, downloads nothing
// for it and writes nothing into it. It needs no Go toolchain: if there is one,
// it lists the files of those packages whose syntax shows a mark, so that their
// graphs can be built with go/ssa.
package extract

import (
	"context"
	"io"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/gowm/gowm/internal/ledger"
	"github.com/gowm/gowm/internal/ledger/trace"
	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/history"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/mark"
)

// Options change what a scan looks for. The zero Options finds plain marks.
type Options struct {
	// Key is needed to find keyed marks. Plain marks are found all the same.
	Key *mark.Key

	// Keys are tried as well as Key, as when a key has been replaced.
	Keys []*mark.Key

	// Ledgers names files that "gowm build -ledger" or "gowm stamp -ledger" wrote.
	// Every file that is read is matched with their lines, by its hash and by its
	// layout. That needs no key. A line that is damaged is listed as skipped, and so is
	// one that a key shows to have been changed.
	Ledgers []string

	// Only asks for one value alone. With a key, a plain mark of that value is
	// only a candidate, since anyone could have made it.
	Only *mark.Value

	// History asks for every version of every file in git clones. A bare repository,
	// a bundle, and a .git that is among the paths are read so without it. This runs
	// git, on a repository of the scan's own that has only the suspect's objects.
	History bool

	// Evidence asks for the suspects' digests and the graphs' excerpts.
	Evidence bool

	// ListPassed asks for the names of the files that are passed over.
	ListPassed bool

	// Stdin is what the path "-" reads.
	Stdin io.Reader

	// Progress, if not nil, is called before each file or commit is read, one call at a time.
	Progress func(path string)
}

// Scan reads files, folders and archives, by their content and not their names.
// What it cannot read is listed in the result. It fails only if a path does
// not exist, a ledger cannot be read, or ctx ends.
func Scan(ctx context.Context, paths []string, opts Options) (*Result, error) {
	s := &scan{
		Options:      opts,
		keys:         scheme.Keys(append([]*mark.Key{opts.Key}, opts.Keys...)...),
		repositories: map[*walk.Identity]*history.Repository{},
		parsing:      semaphore.NewWeighted(source.MaxTokens),
		result:       Result{Version: 1, Marks: []Finding{}, Candidates: []Finding{}, Skipped: []Skip{}, Passed: map[string]int{}},
	}
	if err := s.readLedgers(); err != nil {
		return nil, err
	}
	walker := walk.Walker{
		Stdin: opts.Stdin, Visit: s.visit, Skip: s.skip, Pass: s.pass, Digest: opts.Evidence,
		History: opts.History, Repository: s.addRepository, Progress: s.progress,
	}
	roots, err := walker.Walk(ctx, paths)
	if err != nil {
		return nil, err
	}
	s.concludeSources(ctx)
	s.concludeLedger()
	s.foldVersions()
	s.concludeOrder()
	s.publish()
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	for _, key := range s.keys {
		s.result.Keys = append(s.result.Keys, key.Fingerprint())
	}
	if len(s.keys) > 0 {
		s.result.Key = s.result.Keys[0]
	}
	if opts.Evidence {
		for _, root := range roots {
			s.result.Suspects = append(s.result.Suspects, Suspect(root))
		}
	}
	s.result.sort()
	return &s.result, nil
}

// A scan is the state of one call of [Scan]. The walker calls its methods from
// several goroutines.
type scan struct {
	Options
	keys    []*mark.Key
	ledger  *ledger.Ledger      // or nil
	order   *orderScan          // nil unless the ledger has copies of source
	tracer  *trace.Tracer       // for its lines of programs
	parsing *semaphore.Weighted // the most tokens that the files being parsed can have

	passages passages // of the excerpts of source

	mu           sync.Mutex
	result       Result
	sources      []*sourceFile // those with sightings
	sourceChecks int           // how often a number in source was checked against a key
	findings     []finding
	unopened     []unopened
	keyedValues  []keyedValue                           // kept only if there is a ledger
	matches      map[*walk.Identity][]fileMatch         // what the ledger says of each file
	repositories map[*walk.Identity]*history.Repository // by their ID
}

// locked calls f while no other goroutine can change the scan.
func (s *scan) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *scan) progress(path string) {
	if s.Progress != nil {
		s.locked(func() { s.Progress(path) })
	}
}

// countOrSkip adds a file to the counter of those read, or skips it if err is not nil.
func (s *scan) countOrSkip(counter *int, path string, err error) {
	if err != nil {
		s.skip(path, err.Error())
	} else {
		s.locked(func() { *counter++ })
	}
}

// skip lists a file that could hold a mark, and was not read in full.
func (s *scan) skip(path, reason string) {
	s.locked(func() { s.result.Skipped = append(s.result.Skipped, Skip{path, reason}) })
}

// pass counts a file that was not read because it cannot hold a mark, or was not asked for.
func (s *scan) pass(path, reason string) {
	s.locked(func() {
		s.result.Passed[reason]++
		if s.ListPassed {
			s.result.PassedFiles = append(s.result.PassedFiles, Skip{path, reason})
		}
	})
}
