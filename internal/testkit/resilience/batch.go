package resilience

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sync/errgroup"
)

const (
	module = "example.com/trials"

	// packageSize keeps a package well within the time that extract allows for
	// type-checking one, so that a busy machine gets the same results.
	packageSize = 1 << 20
)

// A batch is trials that are linked into one program.
type batch struct {
	*Subject
	toolchain
	dir    string
	seed   uint64
	trials []*trial
	plain  int // how many of them are
}

// Evaluate runs the rows' trials in dir, and returns a result for each level.
// It fails if a transformed program does not build or behave.
func (s *Subject) Evaluate(ctx context.Context, dir string, seed uint64, rows ...Row) ([]*Result, error) {
	var results []*Result
	var batches []*batch
	byToolchain := map[toolchain]*batch{}
	for _, row := range rows {
		for _, level := range row.Levels {
			b := byToolchain[level.toolchain]
			if b == nil {
				b = &batch{Subject: s, toolchain: level.toolchain, dir: filepath.Join(dir, fmt.Sprint(len(batches))), seed: seed}
				byToolchain[level.toolchain], batches = b, append(batches, b)
			}
			results = append(results, &Result{Row: row.Name, Listed: row.Listed, Level: level})
			if err := b.addTrials(results[len(results)-1]); err != nil {
				return nil, err
			}
		}
	}
	for _, b := range batches {
		if err := b.evaluate(ctx); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (b *batch) evaluate(ctx context.Context) error {
	if err := b.write(b.path("src")); err != nil {
		return err
	}
	g, ctx := errgroup.WithContext(ctx)
	g.Go(func() error {
		if err := b.build(ctx, ARM64); err != nil {
			return err
		}
		return b.scan(ctx, ARM64, b.path(ARM64.String()))
	})
	g.Go(func() error {
		if err := b.build(ctx, AMD64); err != nil {
			return err
		}
		if err := b.behaves(ctx, b.path(AMD64.String())); err != nil {
			return err
		}
		if err := b.scan(ctx, AMD64, b.path(AMD64.String())); err != nil {
			return err
		}
		src, err := b.source(ctx)
		if err != nil {
			return err
		}
		return b.scan(ctx, Source, src)
	})
	return g.Wait()
}

func (b *batch) path(names ...string) string { return filepath.Join(b.dir, filepath.Join(names...)) }

// write makes a module of the trials. They run as their packages start.
func (b *batch) write(dir string) error {
	files := map[string]string{"go.mod": "module " + module + "\n\ngo 1.22\n"}
	main, pkg, size := "package main\n", "", packageSize
	for _, t := range b.trials {
		if size >= packageSize {
			pkg, size = "from"+t.name, 0
			main += fmt.Sprintf("import _ %q\n", module+"/"+pkg)
		}
		for i, text := range t.program.Files(pkg) {
			files[filepath.Join(pkg, fmt.Sprintf("%sf%d.go", t.name, i))] = text
			size += len(text)
		}
	}
	files["main.go"] = main + "func main() {}\n"
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			return err
		}
	}
	return nil
}

// behaves checks that each trial in a binary prints what the subject does.
func (b *batch) behaves(ctx context.Context, binary string) error {
	output, err := run(ctx, b.dir, []string{"GOCOVERDIR=" + b.dir}, binary)
	if err != nil {
		return err
	}
	for _, t := range b.trials {
		_, rest, _ := strings.Cut(output, t.heading())
		if got, _, _ := strings.Cut(rest, "== "); got != b.output {
			return fmt.Errorf("%s, %s: trial %s prints %q, not %q", t.result.Row, t.result.Strength, t.name, got, b.output)
		}
	}
	return nil
}
