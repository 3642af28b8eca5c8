package gocmd

import (
	"slices"
	"testing"
)

// The lists of flags stand in for the go command, so they must agree with it.
func TestListedFlagsAgreeWithGo(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range append(FlagNames(), "nonsense", "count") {
		if asked := askKind(name); asked != KindOf(name) || (asked == Unknown) == slices.Contains(FlagNames(), name) {
			t.Errorf("-%s is listed as kind %d, and go says %d", name, KindOf(name), asked)
		}
	}
}

func TestParseGOFLAGS(t *testing.T) {
	got, err := parseGOFLAGS(" -race\t'-ldflags=-s -w' -count=1 \"-tags=a b\" --o=it's ")
	if want := (Flags{"-race", "-ldflags=-s -w", "-tags=a b", "--o=it's"}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}
