package program

// This file loads packages for mark files. The same source must get the same files
// on every machine, and in a checkout whose generators have not run yet. So nothing
// here compiles, needs an import to exist, or depends on the current platform.

import (
	"cmp"
	"context"
	"errors"
	"go/build"
	"go/build/constraint"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
	"github.com/gowm/gowm/internal/write/render"
)

// MarkFileFacts say whether a package may have a mark file, and what that must look like.
type MarkFileFacts struct {
	Exists        bool // it has one of the given name already, which may be damaged
	NamedOutright bool // the command line names it, and not only through a wildcard

	// Constraint holds in just the builds that have the package. It is nil if all do.
	// Without it, a mark file would make the package exist where it did not, and the
	// go command would then try to build the folder's C and assembly files there.
	Constraint constraint.Expr

	GoVersion string // the go line of its module, or ""

	// EmbeddedBy is a //go:embed pattern that would take the file in as data, and
	// the folder of that pattern's package; or "".
	EmbeddedBy string
}

// LoadSyntax reads the packages that the patterns name in any build, for mark
// files of the given name.
func LoadSyntax(ctx context.Context, g *gocmd.Go, patterns []string, markFile string) (*Program, error) {
	listing, err := listForMarkFiles(ctx, g, patterns)
	if err != nil {
		return nil, err
	}
	l := loader{goCmd: g, listing: listing, allBuilds: true}
	embeds := embedPatterns{}

	prog := &Program{}
	var named []*gocmd.Package
	for _, listed := range listing.Named {
		if err := checkListed(ctx, g, listed); err != nil {
			return nil, err
		}
		if !listed.Own {
			prog.Skipped = append(prog.Skipped, Skip{Package: listed.ImportPath, Reason: notOwn})
			continue
		}
		p, err := l.readAllBuilds(listed)
		if err != nil {
			return nil, err
		}
		facts, isBuilt := l.markFileFacts(p, listed, markFile, embeds)
		if !isBuilt {
			if skip, ok := whyNeverBuilt(p, listed); ok {
				prog.Skipped = append(prog.Skipped, skip)
			}
			continue
		}
		p.MarkFile = facts
		p.AlwaysImports = append(p.AlwaysImports, p.commonImports()...)

		named = append(named, listed)
		prog.Named = append(prog.Named, p)
		if p.Name == "main" {
			prog.Mains = append(prog.Mains, p)
		}
	}
	prog.Skipped = append(prog.Skipped, nestedModules(g, listing)...)
	prog.neighbours = func() ([]*Package, error) { return l.withWholeModules(ctx, named).readNeighbours(named) }
	return prog, nil
}

// listForMarkFiles lists the packages that the patterns name in any build, broken or not.
func listForMarkFiles(ctx context.Context, g *gocmd.Go, patterns []string) (*gocmd.Listing, error) {
	// The patterns may match nothing in this build, and yet something in another.
	var built []*gocmd.Package
	listing, errOfThisBuild := g.ListLoosely(ctx, patterns)
	if errOfThisBuild == nil {
		built = listing.Named
	}
	wider, err := listAllBuilds(ctx, g, patterns, built)
	if wider == nil && err == nil {
		return listing, errOfThisBuild
	}
	return wider, err
}

// checkListed fails if what the go command listed is no package: a list of files,
// or a pattern for which it found nothing. Errors in a package's code do not count.
func checkListed(ctx context.Context, g *gocmd.Go, listed *gocmd.Package) error {
	if listed.ImportPath == gocmd.AdHoc {
		return errors.New("a mark file belongs to a whole package; name the package's folder, and not its files")
	}
	isEmpty := !listed.HasCode() && len(listed.IgnoredGoFiles) == 0
	isMissing := listed.Dir == "" || isEmpty && isNamedOutright(listed)
	if listed.Error != nil && isMissing {
		_, err := g.Compile(ctx, g.Overlay, nil, listed.Match) // it says best what is wrong
		return cmp.Or(err, errors.New(listed.Error.Err))
	}
	return nil
}

