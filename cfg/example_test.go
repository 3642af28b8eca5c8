package cfg_test

import (
	"fmt"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
)

// A reader adds blocks, and the codec reads the chains that Locate finds.
func Example() {
	var g cfg.Graph
	g.Add(0, 1) // the header
	for block, back := range []int32{0, 1, 2, 0, 0, 3, 6, 2, 2} {
		g.Add(0, back, int32(block)+2)
	}
	g.Add(0) // the footer

	for _, chain := range cfg.Locate(&g) {
		var jumps []codec.Jump
		for _, b := range chain.Branches {
			jumps = append(jumps, codec.Jump{From: b.From, To: b.To})
		}
		fmt.Println(codec.ReadJumps(jumps)[0].Value)
	}
	// Output: 12
}
