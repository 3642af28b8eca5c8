package resilience

import (
	"fmt"

	tr "github.com/gowm/gowm/internal/testkit/transform"
)

func disguises() []Row {
	n := trials{plain: 68, keyed: 2} // three levels make 204
	flow := func(passes ...tr.Pass) []tr.Transform { return []tr.Transform{tr.Flow(passes...)} }
	pass := func(p func(int) tr.Pass) func(int) []tr.Transform {
		return func(percent int) []tr.Transform { return flow(p(percent)) }
	}
	flatten := func(d tr.Dispatcher) []Level {
		return []Level{
			n.level("dense states", tr.Flow(tr.Flatten(d, 1))),
			n.level("sparse states", tr.Flow(tr.Flatten(d, 1<<18))),
			n.level("sparse, split, junk", tr.Flow(tr.Split(50), tr.JunkJumps(50), tr.Flatten(d, 1<<18))),
		}
	}
	var covered []Level
	for _, mode := range []string{"set", "count", "atomic"} {
		covered = append(covered, Level{Strength: mode, Plain: n.plain, Keyed: n.keyed, toolchain: toolchain{cover: mode}})
	}

	rows := []Row{
		{Name: "rename", Levels: []Level{trials{3 * n.plain, 3 * n.keyed}.level("every name", tr.Rename)}},
		{Name: "reformat", Levels: n.rising("%d%% of lines joined", only(tr.Reformat), 0, 50, 100)},
		{Name: "move functions", Levels: n.rising("files: %d", only(tr.Move), 1, 3, 6)},
		{Name: "inline", Levels: []Level{trials{3 * n.plain, 3 * n.keyed}.level("into the caller", tr.Inline(0))}},
		// With no guard between them, three loops and a graph of under 16 bits look like one larger graph.
		{Name: "inline into loops", Levels: n.rising("%d deep", only(tr.Inline), 1, 2, 3), runningFloors: []floor{readInFull, readInFull, {50, 100}}},
		{Name: "negate tests", Levels: n.rising("%d%%", pass(tr.Negate), 10, 50, 100)},
		{Name: "split and reorder", Levels: n.rising("%d%%", func(percent int) []tr.Transform {
			return flow(tr.Split(percent), tr.Shuffle(percent))
		}, 10, 50, 100)},
		{Name: "junk jumps", Levels: n.rising("%d%%", pass(tr.JunkJumps), 20, 100, 400)},
		{Name: "bogus diamonds", Levels: n.rising("%d%%", pass(tr.Diamonds), 10, 50, 200)},
		{Name: "bogus skips", Levels: n.rising("%d%%", pass(tr.Skips), 10, 50, 200)},
		{Name: "one-block loops", Levels: n.rising("%d%%", pass(tr.Loops), 10, 50, 200)},
		{Name: "coverage", Levels: covered},
		{Name: "flatten by switch", Levels: flatten(tr.Switch)},
		{Name: "flatten by if", Levels: flatten(tr.IfChain)},
	}
	for i := range rows {
		rows[i].Listed = true
	}

	n = trials{plain: 34, keyed: 2}
	return append(rows,
		Row{Name: "skips then reorder", Levels: n.rising("%d%%", func(percent int) []tr.Transform {
			return flow(tr.Skips(percent), tr.Negate(50), tr.Shuffle(100))
		}, 10, 50, 200)}.atLeast(floor{85, 100}, floor{85, 100}, floor{85, 100}),
		Row{Name: "all at once", Levels: n.rising("%d%% of each", func(percent int) []tr.Transform {
			return []tr.Transform{
				tr.Flow(tr.Skips(percent), tr.Diamonds(percent), tr.Loops(percent), tr.JunkJumps(percent),
					tr.Split(percent), tr.Negate(percent), tr.Flatten(tr.Switch, 1<<18)),
				tr.Rename, tr.Move(3), tr.Reformat(percent),
			}
		}, 10, 50)}.atLeast(floor{plain: 60}, floor{plain: 6}),
	)
}

func only(t func(int) tr.Transform) func(int) []tr.Transform {
	return func(strength int) []tr.Transform { return []tr.Transform{t(strength)} }
}

func garbled() []Row {
	level := func(n trials, maxWidth int, strength, options string) Level {
		l := n.level(strength, tr.ForGarble(options))
		l.toolchain.garble, l.maxWidth = true, maxWidth
		return l
	}
	var listed []Level
	for _, count := range []int{4, 16, 64} {
		listed = append(listed, level(trials{8, 1}, 0, fmt.Sprint(count, " splits and jumps"),
			fmt.Sprintf("flatten_passes=1 block_splits=%d junk_jumps=%[1]d", count)))
	}
	// Each pass makes four times the blocks, so more passes get narrower marks.
	return []Row{
		{Name: "garble one pass", Levels: listed, Listed: true},
		Row{Name: "garble more passes", Levels: []Level{
			level(trials{20, 1}, 32, "2", "flatten_passes=2"),
			level(trials{20, 0}, 8, "3", "flatten_passes=3"),
		}}.atLeast(floor{plain: 50}),
		{Name: "garble hardening", Levels: []Level{
			level(trials{20, 1}, 32, "xor", "flatten_passes=1 flatten_hardening=xor"),
			level(trials{20, 1}, 32, "delegate_table", "flatten_passes=1 flatten_hardening=delegate_table"),
		}},
	}
}
