package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/atomicfile"
	"github.com/gowm/gowm/internal/digest"
	"github.com/gowm/gowm/internal/present/report"
	"github.com/gowm/gowm/internal/read/checkout"
	"github.com/gowm/gowm/internal/text"
)

// checkReport refuses, before a scan that may be long, a report that could not
// be written or would destroy something. The likely slip is to leave out its
// name, so that the suspect's is taken for it.
func checkReport(name string, suspects []string, example string) error {
	hint := "give -report a new file, as in '" + example + "'"
	if name == "" {
		return nil
	}
	if strings.HasPrefix(name, "-") {
		return fmt.Errorf("%s is not a name for a report; %s", name, hint)
	}
	if dir, err := os.Stat(filepath.Dir(name)); err != nil || !dir.IsDir() {
		return fmt.Errorf("cannot write the report %s: there is no folder %s; make it first", name, filepath.Dir(name))
	}
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("cannot write the report: %w", err)
	case info.IsDir():
		return fmt.Errorf("%s is a folder; %s", name, hint)
	case slices.ContainsFunc(suspects, func(path string) bool { return isFile(path, info) }):
		return fmt.Errorf("%s is the suspect, so it is not overwritten; %s", name, hint)
	case info.Mode().IsRegular() && info.Size() > 0 && !isHTML(name):
		return fmt.Errorf("%s exists and is not an HTML page, so it is not overwritten; %s", name, hint)
	}
	return nil
}

func isFile(path string, want fs.FileInfo) bool {
	info, err := os.Stat(path)
	return err == nil && os.SameFile(info, want)
}

func isHTML(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 512))
	start := strings.ToLower(strings.TrimSpace(string(text.Decode(head))))
	return strings.HasPrefix(start, "<!doctype html") || strings.HasPrefix(start, "<html")
}

func (c *extractFlags) writeReport(r *extract.Result, opts extract.Options, args arguments) error {
	if c.report == "" {
		return nil
	}
	path := reportTarget(c.report)
	run := report.Run{
		Version:    version(),
		Module:     modulePath(),
		Command:    append([]string{"gowm", "extract"}, args.all...),
		KeyFromEnv: len(opts.Keys) > 0 && len(c.keyFiles) == 0,
		Date:       time.Now(),
		Chance:     c.chance,
		Only:       opts.Only,
		Inside:     slices.ContainsFunc(r.Suspects, func(s extract.Suspect) bool { return s.Folder && isBelow(path, s.Path) }),
		Clones:     describeClones(r),
		LedgerSums: sumFiles(r.Ledgers),
	}
	var page bytes.Buffer
	if err := report.Write(&page, r, run); err != nil {
		return err
	}
	return saveReport(c.report, &page, run.Inside)
}

// reportTarget returns the file that a report of this name is written to. A link stays a link.
func reportTarget(name string) string {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		return target
	}
	return name
}

// saveReport writes a page, and warns if it lies inside a folder whose digest it gives.
func saveReport(name string, page io.WriterTo, inside bool) error {
	if err := atomicfile.Create(reportTarget(name), page, 0o666); err != nil {
		return err
	}
	say("wrote the report " + name)
	if inside {
		say("warning: the report is inside the suspect, and changes its SHA-256; move it out before anyone checks that")
	}
	return nil
}

// describeClones returns the git clones on disk that a scan met, by their paths.
func describeClones(r *extract.Result) map[string]checkout.Clone {
	clones := map[string]checkout.Clone{}
	for _, repo := range r.Repositories {
		path := repo.Path
		if filepath.Base(path) == ".git" {
			path = filepath.Dir(path)
		}
		// One that is in an archive or a bundle must not be taken for the clone around it.
		clone := checkout.Describe(path)
		top, err := os.Stat(clone.Top)
		if err == nil && isFile(path, top) && clone.Commit != "" {
			clones[path] = clone
		}
	}
	return clones
}

// sumFiles returns the SHA-256 of each file, by its path. It leaves out a pipe, which
// cannot be read again.
func sumFiles(paths []string) map[string]string {
	sums := map[string]string{}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if sum, err := digest.OfFile(path); err == nil {
			sums[path] = sum
		}
	}
	return sums
}

// isBelow reports whether the file at path, which need not exist, is somewhere
// in folder.
func isBelow(path, folder string) bool {
	info, err := os.Stat(folder)
	if err != nil {
		return false
	}
	path, _ = filepath.Abs(path)
	dir, _ := filepath.EvalSymlinks(filepath.Dir(path))
	for ; !isFile(dir, info); dir = filepath.Dir(dir) {
		if dir == filepath.Dir(dir) {
			return false
		}
	}
	return true
}
