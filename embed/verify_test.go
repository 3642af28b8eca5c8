package embed

import (
	"os"
	"testing"

	"github.com/gowm/gowm/extract"
)

func TestASkippedFunctionExcusesNothing(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	result := &extract.Result{Skipped: []extract.Skip{{Path: self, Reason: "a function is too large"}}}
	if why, err := whyUnreadable(self, result); why != "" || err != nil {
		t.Errorf("a program that gowm can read is excused: %q, %v", why, err)
	}
}
