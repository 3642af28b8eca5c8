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
