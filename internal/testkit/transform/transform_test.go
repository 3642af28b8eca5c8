package transform_test

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	tr "github.com/gowm/gowm/internal/testkit/transform"
)

// transformed returns the text of tally, with a mark of 23 nodes in Write.
// Package resilience checks that such programs build and behave.
func transformed(t *testing.T, seed uint64, transforms ...tr.Transform) string {
	t.Helper()
	p, err := tr.Load("../../../testdata/programs/tally")
	if err != nil {
		t.Fatal(err)
	}
	mark := tr.Insert(tr.Placement{Graph: marktest.RPG(big.NewInt(1234)), Host: "Write"})
	if err := p.Apply(rand.New(rand.NewPCG(seed, 0)), append([]tr.Transform{mark}, transforms...)...); err != nil {
		t.Fatal(err)
	}
	return strings.Join(p.Files("main"), "")
}

// A transform that did nothing would pass the evaluation with full marks.
func TestTransformsDoWhatTheySay(t *testing.T) {
	const tests = 24 // the guard and the nodes
	for name, c := range map[string]struct {
		transform tr.Transform
		text      string
		more      int // how many more times the text occurs
	}{
		"rename":      {tr.Rename, "heading(", -2},
		"reformat":    {tr.Reformat(0), "// Write prints", -1},
		"move":        {tr.Move(6), "package main", 2},
		"inline":      {tr.Inline(0), "Write(", -2},
		"into loops":  {tr.Inline(3), "for range", 3},
		"garble":      {tr.ForGarble("junk_jumps=1"), "\n//garble:controlflow junk_jumps=1\nfunc Write", 1},
		"diamonds":    {tr.Flow(tr.Diamonds(100)), "if ", tests},
		"skips":       {tr.Flow(tr.Skips(200)), "if ", 2 * tests},
		"loops":       {tr.Flow(tr.Loops(50)), "if ", tests / 2},
		"switch":      {tr.Flow(tr.Flatten(tr.Switch, 1)), "goto ", -23},
		"if chain":    {tr.Flow(tr.Flatten(tr.IfChain, 1)), "} else if ", tests + 1},
		"remove":      {tr.Remove(1), "if ", -tests},
		"crop":        {tr.Damage(1, tr.Crop(50)), "goto ", -12},
		"add edge":    {tr.Damage(1, tr.AddEdge), "goto ", 1},
		"delete edge": {tr.Damage(1, tr.DeleteEdge), "goto ", -1},
		"add node":    {tr.Damage(1, tr.AddNode), " = ", 1},
		"delete node": {tr.Damage(1, tr.DeleteNode), " = ", -1},
	} {
		if got := strings.Count(transformed(t, 1, c.transform), c.text) - strings.Count(transformed(t, 1), c.text); got != c.more {
			t.Errorf("%s: %q occurs %d more times, want %d", name, c.text, got, c.more)
		}
	}
}

func TestTheSeedDecides(t *testing.T) {
	for name, transform := range map[string]tr.Transform{
		"negate":   tr.Flow(tr.Negate(50)),
		"split":    tr.Flow(tr.Split(50)),
		"shuffle":  tr.Flow(tr.Shuffle(50)),
		"junk":     tr.Flow(tr.JunkJumps(50)),
		"flip":     tr.Damage(1, tr.FlipEdge),
		"retarget": tr.Damage(1, tr.RetargetEdge),
		"distort":  tr.Damage(1, tr.Distort(50)),
	} {
		first, again, other := transformed(t, 1, transform), transformed(t, 1, transform), transformed(t, 2, transform)
		if first != again {
			t.Errorf("%s: one seed gave two texts", name)
		}
		// Random names differ anyway, so only the lines that jump are compared.
		if jumpLines(first) == jumpLines(other) {
			t.Errorf("%s: two seeds gave the same jumps", name)
		}
	}
}

// jumpLines returns a picture of which lines of text jump, and which have labels.
func jumpLines(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		switch {
		case strings.HasPrefix(line, "goto "):
			b.WriteString(strings.TrimLeft(line, " abcdefghijklmnopqrstuvwxyz"))
		case strings.HasSuffix(line, ":\n"):
			b.WriteByte(':')
		default:
			b.WriteByte('.')
		}
	}
	return b.String()
}
