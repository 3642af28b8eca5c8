package report

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/text"
)

// html/template takes care of markup. These functions deal with the rest:
// characters that hide or reorder text, length, and keys.

const (
	maxName = 300
	maxCode = 240
)

// A key may be in the suspect itself, on a line next to a mark.
var keyPattern = regexp.MustCompile(`(?i)GOWM-KEY-\d+-[a-z0-9]+`)

func withoutKeys(s string) string { return keyPattern.ReplaceAllString(s, "[a gowm key]") }

// name makes a name or a message safe to show. Both ends of a path matter, so a
// long one loses its middle.
func name(s string) string {
	r := []rune(text.Escape(withoutKeys(s)))
	if len(r) <= maxName {
		return string(r)
	}
	return fmt.Sprintf("%s[… %d characters …]%s", string(r[:maxName/2]), len(r)-maxName, string(r[len(r)-maxName/2:]))
}

// code makes a line of code safe to show, and cuts off the end of a long one.
func code(s string) string {
	r := []rune(text.Escape(strings.ReplaceAll(withoutKeys(s), "\t", "  ")))
	if len(r) <= maxCode {
		return string(r)
	}
	return fmt.Sprintf("%s[… %d more characters]", string(r[:maxCode]), len(r)-maxCode)
}

// value returns what a finding says, or "" for a trace. A text is quoted, as
// the text "12" is not the number 12.
func value(f extract.Finding) string {
	if f.Text != "" {
		return strconv.Quote(f.Text)
	}
	return name(f.W)
}

var plainWord = regexp.MustCompile(`^[\w./:@%+,-][\w./:@%+,=-]*$`)

// shell returns a command as a POSIX shell takes it. It is never cut.
func shell(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = cmp.Or(plainWord.FindString(withoutKeys(word)), shellQuote(withoutKeys(word)))
	}
	return strings.Join(quoted, " ")
}

func shellQuote(word string) string {
	if text.Escape(word) == word {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	// What cannot be printed cannot be copied from a page, so it is spelt out.
	var b strings.Builder
	for _, c := range []byte(word) {
		if c < ' ' || c > '~' || c == '\'' || c == '\\' {
			fmt.Fprintf(&b, `\%03o`, c)
		} else {
			b.WriteByte(c)
		}
	}
	return "$'" + b.String() + "'"
}
