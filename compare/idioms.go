package compare

import (
	_ "embed"

	"github.com/gowm/gowm/internal/overlap"
	"github.com/gowm/gowm/internal/shape"
)

// idiomSource has the idioms that are too long for a weight to tell them from a copy.
//
//go:embed idioms.txt
var idiomSource []byte

// subtractIdioms takes those idioms out of pairs, as if they were in a reference.
func subtractIdioms(pairs []*pair) {
	var idioms [][]*overlap.Code
	for _, fn := range longFunctions(shape.Read(idiomSource)) {
		idioms = append(idioms, []*overlap.Code{overlap.NewCode(idiomSource, fn)})
	}
	index := overlap.NewIndex(idioms)
	for _, p := range pairs {
		for _, candidate := range index.Candidates(p.suspect.code) {
			if found, ok := overlap.Find(p.suspect.code, idioms[candidate.Group][0], knownWeight); ok {
				p.markKnown(found.Runs)
			}
		}
		p.dropKnown()
	}
}
