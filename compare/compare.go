// Package compare finds the code that suspects share with an author's own.
//
// It needs no mark. [Run] reads the author's code, the origin, as functions
// without their names, comments, strings and formatting, and looks for those in
// each suspect. In a compiled program it looks for the origin's function names.
//
// Three things are kept apart:
//
//   - shared code, which is too alike to be chance;
//   - candidates, which may be chance;
//   - uses, where a suspect has the origin openly, as a dependency.
//
// What Go's own source or the origin's dependencies also have is none of these.
// Shared code does not show who copied whom, nor that anyone broke a licence.
//
// A comparison runs nothing that it reads, changes none of it, and downloads nothing.
package compare

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/gowm/gowm/internal/read/source"
)

// Options change what is compared. The zero Options compares the files as they are.
type Options struct {
	// History asks for every version of every file in git clones, on both sides.
	// A bare repository and a bundle are read so without it.
	History bool

	// Except names more code that is nobody's finding: files, folders or archives.
	Except []string

	// Evidence asks for what a report shows: the code of each pair, digests, and
	// the plain marks that both sides hold.
	Evidence bool

	// Stdin is what the path "-" reads.
	Stdin io.Reader

	// Progress, if not nil, is called before each file or commit is read, one call at a time.
	Progress func(path string)
}

// Run compares each suspect with the origin, which is a folder or a clone. A suspect
// is a file, a folder or an archive, and is read by its content.
//
// What cannot be read is listed in the result. Run fails only if a path does not
// exist, a suspect is the origin itself, the origin has no functions, or ctx ends.
func Run(ctx context.Context, origin string, suspects []string, opts Options) (*Result, error) {
	c := &comparison{
		Options:     opts,
		commonNames: commonNames{},
		parsing:     semaphore.NewWeighted(source.MaxTokens),
		result:      Result{Version: 1, Shared: []Pair{}, Candidates: []Pair{}, Uses: []Use{}, Skipped: []Skip{}},
	}
	if err := c.checkPaths(origin, suspects); err != nil {
		return nil, err
	}
	if err := c.readOrigin(ctx); err != nil {
		return nil, err
	}
	for _, s := range c.suspects {
		if err := s.read(ctx); err != nil {
			return nil, err
		}
	}
	if err := c.subtract(ctx); err != nil {
		return nil, err
	}
	c.result.Origin = c.origin.side
	for _, s := range c.suspects {
		s.conclude(&c.result)
	}
	c.result.sort()
	return &c.result, nil
}

// A comparison is the state of one call of [Run].
type comparison struct {
	Options
	origin   *origin
	suspects []*suspect

	commonNames commonNames // those that the subtracted code declares

	parsing *semaphore.Weighted // bounds the tokens of the files that are being read

	// mu guards all that a walk changes, here and in the origin and the suspects.
	mu     sync.Mutex
	result Result
}

// checkPaths makes the origin and the suspects. It refuses bad paths before any is read.
func (c *comparison) checkPaths(originPath string, suspectPaths []string) error {
	own, err := newTree(c, originPath)
	if err != nil {
		return err
	}
	c.origin = newOrigin(own)
	for _, path := range suspectPaths {
		t, err := newTree(c, path)
		if err != nil {
			return err
		}
		if t.isSame(own) {
			return fmt.Errorf("%s is the origin itself; name the other side's code as the suspect", path)
		}
		if slices.ContainsFunc(c.suspects, func(s *suspect) bool { return s.isSame(t) }) {
			continue
		}
		// If one side lies in the other, its files must not be compared with themselves.
		own.leaveOut(t)
		t.leaveOut(own)
		c.suspects = append(c.suspects, newSuspect(t, c.origin))
	}
	for _, path := range c.Except {
		if _, err := os.Stat(path); err != nil {
			return pathError(path, err)
		}
	}
	return nil
}

func (c *comparison) locked(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

func (c *comparison) progress(path string) {
	if c.Progress != nil {
		c.locked(func() { c.Progress(path) })
	}
}

func (c *comparison) skip(path, reason string) {
	c.locked(func() { c.result.Skipped = append(c.result.Skipped, Skip{path, reason}) })
}