// isNamedOutright reports whether some pattern without a wildcard names the package.
func isNamedOutright(listed *gocmd.Package) bool {
	return slices.ContainsFunc(listed.Match, func(pattern string) bool { return !isWildcard(pattern) })
}

// whyNeverBuilt says why a folder is no package in any build. It reports false if
// that is not worth saying, as ./... would not match the folder for the go command.
func whyNeverBuilt(p *Package, listed *gocmd.Package) (Skip, bool) {
	if len(p.Files) == 0 {
		if listed.HasCode() && listed.Error != nil {
			reason := "none of its Go files has a package clause: " + strings.TrimSpace(listed.Error.Err)
			return Skip{Package: p.Path, Reason: reason}, true
		}
		if len(testFiles(listed)) > 0 {
			return Skip{Package: p.Path, Reason: onlyTests}, true
		}
	}
	skip := Skip{Package: p.Path, Reason: "no build takes any of its Go files, so a mark file would be the whole package"}
	return skip, isNamedOutright(listed)
}

// readUnbuilt reads the packages that l's patterns name only in other builds, and
// that have a mark file. Nothing else would show that a mark is there to be replaced.
func (l loader) readUnbuilt(ctx context.Context) ([]*Package, error) {
	wider, err := listAllBuilds(ctx, l.goCmd, l.listing.Patterns, l.listing.Named)
	if err != nil {
		return nil, err
	}
	if wider != nil {
		l.listing = wider
	}
	var unbuilt []*Package
	for _, listed := range l.listing.Named {
		if !listed.Own || listed.HasCode() {
			continue
		}
		p, err := l.readAllBuilds(listed)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(p.Files, (*File).IsMarkFile) {
			unbuilt = append(unbuilt, p)
		}
	}
	return unbuilt, nil
}

// readAllBuilds returns a package with the files of all its builds, and what their
// syntax tells. A file with errors gives what can be parsed of it: it may be half
// generated, or use the syntax of a newer Go.
func (l loader) readAllBuilds(listed *gocmd.Package) (*Package, error) {
	built := builtFiles(listed)
	paths := slices.Concat(built, inFolder(listed.Dir, listed.IgnoredGoFiles))
	slices.Sort(paths)
	var files []*File
	for _, path := range slices.DeleteFunc(paths, isTest) {
		src, err := l.goCmd.Overlay.ReadFile(path)
		if err != nil {
			return nil, err
		}
		f, err := parsePartly(path, src)
		isDamagedMarkFile := err != nil && render.IsMarkFile(src)
		// The go command leaves out a file of the package "documentation".
		if name := f.AST.Name.Name; name == "" || name == "documentation" || isDamagedMarkFile {
			continue
		}
		if !slices.Contains(built, path) {
			f.barred = NotBuilt
		}
		files = append(files, f)
	}

	// The go command knows the name only from the files of this build.
	listed.Name = packageName(files)
	p := l.newPackage(listed)
	p.Files = slices.DeleteFunc(files, func(f *File) bool { return f.AST.Name.Name != p.Name })
	l.addFuncs(p)
	l.addEntries(p)

	// Functions that are all in assembly make a library, whether or not this build has them.
	if i := slices.IndexFunc(p.Files, (*File).declaresFunc); i >= 0 && len(p.Funcs) == 0 {
		standIn := p.Files[i].newInit()
		standIn.Pkg = p
		p.Funcs = []*Func{standIn}
	}
	return p, nil
}

