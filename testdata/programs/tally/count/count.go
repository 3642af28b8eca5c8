// Package count counts the words of a text.
package count

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// Counts says how often each word occurs.
type Counts map[string]int

// Words counts the words that r holds, whatever their case.
func Words(r io.Reader) (Counts, error) {
	counts := Counts{}
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		for _, word := range split(lines.Text()) {
			counts[word]++
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("counting words: %w", err)
	}
	return counts, nil
}

func split(line string) []string {
	return strings.FieldsFunc(strings.ToLower(line), func(r rune) bool {
		return !unicode.IsLetter(r) && r != '\''
	})
}

// Total returns the number of words.
func (c Counts) Total() int {
	total := 0
	for _, n := range c {
		total += n
	}
	return total
}
