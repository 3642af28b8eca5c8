package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gowm/gowm/internal/customers"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/mark"
)

// A madeCopy is a copy that is in place.
type madeCopy struct {
	W      string `json:"w,omitempty"`
	Text   string `json:"text,omitempty"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`

	Unverified string `json:"unverified,omitempty"`

	value mark.Value
}

func newMadeCopy(v mark.Value, path, sum, unverified string) madeCopy {
	j := newJSONValue(v, nil)
	return madeCopy{W: j.W, Text: j.Text, Path: path, SHA256: sum, Unverified: unverified, value: v}
}

// checkOutput fails if a copy may not be written to path.
func checkOutput(path string, inputs deliver.Inputs) error {
	if err := checkNotPrintedTo(path); err != nil {
		return err
	}
	return deliver.Check(path, inputs)
}

// checkNotPrintedTo refuses an output such as /dev/stdout, which would get the command's
// own lines along with the copy.
func checkNotPrintedTo(path string) error {
	if isOpenAs(os.Stdout, path) || isOpenAs(os.Stderr, path) {
		return fmt.Errorf("the output %s is where gowm prints, which would spoil the copy; name a file with -o", path)
	}
	return nil
}

// isOpenAs reports whether path leads to the open file f. The null device does
// not count, since any number of writers can share it.
func isOpenAs(f *os.File, path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	open, _ := f.Stat()
	null, _ := os.Stat(os.DevNull)
	return os.SameFile(info, open) && !os.SameFile(info, null)
}

// makeCopies calls makeCopy for each customer, on every core, until one call fails.
// Even with an error, the result is all the copies that were made, in order.
func makeCopies(ctx context.Context, list []customers.Customer, makeCopy func(customers.Customer) ([]madeCopy, error)) ([]madeCopy, error) {
	var mu sync.Mutex // guards progress and done
	done := 0
	progress := newProgress()
	defer progress.clear()

	made := make([][]madeCopy, len(list))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range list {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			copies, err := makeCopy(c)
			if err != nil {
				return err
			}
			made[i] = copies
			mu.Lock()
			defer mu.Unlock()
			done++
			progress.update(fmt.Sprintf("made %d of %d copies", done, len(list)))
			return nil
		})
	}
	err := group.Wait()
	return slices.Concat(made...), err
}

// String returns the line that is printed for the copy.
func (c madeCopy) String() string {
	if c.Unverified != "" {
		return fmt.Sprintf("%s: marked %s, unverified", c.Path, c.value)
	}
	return fmt.Sprintf("%s: marked %s, read back", c.Path, c.value)
}

// printCopies prints one line for each copy, or the JSON of them all.
func printCopies(made []madeCopy, asJSON bool) error {
	if asJSON {
		return printJSON(struct {
			jsonValue
			Copies []madeCopy `json:"copies"`
		}{jsonValue{Version: 1, Keyed: true}, made})
	}
	var lines []string
	for _, c := range made {
		lines = append(lines, c.String())
	}
	return printLines(lines)
}
