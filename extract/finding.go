package extract

import (
	"cmp"
	"math"
	"slices"

	"github.com/gowm/gowm/internal/read/walk"
	"github.com/gowm/gowm/internal/read/walk/input"
)

// A subject is the program, or the source file, that some evidence is about.
// Evidence is weighed only against evidence about the same subject.
type subject struct {
	file *walk.Identity
	span input.Span // its bytes in the file: all of them, or one slice of a universal file
}

// wholeFile returns the subject that is all of a file.
func wholeFile(file *walk.Identity) subject {
	return subject{file, input.Span{End: math.MaxInt64}}
}

// A finding is a [Finding] while the scan goes on, with the files behind its paths.
// It is a mark if it has no Reason.
type finding struct {
	Finding
	subject subject // for pieces in several source files, that of the first
	graphs  []graph // these become Finding.Graphs
}

// A graph is a [Graph], and what it was read from.
type graph struct {
	Graph
	subject subject
	excerpt excerpt // for a graph in source, this becomes Graph.Excerpt
}

// An unopened is an [Unopened], and the file behind its path.
type unopened struct {
	Unopened
	file *walk.Identity
}

// add records a mark or a candidate.
func (s *scan) add(f finding) {
	s.locked(func() { s.findings = append(s.findings, f) })
}

// publish puts the findings into the result, as marks and candidates.
func (s *scan) publish() {
	for _, f := range s.findings {
		f.Graphs = make([]Graph, len(f.graphs))
		for i, g := range f.graphs {
			f.Graphs[i] = g.Graph
			if g.excerpt.passage != nil {
				f.Graphs[i].Excerpt = g.excerpt.lines()
			}
		}
		f.Repaired = slices.ContainsFunc(f.Graphs, Graph.isRepaired)
		if f.Reason == "" {
			s.result.Marks = append(s.result.Marks, f.Finding)
		} else {
			s.result.Candidates = append(s.result.Candidates, f.Finding)
		}
	}
	for _, u := range s.unopened {
		s.result.Unopened = append(s.result.Unopened, u.Unopened)
	}
}

func (g Graph) isRepaired() bool { return len(g.Repairs) > 0 }

// sortGraphs orders graphs by their piece, and then by their place.
func sortGraphs(graphs []graph) {
	slices.SortStableFunc(graphs, func(a, b graph) int {
		return cmp.Or(a.Piece-b.Piece, a.Place.compare(b.Place))
	})
}
