package program

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// compilerNotes is what -gcflags=-m says of one package.
type compilerNotes struct {
	inlinable map[string]bool  // by function, as "F" or "T.M"
	heap      map[string][]int // the lines that allocate, by file name
}

var noteLine = regexp.MustCompile(`^(.+?):(\d+)(?::\d+)?: (.*)$`)

// readCompilerNotes returns the notes in log, by package path.
func readCompilerNotes(log []byte) map[string]compilerNotes {
	all := map[string]compilerNotes{}
	var notes compilerNotes
	for line := range strings.Lines(string(log)) {
		line = strings.TrimSpace(line)
		if path, ok := strings.CutPrefix(line, "# "); ok {
			notes = compilerNotes{map[string]bool{}, map[string][]int{}}
			all[path] = notes
		}
		if notes.heap == nil || !strings.Contains(line, ": can inline ") && !strings.Contains(line, " to heap") {
			continue
		}
		m := noteLine.FindStringSubmatch(line)
		if m == nil {
			continue
		}
		if name, ok := strings.CutPrefix(m[3], "can inline "); ok {
			notes.inlinable[plainName(name)] = true
		} else if n, err := strconv.Atoi(m[2]); err == nil {
			notes.heap[filepath.Base(m[1])] = append(notes.heap[filepath.Base(m[1])], n)
		}
	}
	return all
}

var receiverMarks = strings.NewReplacer("(", "", "*", "", ")", "")

// plainName turns "(*T).M" into "T.M".
func plainName(name string) string { return receiverMarks.Replace(name) }
