package tree

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"path"
	"time"

	"golang.org/x/mod/module"
	modzip "golang.org/x/mod/zip"

	"github.com/gowm/gowm/internal/atomicfile"
)

// CheckZip reports why m cannot be a module zip of the given version, if that is so.
// Otherwise it returns what the go command's rules keep out of one: links, vendored
// packages and other modules.
func (m *Module) CheckZip(version string) ([]Omission, error) {
	if version == "" || module.CanonicalVersion(version) != version {
		return nil, fmt.Errorf("a module zip needs a version in full, such as -release v1.2.3, and not %q", version)
	}
	if err := module.Check(m.Path, version); err != nil {
		return nil, fmt.Errorf("the go command would not take the zip: %w; change -release, or the module's path", err)
	}
	checked, err := modzip.CheckFiles(zipFiles(m.entries))
	if err != nil {
		return nil, fmt.Errorf("the go command would not take the zip: %w; remove what it refuses, or write a folder", err)
	}
	var omitted []Omission
	for _, f := range checked.Omitted {
		omitted = append(omitted, Omission{f.Path, "not in a module zip: " + f.Err.Error()})
	}
	return omitted, nil
}

// A zipped is a copy that is written as a module zip.
type zipped []byte

// Zip returns a module zip of m in which some files have other content. It has no
// times in it.
func (m *Module) Zip(version string, changed map[string][]byte) (Copy, error) {
	var data bytes.Buffer
	err := modzip.Create(&data, module.Version{Path: m.Path, Version: version}, zipFiles(m.with(changed)))
	return zipped(data.Bytes()), err
}

func (z zipped) Sum() [sha256.Size]byte { return sha256.Sum256(z) }

func (z zipped) write(_ context.Context, path string, mayReplace func() error) error {
	if err := mayReplace(); err != nil {
		return err
	}
	return atomicfile.Create(path, bytes.NewReader(z), 0o666)
}

func zipFiles(entries []entry) (files []modzip.File) {
	for _, e := range entries {
		if !e.mode.IsDir() {
			files = append(files, zipFile{e})
		}
	}
	return files
}

// A zipFile is an entry as a [modzip.File], and as its own [fs.FileInfo].
type zipFile struct{ entry }

func (f zipFile) Path() string                 { return f.name }
func (f zipFile) Lstat() (fs.FileInfo, error)  { return f, nil }
func (f zipFile) Open() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(f.data)), nil }
func (f zipFile) Name() string                 { return path.Base(f.name) }
func (f zipFile) Size() int64                  { return int64(len(f.data)) }
func (f zipFile) Mode() fs.FileMode            { return f.mode }
func (f zipFile) ModTime() time.Time           { return time.Time{} }
func (f zipFile) IsDir() bool                  { return false }
func (f zipFile) Sys() any                     { return nil }
