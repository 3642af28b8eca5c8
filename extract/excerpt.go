package extract

import (
	"bytes"
	"strconv"
	"strings"
	"sync"

	"github.com/gowm/gowm/internal/read/source"
	"github.com/gowm/gowm/internal/recognize"
)

// An excerpt is the source of a graph while the scan goes on. The versions of a
// file share its text, wherever in them it lies.
type excerpt struct {
	firstLine int
	passage   *passage // nil if no excerpt was taken
}

// A passage is some lines of source that hold a graph.
type passage struct {
	text  string
	nodes []int // for each line, the node whose branch it is, or 0
}

// passages keeps each different passage once. The zero value is ready, and is safe
// for concurrent use.
type passages struct {
	mu    sync.Mutex
	known map[passageKey]*passage
}

// A passageKey has the graph's number too, since one line could hold several graphs.
type passageKey struct{ text, number string }

// take returns the excerpt of a sighting in a file, from its header to its last branch.
func (ps *passages) take(file [][]byte, s recognize.Sighting) excerpt {
	const (
		linesBefore = 5
		linesAfter  = 2
		maxLines    = 4000
	)
	firstBranch := len(file)
	lastBranch := 0
	for _, branch := range s.Chain.Branches {
		firstBranch = min(firstBranch, source.Line(branch.Pos))
		lastBranch = max(lastBranch, source.Line(branch.Pos))
	}
	first := max(firstBranch-linesBefore, 1)
	last := min(lastBranch+linesAfter, len(file), firstBranch+maxLines)

	p := &passage{text: string(bytes.Join(file[first-1:last], []byte("\n"))), nodes: make([]int, last-first+1)}
	// Where a line has the branches of several nodes, it is labelled with the highest.
	for pos, node := range s.Nodes() {
		if line := source.Line(pos); first <= line && line <= last {
			p.nodes[line-first] = max(p.nodes[line-first], node)
		}
	}
	return excerpt{first, ps.share(passageKey{p.text, s.Numbers[0].Value.String()}, p)}
}

// share returns the passage that is known by key, which is p if there was none.
func (ps *passages) share(key passageKey, p *passage) *passage {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	if old := ps.known[key]; old != nil {
		return old
	}
	if ps.known == nil {
		ps.known = map[passageKey]*passage{}
	}
	ps.known[key] = p
	return p
}

// lines returns e as the result has it.
func (e excerpt) lines() []Line {
	var lines []Line
	for i, text := range strings.Split(e.passage.text, "\n") {
		lines = append(lines, Line{At: strconv.Itoa(e.firstLine + i), Text: strings.TrimRight(text, "\r"), Node: e.passage.nodes[i]})
	}
	return lines
}
