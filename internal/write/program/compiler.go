package program

// This file asks the compiler three things: what it inlines and what it moves to
// the heap, whether marks make that worse, and which cold branches it keeps.

import (
	"context"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// A compiler compiles one set of packages, as often as it is asked.
type compiler struct {
	goCmd   *gocmd.Go
	runs    [][]string // for each run of the go command, the arguments that name packages
	pgoFlag string
}

// newCompiler returns a compiler for pkgs, as they are compiled for mains.
func (l loader) newCompiler(pkgs, mains []*gocmd.Package) compiler {
	c := compiler{goCmd: l.goCmd, pgoFlag: l.pgoFlag(mains)}

	// Files cannot be named together with packages, so they need a run of their own.
	var paths []string
	for _, p := range pkgs {
		if p.ImportPath == gocmd.AdHoc {
			c.runs = append(c.runs, l.argument(p))
		} else {
			paths = append(paths, l.argument(p)...)
		}
	}
	if len(paths) > 0 {
		c.runs = append(c.runs, paths)
	}
	return c
}

// argument returns the words that name p to the go command.
func (l loader) argument(p *gocmd.Package) []string {
	switch {
	case p.ImportPath == gocmd.AdHoc:
		return l.listing.Patterns // its files
	case p.Module == nil && strings.HasPrefix(p.ImportPath, "_/"):
		// Outside any module and GOPATH, only its folder names it.
		rel, _ := filepath.Rel(l.goCmd.Dir, p.Dir)
		return []string{"." + string(filepath.Separator) + rel}
	}
	return []string{p.ImportPath}
}

// pgoFlag returns a -pgo flag that spells out what "auto" means for mains. Left to
// itself, the go command would compile the packages again for each program that
// has a profile.
func (l loader) pgoFlag(mains []*gocmd.Package) string {
	if given := l.goCmd.Flags.Value("pgo"); given != "" && given != "auto" {
		return "-pgo=" + given
	}
	if len(mains) == 1 && !l.allBuilds {
		profile := filepath.Join(mains[0].Dir, "default.pgo")
		if _, err := os.Stat(profile); err == nil {
			return "-pgo=" + profile
		}
	}
	return "-pgo=off"
}

// explain compiles the packages under an overlay, and returns a listing with the
// compiler's notes for each run of the go command.
func (c compiler) explain(ctx context.Context, overlay gocmd.Overlay) ([]*gocmd.Listing, error) {
	var listings []*gocmd.Listing
	for _, patterns := range c.runs {
		listing, err := c.goCmd.Under(overlay).Explain(ctx, patterns, c.pgoFlag)
		if err != nil {
			return nil, err
		}
		if listing.Broken() {
			// Compile once more, to get the errors without the notes among them.
			if _, err := c.goCmd.Compile(ctx, overlay, []string{c.pgoFlag}, patterns); err != nil {
				return nil, err
			}
		}
		listings = append(listings, listing)
	}
	return listings, nil
}

// compilerNotes is what -gcflags=-m says. It is kept by position, since the
// names of functions have many spellings.
type compilerNotes struct {
	inlinable map[position]bool // where a function that can be inlined begins
	heap      map[position]int  // how many values go to the heap there
}

// A position is a line, as the compiler counts lines while it compiles one package.
// The file has no folder, as the go command spells that by where the package was
// first built.
type position struct {
	pkg, file string
	line      int
}

// parsePosition makes a position of a path and a line number that the compiler printed.
func parsePosition(pkg, path, digits string) position {
	line, _ := strconv.Atoi(digits)
	return position{pkg: pkg, file: filepath.Base(path), line: line}
}

var (
	// noteLine matches "FILE:LINE:COLUMN: NOTE", in which the column is optional.
	noteLine = regexp.MustCompile(`^(.+?):(\d+)(?::\d+)?: (.*)$`)

	// innerFunc matches the names of the functions that the compiler makes of
	// literals, and of some statements.
	innerFunc = regexp.MustCompile(`(\.func|\.gowrap|\.deferwrap|-range)\d+[.\d]*$`)
)

// readCompilerNotes gathers what the compiler said of inlining and of the heap.
func readCompilerNotes(listings []*gocmd.Listing) compilerNotes {
	notes := compilerNotes{inlinable: map[position]bool{}, heap: map[position]int{}}
	pkg := ""
	for _, listing := range listings {
		for line := range strings.Lines(string(listing.Notes)) {
			line = strings.TrimSpace(line)

			// The go command heads each package's notes with "# PATH".
			if path, ok := strings.CutPrefix(line, "# "); ok {
				pkg = path
			}
			if !strings.Contains(line, ": can inline ") && !strings.Contains(line, " to heap") {
				continue
			}
			match := noteLine.FindStringSubmatch(line)
			if match == nil {
				continue
			}
			at := parsePosition(pkg, match[1], match[2])
			note := match[3]
			if !strings.HasPrefix(note, "can inline ") {
				notes.heap[at]++
			} else if !innerFunc.MatchString(note) {
				notes.inlinable[at] = true
			}
		}
	}
	return notes
}

// position returns where pos, which is in f, is for the compiler: after any //line directive.
func (f *Func) position(pos token.Pos) position {
	at := f.File.Lines.Position(pos)
	return position{pkg: f.ID.Pkg, file: filepath.Base(at.Filename), line: at.Line}
}

// inlines reports whether the compiler can inline f.
func (n compilerNotes) inlines(f *Func) bool { return n.inlinable[f.position(f.Decl.Pos())] }

// allocates reports whether f moves a value to the heap when it is called. Where
// it is inlined, it may not.
func (n compilerNotes) allocates(f *Func) bool {
	first := f.position(f.Decl.Pos())
	last := f.position(f.Decl.End())
	if first.file != last.file || first.line > last.line {
		return true // a //line directive hides where its notes are
	}
	for at := first; at.line <= last.line; at.line++ {
		if n.heap[at] > 0 {
			return true
		}
	}
	return false
}

// Harmful returns the hosts whose marks could make the program allocate more than
// it did. To find out, it compiles the program under an overlay that has the
// marks, and in which no line has moved.
func (p *Program) Harmful(ctx context.Context, marked gocmd.Overlay, hosts []*Func) (map[*Func]bool, error) {
	listings, err := p.compiler.explain(ctx, marked)
	if err != nil {
		return nil, err
	}
	before := p.notes
	after := readCompilerNotes(listings)

	// A value may escape that did not before: say an argument, now that the call
	// is not inlined.
	var victims []*Func
	for at, n := range after.heap {
		if n > before.heap[at] {
			victims = append(victims, p.funcAt(at))
		}
	}

	// A function that allocates may be inlined no longer, so that its callers
	// cannot keep the value on their own stacks.
	for _, f := range p.namedFuncs() {
		stoppedInlining := !f.Startup && before.inlines(f) && !after.inlines(f)
		if stoppedInlining && after.allocates(f) {
			victims = append(victims, f)
		}
	}

	harmful := map[*Func]bool{}
	for _, victim := range victims {
		for _, host := range p.suspects(victim, hosts) {
			harmful[host] = true
		}
	}
	return harmful, nil
}

// funcAt returns the function around a position, or nil if it was not loaded.
func (p *Program) funcAt(at position) *Func {
	for _, pkg := range p.Named {
		if pkg.Path != at.pkg {
			continue
		}
		for _, f := range pkg.Funcs {
			first := f.position(f.Decl.Pos())
			last := f.position(f.Decl.End())
			if first.file == at.file && first.line <= at.line && at.line <= last.line {
				return f
			}
		}
	}
	return nil
}

// suspects returns the hosts whose marks most likely changed how victim is
// compiled. The victim is nil if it is a function that was not loaded.
func (p *Program) suspects(victim *Func, hosts []*Func) []*Func {
	var called map[FuncID]Linkage
	if victim != nil {
		called = p.Calls.Reach(victim.ID)
	}
	var inlinedIntoVictim, inlinedAnywhere []*Func
	for _, f := range hosts {
		if f.Inlinable && called[f.ID] > Unlinked {
			inlinedIntoVictim = append(inlinedIntoVictim, f)
		}
		if f.Inlinable || f.Generic {
			inlinedAnywhere = append(inlinedAnywhere, f)
		}
	}
	switch {
	case len(inlinedIntoVictim) > 0:
		return inlinedIntoVictim
	case slices.Contains(hosts, victim):
		return []*Func{victim}
	}
	return inlinedAnywhere
}

// instructionLine matches an instruction that -gcflags=-S prints, and its file and line.
var instructionLine = regexp.MustCompile(`^\t0x[0-9a-f]+ \d+ \((.+?):(\d+)[\[)]`)

// ConfirmCold asks the compiler which cold branches of a package it keeps, and
// forgets the others. It drops a test of an error that an inlined call never
// returns, say, and a mark would go with it. ConfirmCold reports whether it asked,
// which it does once for each package.
//
// A program that was loaded for a build is not asked, as its binary is read back.
func (p *Program) ConfirmCold(ctx context.Context, pkg *Package) (bool, error) {
	if p.assembly == nil || pkg.coldConfirmed {
		return false, nil
	}
	assembly, err := p.assembly(ctx, pkg)
	if err != nil {
		return false, err
	}
	hasCode := map[position]bool{}
	for line := range strings.Lines(string(assembly)) {
		if match := instructionLine.FindStringSubmatch(line); match != nil {
			hasCode[parsePosition(pkg.Path, match[1], match[2])] = true
		}
	}

	// A branch was kept if the line of its last statement has instructions. That
	// proves nothing of a branch on the line of its test, as they may be the test's.
	for _, f := range pkg.Funcs {
		f.Cold = slices.DeleteFunc(f.Cold, func(b *ColdBranch) bool {
			onLineOfTest := f.File.Line(b.Open) == f.File.Line(b.Next)
			return onLineOfTest || !hasCode[f.position(b.last.Pos())]
		})
	}
	pkg.coldConfirmed = true
	return true, nil
}
