package embed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/write/deliver"
	"github.com/gowm/gowm/internal/write/gocmd"
)

// A target is one program of one call of Build or Master.
type target struct {
	main *gocmd.Package
	out  gocmd.Output
	dir  string // a temporary folder that lasts as long as the call
}

// A product is a program that is ready to be put in place.
type product struct {
	content  io.WriterTo
	sum      string // its SHA-256, if a ledger has worked that out
	warnings []string
}

// write links every program and checks where it would go, then has produce make
// the product of each, and only then puts them where -o says.
func (b *Builder) write(ctx context.Context, output string, link func(target) (*template, error), produce func(target, *template) (product, error)) ([]Binary, error) {
	out, err := b.build.Output(cmp.Or(output, b.build.Flags.Value("o")))
	if err != nil {
		return nil, err
	}
	if !out.Kept() && b.ledger != nil {
		return nil, errors.New("go build keeps nothing of this command line, so there is no copy for the ledger; name a file or a folder as the output")
	}
	temp, err := os.MkdirTemp(b.temp, "")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(temp)

	at := func(i int) target { return target{b.build.Mains[i], out, filepath.Join(temp, fmt.Sprint(i))} }
	var templates []*template
	taken := map[string]bool{}
	for i := range b.build.Mains {
		t, err := link(at(i))
		if err == nil && out.Kept() {
			err = b.checkOutput(out.Path(t.linked), taken)
		}
		if err != nil {
			return nil, err
		}
		templates = append(templates, t)
	}
	products := make([]product, len(templates))
	for i, t := range templates {
		if products[i], err = produce(at(i), t); err != nil {
			return nil, err
		}
	}
	var binaries []Binary
	for i, t := range templates {
		binary := Binary{Package: b.build.Mains[i].ImportPath, Hosts: slices.Clone(t.Hosts), Unverified: t.unverified, Warnings: products[i].warnings}
		if path := out.Path(t.linked); out.Kept() {
			binary.Path = gocmd.ShortPath(b.build.Dir, path)
			if binary.SHA256, err = b.install(products[i], path, t.linked.Header); err != nil {
				return nil, err
			}
		}
		binaries = append(binaries, binary)
	}
	return binaries, nil
}

// checkOutput checks one program's path, and adds it to those that are taken.
func (b *Builder) checkOutput(path string, taken map[string]bool) error {
	if taken[path] {
		return fmt.Errorf("two programs would both be written to %s; build them one at a time", path)
	}
	taken[path] = true
	return deliver.Check(path, deliver.Inputs{"ledger": b.ledgerPath})
}

// install writes a product, with its C header if it has one, and returns its SHA-256.
func (b *Builder) install(p product, path, header string) (string, error) {
	sum, err := deliver.File(path, p.content, b.build.Mode(), p.sum == "")
	if err == nil && header != "" {
		err = atomicfile.Create(filepath.Join(filepath.Dir(path), filepath.Base(header)), fileContent(header), 0o666)
	}
	return cmp.Or(p.sum, sum), err
}
