package main

import (
	"strings"
	"testing"
)

func TestProgress(t *testing.T) {
	for width, want := range map[int]string{
		0:  "", // not a terminal
		30: "\rgowm: reading file 1: a\\x1b[2\r" + strings.Repeat(" ", 29) + "\r",
	} {
		var out strings.Builder
		p := progress{out: &out, width: width}
		p.show("a\x1b[2J/and/more")
		if p.clear(); out.String() != want {
			t.Errorf("width %d: got %q, want %q", width, &out, want)
		}
	}
}
