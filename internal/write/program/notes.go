package program

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/gowm/gowm/internal/write/gocmd"
)

// compilerNotes is what -gcflags=-m says. It is kept by position, since the
// names of functions have many spellings.
type compilerNotes struct {
	inlinable map[position]bool // where a function that can be inlined begins
	heap      map[position]int  // how many values go to the heap there
}

// A position is a line, as seen while one package was compiled. The file has no
// folder, as the go command spells that by where the package was first built.
type position struct {
	pkg, file string
	line      int
}

var (
	noteLine = regexp.MustCompile(`^(.+?):(\d+)(?::\d+)?: (.*)$`)

	// The compiler makes functions of literals, and of some statements.
	innerFunc = regexp.MustCompile(`(\.func|\.gowrap|\.deferwrap|-range)\d+[.\d]*$`)
)

func readCompilerNotes(listings []*gocmd.Listing) compilerNotes {
	var log []byte
	for _, l := range listings {
		log = append(log, l.Notes...)
	}
	notes, pkg := compilerNotes{map[position]bool{}, map[position]int{}}, ""
	for line := range strings.Lines(string(log)) {
		line = strings.TrimSpace(line)
		if path, ok := strings.CutPrefix(line, "# "); ok {
			pkg = path
		}
		if !strings.Contains(line, ": can inline ") && !strings.Contains(line, " to heap") {
			continue
		}
		m := noteLine.FindStringSubmatch(line)
		if m == nil {
			continue
		}
		n, _ := strconv.Atoi(m[2])
		at := position{pkg, filepath.Base(m[1]), n}
		if !strings.HasPrefix(m[3], "can inline ") {
			notes.heap[at]++
		} else if !innerFunc.MatchString(m[3]) {
			notes.inlinable[at] = true
		}
	}
	return notes
}

// span returns where f begins and ends, as the compiler counts lines.
func (f *Func) span() (first, last position) {
	from, to := f.File.Lines.Position(f.Decl.Pos()), f.File.Lines.Position(f.Decl.End())
	return position{f.ID.Pkg, filepath.Base(from.Filename), from.Line}, position{f.ID.Pkg, filepath.Base(to.Filename), to.Line}
}

func (n compilerNotes) inlines(f *Func) bool {
	first, _ := f.span()
	return n.inlinable[first]
}

// allocates reports whether f allocates when it is called. Inlined, it may not.
func (n compilerNotes) allocates(f *Func) bool {
	at, last := f.span()
	if at.file != last.file || at.line > last.line {
		return true // a //line directive hides where its notes are
	}
	for ; at.line <= last.line; at.line++ {
		if n.heap[at] > 0 {
			return true
		}
	}
	return false
}
