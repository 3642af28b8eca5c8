// Gowm hides a number in the control flow of a Go program, and reads it back
// from source or from a binary.
//
// Usage:
//
//	gowm embed -w 12 ./pkg
//	gowm build -key vendor.key -text acme-0042 -o app .
//	gowm extract -key vendor.key app
//
// Run "gowm help" for the commands, and "gowm help extract" for one of them.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/gowm/gowm/internal/advice"
	"github.com/gowm/gowm/internal/text"
)

// Exit codes, as grep has them.
const (
	exitDone     = 0
	exitNotFound = 1
	exitFailed   = 2
)

var (
	errNotFound = errors.New("no mark found")

	// errReported ends a command that has already said why it failed.
	errReported = errors.New("failed")
)

func main() { os.Exit(exitCode(run(os.Args[1:]))) }

func exitCode(err error) int {
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errNotFound):
		return exitNotFound
	case errors.Is(err, context.Canceled):
		say("interrupted")
	case !errors.Is(err, errReported):
		message := strings.ReplaceAll(advice.ForCommand(err), "\t", "    ")
		sayLines(strings.Split(message, "\n"))
	}
	return exitFailed
}

// say prints a message of one line, in which nothing is trusted.
func say(message string) { sayLines([]string{message}) }

// sayLines prints a message on standard error. Every message goes through here,
// so that none can hold a key or a control character.
func sayLines(lines []string) {
	var safe []string
	for _, line := range lines {
		safe = append(safe, text.Escape(text.HideKeys(line)))
	}
	fmt.Fprintln(os.Stderr, "gowm: "+strings.Join(safe, "\n"))
}
