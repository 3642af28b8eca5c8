package compare

import (
	"strings"
	"testing"
)

func TestWhichNamesAreAFinding(t *testing.T) {
	common := commonNames{}
	for name := range strings.FieldsSeq("New Parse Time.String Time.MarshalText Time.UnmarshalText Rows.Scan Null.Value List.Len Heap.Less Heap.Swap Heap.Push Heap.Pop") {
		common.add(name)
	}
	const identifier = "New Parse FromBytes ID.Variant ID.String ID.MarshalText ID.UnmarshalText ID.Scan ID.Value"
	tests := []struct {
		name, names string
		onSameLines bool
		want        string
	}{
		{"what an interface dictates", "queue.Len queue.Less queue.Swap queue.Push queue.Pop", false, "nothing"},
		{"two libraries for one job", identifier, false, "nothing"},
		{"the same library", identifier, true, "shared"},
		{"three private names", "addRoute countParams node.reorder", false, "candidate"},
		{"four", "addRoute countParams node.reorder findWildcard", false, "shared"},
		{"what Go has, even line for line", "New Parse Time.String Rows.Scan List.Len", true, "nothing"},
	}
	for _, test := range tests {
		n := namesake{dense: strings.Fields(test.names), onSameLine: map[string]bool{}}
		for _, name := range n.dense {
			n.pairs = append(n.pairs, Pair{Suspect: Place{Function: name}})
			n.onSameLine[name] = test.onSameLines
		}
		got := "shared"
		switch pairs := n.judge(common); {
		case len(pairs) == 0:
			got = "nothing"
		case pairs[0].Reason != "":
			got = "candidate"
		}
		if got != test.want {
			t.Errorf("%s: got %s, want %s", test.name, got, test.want)
		}
	}
}
