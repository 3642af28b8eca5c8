package main

import (
	"errors"
	"strings"
	"unicode"
)

// splitWords splits s at spaces that are not inside quotes.
func splitWords(s string) (words []string, err error) {
	var quote rune
	for _, word := range strings.FieldsFunc(s, func(r rune) bool {
		if r == quote {
			quote = 0
		} else if quote == 0 && (r == '"' || r == '\'') {
			quote = r
		}
		return quote == 0 && unicode.IsSpace(r)
	}) {
		words = append(words, strings.NewReplacer(`"`, "", `'`, "").Replace(word))
	}
	if quote != 0 {
		return nil, errors.New("-with has a quote that is not closed")
	}
	return words, nil
}
