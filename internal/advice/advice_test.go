package advice_test

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"

	"github.com/gowm/gowm/internal/advice"
)

func TestWording(t *testing.T) {
	needsKey := advice.Errorf("set %s", advice.Key)
	tests := []struct {
		err             error
		inGo, inCommand string
	}{
		{needsKey, "set embed.Options.Key", "set -key"},
		{fmt.Errorf("app: %w", needsKey), "app: set embed.Options.Key", "app: set -key"},
		{errors.Join(fs.ErrExist, needsKey), "file already exists\nset embed.Options.Key", "file already exists\nset -key"},
		{advice.Errorf("use %s, or %w", advice.Func, needsKey), "use embed.Options.Func, or set embed.Options.Key", "use -func, or set -key"},

		// What the user typed is not advice, whatever it looks like.
		{errors.New("no file embed.Options.Key"), "no file embed.Options.Key", "no file embed.Options.Key"},
		{advice.Errorf("%s: use %s", "embed.Options.File", advice.File), "embed.Options.File: use embed.Options.File", "embed.Options.File: use -file"},
	}
	for _, tt := range tests {
		if got := tt.err.Error(); got != tt.inGo {
			t.Errorf("Error = %q, want %q", got, tt.inGo)
		}
		if got := advice.ForCommand(tt.err); got != tt.inCommand {
			t.Errorf("ForCommand = %q, want %q", got, tt.inCommand)
		}
	}
}

func TestCauseIsKept(t *testing.T) {
	err := advice.Errorf("use %s: %w", advice.Replace, fs.ErrExist)
	if !errors.Is(err, fs.ErrExist) {
		t.Errorf("%v does not wrap its cause", err)
	}
}
