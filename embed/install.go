package embed

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/gowm/gowm/internal/atomicfile"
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
	*template
	content  io.WriterTo
	warnings []string
}

// checkOutput refuses to write a program over anything but another program.
func (b *Builder) checkOutput(at target, t *template) error {
	if !at.out.Kept() && b.ledger != nil {
		return errors.New("go build keeps nothing of this command line, so there is no copy for the ledger; give -o a file or a folder")
	}
	if !at.out.Kept() {
		return nil
	}
	path := at.out.Path(t.linked)
	output, _ := os.Stat(path)
	if ledger, _ := os.Stat(b.ledgerPath); os.SameFile(output, ledger) {
		return fmt.Errorf("the output %s is the ledger; name another with -o", path)
	}
	return gocmd.MayReplace(path)
}

// write has each program made, and only then puts them where -o says.
func (b *Builder) write(ctx context.Context, output string, produce func(target) (product, error)) ([]Binary, error) {
	out, err := b.build.Output(cmp.Or(output, b.build.Flags.Value("o")))
	if err != nil {
		return nil, err
	}
	temp, err := os.MkdirTemp(b.temp, "")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(temp)

	var products []product
	taken := map[string]bool{}
	for i, main := range b.build.Mains {
		p, err := produce(target{main, out, filepath.Join(temp, fmt.Sprint(i))})
		if err != nil {
			return nil, err
		}
		path := out.Path(p.linked)
		if out.Kept() && taken[path] {
			return nil, fmt.Errorf("two programs would both be written to %s; build them one at a time with -o", path)
		}
		products, taken[path] = append(products, p), true
	}
	var binaries []Binary
	for i, p := range products {
		binary := Binary{Package: b.build.Mains[i].ImportPath, Hosts: slices.Clone(p.Hosts), Unverified: p.unverified, Warnings: p.warnings}
		if out.Kept() {
			binary.Path = gocmd.ShortPath(b.build.Dir, out.Path(p.linked))
			if binary.SHA256, err = b.install(p, out.Path(p.linked)); err != nil {
				return nil, err
			}
		}
		binaries = append(binaries, binary)
	}
	return binaries, nil
}

// install writes a product, and returns its SHA-256. The file is made in its
// own folder, not moved there, so it takes that folder's group and ACL.
func (b *Builder) install(p product, path string) (string, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", err
	}
	if header := p.linked.Header; header != "" {
		if err := atomicfile.Create(filepath.Join(filepath.Dir(path), filepath.Base(header)), fileContent(header), 0o666); err != nil {
			return "", err
		}
	}
	sum := sha256.New()
	err := atomicfile.Create(path, teeContent{p.content, sum}, b.build.Mode())
	return hex.EncodeToString(sum.Sum(nil)), err
}
