package ledger

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Program says what a copy is of.
type Program struct {
	Name    string // its import path, or its master's name
	Target  string // such as linux/amd64, or "" if it has none or that is not known
	Release string // "" if it is not known
}

const (
	maxRelease   = 200 // bytes
	commitDigits = 12  // as in a pseudo-version
)

// CheckRelease says why name cannot be the name of a release, if that is so.
func CheckRelease(name string) error {
	if len(name) > maxRelease {
		return fmt.Errorf("the release's name has %d bytes; shorten it to %d", len(name), maxRelease)
	}
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return errors.New("the release's name has a line end, or something else that is not text; give a name such as v1.2.0")
	}
	return nil
}

// ProgramOf describes a program by what the go command recorded in it. The release
// is the main module's version and commit, as far as they are there:
//
//	v1.2.0 5c1ab0e7d3f2
//	v1.2.1-0.20260302091455-5c1ab0e7d3f2
//	5c1ab0e7d3f2+dirty
func ProgramOf(info *debug.BuildInfo) Program {
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	p := Program{Name: info.Path}
	if settings["GOOS"] != "" {
		p.Target = settings["GOOS"] + "/" + settings["GOARCH"]
	}

	version := info.Main.Version
	commit := settings["vcs.revision"]
	commit = commit[:min(len(commit), commitDigits)]
	switch {
	case version == "" || version == "(devel)":
		p.Release = commit
		if settings["vcs.modified"] == "true" {
			p.Release += "+dirty" // as the go command adds to a version
		}
	case strings.Contains(version, commit):
		p.Release = version
	default:
		p.Release = version + " " + commit
	}
	return p
}