// packageName returns the name of the package in a folder with these files, or ""
// if there are none. Some may be of another package: a generator, a script, a list
// of tools, or a mark file from before a renaming.
func packageName(files []*File) string {
	if len(files) == 0 {
		return ""
	}
	// doubts lists the reasons to think f such a file, the gravest first.
	doubts := func(f *File) []bool {
		return []bool{
			len(f.conditions()) == 0,
			f.IsMarkFile(),
			isConditional(f.Path, f.AST),
			!f.declaresFunc(),
			f.AST.Name.Name == "main",
		}
	}
	surest := slices.MinFunc(files, func(a, b *File) int { return slices.CompareFunc(doubts(a), doubts(b), falseFirst) })
	return surest.AST.Name.Name
}

// falseFirst orders false before true.
func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// markFileFacts returns the facts about a mark file of this name in p. It reports
// false if no build has p, which must then get none.
func (l loader) markFileFacts(p *Package, listed *gocmd.Package, name string, embeds embedPatterns) (MarkFileFacts, bool) {
	path := filepath.Join(p.Dir, name)
	src, err := l.goCmd.Overlay.ReadFile(path)
	facts := MarkFileFacts{
		Exists:        err == nil && render.IsMarkFile(src),
		NamedOutright: isNamedOutright(listed),
	}
	top := p.Dir
	if listed.Module != nil {
		facts.GoVersion = listed.Module.GoVersion
		top = filepath.Dir(listed.Module.GoMod)
	}
	facts.EmbeddedBy = embeds.find(path, top, l.goCmd.Dir)

	var isBuilt bool
	facts.Constraint, isBuilt = packageCondition(slices.DeleteFunc(slices.Clone(p.Files), (*File).IsMarkFile))
	if !isBuilt && facts.Exists {
		// The rest of the package may not have been generated yet. The mark file
		// remembers which builds have it.
		facts.Constraint, isBuilt = packageCondition(p.Files)
	}
	return facts, isBuilt
}

// commonImports returns the paths that each of p's files imports. Every build of
// p has them, even if each file is for some builds only.
func (p *Package) commonImports() []string {
	files := slices.DeleteFunc(slices.Clone(p.Files), (*File).IsMarkFile)
	if len(files) == 0 {
		return nil
	}
	common := files[0].importPaths()
	for _, f := range files[1:] {
		imports := f.importPaths()
		common = slices.DeleteFunc(common, func(path string) bool { return !slices.Contains(imports, path) })
	}
	return common
}

// embedPatterns remembers the //go:embed patterns of each folder that was asked
// about, in the files of all builds.
type embedPatterns map[string][]string

// find looks for a pattern that would take in file, in its folder and those above
// it up to top. It returns the pattern and its folder, as seen from workDir, or "".
//
// The go command cannot be asked: it lists nothing for other platforms, nor while
// one of a package's patterns waits for a generator.
func (e embedPatterns) find(file, top, workDir string) string {
	for dir := filepath.Dir(file); ; dir = filepath.Dir(dir) {
		rel, _ := filepath.Rel(dir, file)
		for _, pattern := range e.in(dir) {
			if embedMatches(pattern, filepath.ToSlash(rel)) {
				return "//go:embed " + pattern + " in " + gocmd.ShortPath(workDir, dir)
			}
		}
		if len(dir) <= len(top) {
			return ""
		}
	}
}

// in returns the patterns of the Go files in dir.
func (e embedPatterns) in(dir string) []string {
	patterns, ok := e[dir]
	if !ok {
		everyFile := build.Context{Compiler: "gc", UseAllFiles: true, CgoEnabled: true}
		p, _ := everyFile.ImportDir(dir, 0) // with an error, p has what could be read
		patterns = p.EmbedPatterns
		e[dir] = patterns
	}
	return patterns
}

// embedMatches reports whether a //go:embed pattern matches a file, or a folder that it is in.
func embedMatches(pattern, file string) bool {
	pattern = strings.TrimPrefix(pattern, "all:")
	for name := file; name != "."; name = path.Dir(name) {
		if matches, _ := path.Match(pattern, name); matches {
			return true
		}
	}
	return false
}
