// Package advice lets an error name the option that would mend it.
//
// A Go programmer and a user of the command know one option by two names:
// embed.Options.Func, and -func. An error that [Errorf] makes holds the option
// itself, and so can be worded for either.
package advice

import (
	"fmt"
	"slices"
	"strings"
)

// An Option is something that the caller of a library can set or call.
type Option struct {
	inGo      string
	inCommand string
}

// The options that errors name.
var (
	File    = Option{"embed.Options.File", "-file"}
	Func    = Option{"embed.Options.Func", "-func"}
	Replace = Option{"embed.Options.Replace", "-replace"}
	Key     = Option{"embed.Options.Key", "-key"}
	Master  = Option{"embed.Builder.Master", "'gowm build -blank'"}
)

// String returns the name by which a Go programmer knows o.
func (o Option) String() string { return o.inGo }

// An advisingError is an error whose message may name options.
type advisingError struct {
	error // as a Go programmer reads it

	format string
	args   []any // as fmt takes them
}

// Errorf is [fmt.Errorf] for a message that has an [Option] among its arguments.
func Errorf(format string, args ...any) error {
	return &advisingError{error: fmt.Errorf(format, args...), format: format, args: args}
}

func (e *advisingError) Unwrap() error { return e.error }

// forCommand formats the message again, with flags for options.
func (e *advisingError) forCommand() string {
	args := slices.Clone(e.args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Option:
			args[i] = arg.inCommand
		case error:
			args[i] = fmt.Errorf("%s", ForCommand(arg))
		}
	}
	return fmt.Errorf(e.format, args...).Error()
}

// ForCommand returns the message of err as a user of the command should read it.
// Only an [Option] changes: a path or a value that looks like one stays as it is.
func ForCommand(err error) string {
	var causes []error
	switch err := err.(type) {
	case *advisingError:
		return err.forCommand()
	case interface{ Unwrap() error }:
		causes = []error{err.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = err.Unwrap()
	}

	// An error that wraps others has their messages inside its own.
	message := err.Error()
	for _, cause := range causes {
		if cause != nil {
			message = strings.Replace(message, cause.Error(), ForCommand(cause), 1)
		}
	}
	return message
}
