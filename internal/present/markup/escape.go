package markup

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/gowm/gowm/internal/text"
)

// html/template takes care of markup. These functions deal with the rest:
// characters that hide or reorder text, length, and keys.

// The most characters that are shown of a name, and of a line of code.
const (
	MaxName = 300
	MaxCode = 240
)

// A key may be in the suspect itself, on a line next to a mark.
var keyPattern = regexp.MustCompile(`(?i)GOWM-KEY-\d+-[a-z0-9]+`)

func withoutKeys(s string) string { return keyPattern.ReplaceAllString(s, "[a gowm key]") }

// Name makes a name or a message safe to show. Both ends of a path matter, so a
// long one loses its middle.
func Name(s string) string {
	r := []rune(text.Escape(withoutKeys(s)))
	if len(r) <= MaxName {
		return string(r)
	}
	return fmt.Sprintf("%s[… %d characters …]%s", string(r[:MaxName/2]), len(r)-MaxName, string(r[len(r)-MaxName/2:]))
}

// Code makes a line of code safe to show, and cuts off the end of a long one.
func Code(s string) string {
	r := []rune(text.Escape(strings.ReplaceAll(withoutKeys(s), "\t", "  ")))
	if len(r) <= MaxCode {
		return string(r)
	}
	return fmt.Sprintf("%s[… %d more characters]", string(r[:MaxCode]), len(r)-MaxCode)
}

var plainWord = regexp.MustCompile(`^[\w./:@%+,-][\w./:@%+,=-]*$`)

// Shell returns a command as a POSIX shell takes it. It is never cut.
func Shell(words []string) string {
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
