package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/gowm/gowm/internal/text"
)

// printLines prints results, in which nothing is trusted.
func printLines(lines []string) error {
	w := bufio.NewWriter(os.Stdout)
	for _, line := range lines {
		fmt.Fprintln(w, text.Escape(line))
	}
	return w.Flush()
}

// printJSON also escapes the control characters that JSON allows in a string.
func printJSON[T any](v T) error {
	var b strings.Builder
	enc := json.NewEncoder(&b)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	if err := enc.Encode(v); err != nil {
		return err
	}
	w := bufio.NewWriter(os.Stdout)
	for _, r := range b.String() {
		if r == '\n' || strconv.IsPrint(r) {
			w.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(w, `\u%04x`, unit)
		}
	}
	return w.Flush()
}

// orEmpty makes a nil list [] in JSON, not null.
func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

// A reasonList gathers names under the reason that they share, so that each reason
// is printed once. The zero value is empty.
type reasonList struct {
	reasons []string // in the order in which they first came
	names   map[string][]string
}

func (l *reasonList) add(name, reason string) {
	if l.names == nil {
		l.names = map[string][]string{}
	}
	if l.names[reason] == nil {
		l.reasons = append(l.reasons, reason)
	}
	l.names[reason] = append(l.names[reason], name)
}

// lines returns a line for each reason. The format is given some of its names, and then the reason.
func (l *reasonList) lines(format string) []string {
	var lines []string
	for _, reason := range l.reasons {
		lines = append(lines, fmt.Sprintf(format, text.Some(l.names[reason]), reason))
	}
	return lines
}
