package resilience

import (
	"fmt"
	"slices"

	tr "github.com/gowm/gowm/internal/testkit/transform"
)

func attacks() []Row {
	n := trials{plain: 34, keyed: 3}
	everywhere := func(edit func(int) tr.Edit) func(int) []tr.Transform {
		return only(func(percent int) tr.Transform { return tr.Damage(tr.Every, edit(percent)) })
	}
	removals := trials{keyed: 3}.rising("%d", only(tr.Remove), 1, 3, 4, 6)
	removals[0].Plain = n.plain // a plain trial has only one graph

	return []Row{
		Row{Name: "add plain marks", Levels: []Level{
			{Strength: "1", Plain: n.plain, Keyed: n.keyed, addPlain: 1},
			{Strength: "8", Plain: n.plain, Keyed: n.keyed, addPlain: 8},
		}}.atLeast(readInFull, readInFull),
		// Each of these trials costs as much as a keyed one, or more.
		Row{Name: "add marks under other keys", Levels: []Level{
			{Strength: "1", Plain: 3, Keyed: 2, addKeyed: 1},
			{Strength: "2", Plain: 3, Keyed: 2, addKeyed: 2},
		}}.atLeast(readInFull, readInFull),
		Row{Name: "remove graphs", Levels: removals}.atLeast(floor{keyed: 100}, floor{keyed: 100}),
		Row{Name: "crop", Levels: n.rising("%d%% of each graph", everywhere(tr.Crop), 10, 30, 60)}.atLeast(floor{keyed: 100}),
		Row{Name: "distort", Levels: n.rising("%d%% of each graph", everywhere(tr.Distort), 2, 10, 50)}.atLeast(floor{plain: 10}),
		edits("flip edges", tr.FlipEdge),
		edits("retarget edges", tr.RetargetEdge),
		edits("add edges", tr.AddEdge),
		edits("delete edges", tr.DeleteEdge),
		edits("add nodes", tr.AddNode),
		edits("delete nodes", tr.DeleteNode),
	}
}

func edits(name string, edit tr.Edit) Row {
	level := func(n trials, count, graphs int, where string) Level {
		l := n.level(fmt.Sprint(count, " in ", where), tr.Damage(graphs, slices.Repeat([]tr.Edit{edit}, count)...))
		l.OneEdit = count == 1
		return l
	}
	return Row{Name: name, Levels: []Level{
		level(trials{204, 6}, 1, tr.Every, "each graph"),
		level(trials{34, 3}, 2, tr.Every, "each graph"),
		level(trials{34, 3}, 6, tr.Every, "each graph"),
		level(trials{0, 2}, 24, 1, "one piece"),
	}}.atLeast(floor{plain: 15}, floor{}, floor{}, floor{keyed: 100})
}
