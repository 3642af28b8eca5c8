// Package resilience measures which marks gowm still reads after a program has
// been disguised or attacked. Its results are in docs/resilience.md.
//
// A [Row] is one transformation at rising strengths. A trial is a copy of a real
// program with a value of its own. [Subject.Evaluate] links many trials into one
// program, checks that each prints what the original does, and scans the source
// and the stripped binaries with package extract.
//
//	GOWM_LONG=1 go test ./internal/testkit/resilience -run TestEvaluation -v -timeout 0
package resilience

import (
	"fmt"
	"slices"

	"github.com/gowm/gowm/internal/testkit/transform"
)

// A Row is one disguise or attack.
type Row struct {
	Name   string
	Levels []Level

	// Listed is set for a disguise after which every mark must be read.
	Listed bool

	runningFloors []floor // if set, these hold for running graphs in the place of Listed
}

// A Level is a row at one strength.
type Level struct {
	Strength     string
	Plain, Keyed int // how many trials

	// OneEdit is set if no graph has more than one edit. Then a plain mark must
	// be read or a candidate, and a keyed one read.
	OneEdit bool

	// Running is set if the graphs have the form of a mark file, and no guard.
	Running bool

	floor      floor
	transforms []transform.Transform
	toolchain  toolchain
	maxWidth   int // of a plain mark, if not 0

	// The marks that are added: plain ones, and keyed ones under other keys.
	addPlain, addKeyed int
}

// trials is how many plain and keyed trials each level of a row gets. A keyed
// trial has some twenty times the branches of a plain one, and costs as much more.
type trials struct{ plain, keyed int }

// A floor is the percentage of a level's plain and keyed trials that must be read,
// rounded down to whole trials. Below 100, it leaves room for other seeds.
type floor struct{ plain, keyed int }

var readInFull = floor{100, 100}

// atLeast gives the first of r's levels their floors.
func (r Row) atLeast(floors ...floor) Row {
	for i, f := range floors {
		r.Levels[i].floor = f
	}
	return r
}

// rising returns a level for each strength, which format describes.
func (n trials) rising(format string, at func(strength int) []transform.Transform, strengths ...int) (levels []Level) {
	for _, strength := range strengths {
		levels = append(levels, n.level(fmt.Sprintf(format, strength), at(strength)...))
	}
	return levels
}

func (n trials) level(strength string, transforms ...transform.Transform) Level {
	return Level{Strength: strength, Plain: n.plain, Keyed: n.keyed, transforms: transforms}
}

// Rows returns the whole evaluation.
// Each disguise is tried on both forms of graph. The attacks are on the graph
// itself, which is the same in both.
func Rows() (rows []Row) {
	for _, r := range slices.Concat(disguises(), garbled()) {
		running := Row{Name: r.Name + ", running", Levels: slices.Clone(r.Levels), Listed: r.Listed && r.runningFloors == nil}
		for i := range running.Levels {
			running.Levels[i].Running = true
		}
		rows = append(rows, r, running.atLeast(r.runningFloors...))
	}
	return append(rows, attacks()...)
}

// Limit returns r with at most n plain trials, and one keyed, at each level.
func (r Row) Limit(n int) Row {
	r.Levels = slices.Clone(r.Levels)
	for i, l := range r.Levels {
		r.Levels[i].Plain, r.Levels[i].Keyed = min(l.Plain, n), min(l.Keyed, 1)
	}
	return r
}

// NeedsGarble reports whether r runs garble, which must be on the PATH.
func (r Row) NeedsGarble() bool { return r.Levels[0].toolchain.garble }
