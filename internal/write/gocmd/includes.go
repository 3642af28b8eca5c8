package gocmd

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/text"
)

// C and assembly code can use files in any folder, and go list names only those in
// the package's own. This file finds the others, for a [sourceWatch]. It may find a
// file too many, such as one under an #if that is false, and that does no harm.

// includeLine matches an #include, and captures the name of its file.
var includeLine = regexp.MustCompile(`#[ \t]*include[ \t]*["<]([^">\n]+)[">]`)

// includedFiles returns the files that p's C and assembly code includes, directly or not.
// It looks where the compiler does, but for the system's own folders.
func (g *Go) includedFiles(p *Package) []string {
	flags := slices.Concat(p.CgoCPPFLAGS, p.CgoCFLAGS, p.CgoCXXFLAGS, envWords("CGO_CPPFLAGS", "CGO_CFLAGS", "CGO_CXXFLAGS"))
	folders := slices.Concat([]string{p.Dir}, valuesOf(flags, "-I"), valuesOf(flags, "-isystem"))

	var unread []string
	for _, name := range slices.Concat(p.CgoFiles, p.CFiles, p.CXXFiles, p.MFiles, p.SFiles) {
		unread = append(unread, Absolute(p.Dir, name))
	}
	var included []string
	for len(unread) > 0 {
		file := unread[0]
		unread = unread[1:]
		src, _ := g.Overlay.ReadFile(file) // the go command reports a file that cannot be read
		for _, match := range includeLine.FindAllSubmatch(src, -1) {
			for _, folder := range slices.Concat([]string{filepath.Dir(file)}, folders) {
				path := Absolute(Absolute(p.Dir, folder), string(match[1]))
				if isFile(path) && !slices.Contains(included, path) {
					included = append(included, path)
					unread = append(unread, path)
				}
			}
		}
	}
	return included
}

// staticLibraries returns the archives and objects that p has the C linker put into a program.
func (p *Package) staticLibraries() []string {
	if len(p.CgoFiles) == 0 {
		return nil
	}
	flags := slices.Concat(p.CgoLDFLAGS, envWords("CGO_LDFLAGS"))

	// Any word may be the path of one. Others are named as in "-L folder -l name".
	candidates := slices.Clone(flags)
	for _, folder := range valuesOf(flags, "-L") {
		for _, name := range valuesOf(flags, "-l") {
			candidates = append(candidates, filepath.Join(folder, "lib"+name+".a"))
		}
	}
	var libraries []string
	for _, candidate := range candidates {
		if path := Absolute(p.Dir, candidate); isFile(path) {
			libraries = append(libraries, path)
		}
	}
	return libraries
}

// envWords returns the words in some variables of the environment.
func envWords(names ...string) (words []string) {
	for _, name := range names {
		more, _ := text.SplitWords(os.Getenv(name)) // the go command reports a quote that is not closed
		words = append(words, more...)
	}
	return words
}

// valuesOf returns each value that a C tool's flag has in words, as "-Idir" or as "-I dir".
func valuesOf(words []string, flag string) (values []string) {
	for i, word := range words {
		value, isFlag := strings.CutPrefix(word, flag)
		switch {
		case isFlag && value != "":
			values = append(values, value)
		case isFlag && i+1 < len(words):
			values = append(values, words[i+1])
		}
	}
	return values
}

// isFile reports whether path leads to an ordinary file.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
