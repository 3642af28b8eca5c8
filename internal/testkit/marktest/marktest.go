// Package marktest writes marks by hand, with none of the embedder's code, for
// the tests of the readers.
package marktest

import (
	"fmt"
	"math/big"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/gowm/gowm/cfg"
	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/recognize"
	"github.com/gowm/gowm/mark"
)

// RPG returns the graph of w as a plain mark has it, at least four bits wide.
func RPG(w *big.Int) codec.RPG {
	g, err := codec.Encode(w, max(w.BitLen(), 4))
	if err != nil {
		panic(err)
	}
	return g
}

// Text returns a statement that holds the plain mark of w. It belongs at the
// top of a function with an integer parameter n.
func Text(w *big.Int) string { return Graph(RPG(w)) }

// Graph is [Text] for any graph.
func Graph(g codec.RPG) string {
	var b strings.Builder
	b.WriteString("if x := uint32(n); x*x&3 == 2 {\n")
	for v := len(g) + 1; v >= 1; v-- {
		if slices.Contains(g, v) {
			fmt.Fprintf(&b, "L%d:\n", v)
		}
		fmt.Fprintf(&b, "x = x*%d + %d\n", 101+2*v, v)
		if v <= len(g) {
			fmt.Fprintf(&b, "if x>>%d&15 == %d {\ngoto L%d\n}\n", 5+v%11, v%16, g[v-1])
		}
	}
	return b.String() + "}\n"
}

// Has reports whether g holds an exact reading of w.
func Has(g *cfg.Graph, w *big.Int) bool {
	for _, c := range cfg.Locate(g) {
		for _, r := range codec.ReadJumps(recognize.Jumps(c)) {
			if len(r.Edits) == 0 && r.Value.Cmp(w) == 0 {
				return true
			}
		}
	}
	return false
}

// Long reports whether the long tests were asked for, as "make long" does.
func Long() bool { return os.Getenv("GOWM_LONG") != "" }

// Scale returns the size of a test, by [Long].
func Scale(quick, long int) int {
	if Long() {
		return long
	}
	return quick
}

// Allocated returns how many bytes f allocates.
func Allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// Key returns one of a few fixed keys, so that no test depends on chance.
func Key(n int) *mark.Key {
	key, err := mark.ParseKey([]byte(keys[n]))
	if err != nil {
		panic(err)
	}
	return key
}

var keys = []string{
	"GOWM-KEY-1-JBWTFZ7LLJK46GDDPKPOCX5D2IQDC73TWUX6EW34CGMFUEIDSEYXJS47",
	"GOWM-KEY-1-FAVO5LBH6LIDH5MQ4KLFPOA2U6BWGMEJW6MVZJ44JJEQOGQQZV5JRUKP",
	"GOWM-KEY-1-OYNZQZZMLYXCR2TWJJPRKOVMFO77R5QKDA4E6FU7UQB3CBWUSG7OUDSW",
}
