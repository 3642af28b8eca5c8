package stamp

import (
	"context"

	"github.com/gowm/gowm/cfg"
	reader "github.com/gowm/gowm/internal/read/machine"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/internal/scheme"
	"github.com/gowm/gowm/mark"
)

// Marks returns the values of the keyed marks that b holds under key, before any blank
// is filled. They come from source that was marked, and would be in every copy.
func (b *Binary) Marks(key *mark.Key) ([]mark.Value, error) {
	keys := []*mark.Key{key}
	collector := recognize.Collector{Keys: keys}
	visit := func(g *cfg.Graph, unflattened bool) { collector.Visit("", g, unflattened) }
	if err := reader.New(b.program).Graphs(context.Background(), visit); err != nil {
		return nil, err
	}
	sightings, err := collector.Finish()
	if err != nil {
		return nil, err
	}

	var readings []scheme.Reading
	for _, s := range sightings {
		readings = append(readings, s.Reading)
	}
	var values []mark.Value
	for _, joined := range scheme.Join(readings, keys) {
		if joined.Key != nil && joined.Value != nil {
			values = append(values, *joined.Value)
		}
	}
	return values, nil
}
