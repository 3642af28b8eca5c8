package customers

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/gowm/gowm/internal/text"
	"github.com/gowm/gowm/mark"
)

const keepAsText = "format the column as Text, and enter the values again"

// accidents are texts that nobody means as a customer's value.
var accidents = []struct {
	pattern *regexp.Regexp
	message string
}{
	{regexp.MustCompile(`^\d([.,]\d+)?[Ee]\+\d+$`), "is a number that a spreadsheet has rounded; " + keepAsText},
	{regexp.MustCompile(`^(\d\d?-` + month + `|` + month + `-\d\d)$`), "is a value that a spreadsheet has made a date; " + keepAsText},
	{regexp.MustCompile(`^#[A-Z/0]+[!?]$|^#N/A$|^(NULL|NaN|N/A)$`), "stands for an error or a missing value; mend the cell"},
	{regexp.MustCompile(`^=|^'[^']*$`), "starts with a spreadsheet's sign for a formula or a text; write the value alone"},
	{totalLabel, isTotal},
	{regexp.MustCompile(`^#TYPE `), "is PowerShell's line above a header; name the column with -column"},
	{regexp.MustCompile(`^(SET|BEGIN|COMMIT|(COPY|SELECT) \d+|Time: .* ms.*|[A-Z][a-z ]+ is \w+\.|Changed .* to .*\.)$`), "is a message from a database's shell; remove it"},
	{regexp.MustCompile(`^\((blank|empty)\)$`), "stands for a missing value in a pivot table; remove it"},
	{regexp.MustCompile(`^(Inc|Ltd|LLC|Corp|Co|Jr)\.?$`), "looks like the end of a name with a comma in it; put the whole name in double quotes"},
	{regexp.MustCompile(`^(#|//) `), "looks like a comment, and a list has none; remove it"},
	{regexp.MustCompile(`^[\pP ]+$`), "is only punctuation; write the customer's value, or remove the line"},
	{regexp.MustCompile(`[?\x{fffd}]`), "has the sign for a letter that was lost in saving; write it again, and save the list as UTF-8"},
}

const month = `(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)`

// parseValue checks a normalised cell. If the file is not UTF-8 throughout, only
// ASCII in it has a sure meaning.
func parseValue(s string, isUTF8 bool) (mark.Value, error) {
	if !isUTF8 && !isASCII(s) {
		return mark.Value{}, fmt.Errorf("%q is not ASCII, and the list is not UTF-8 and does not name its code page; save the list as UTF-8 (in Excel, CSV UTF-8)", s)
	}
	if meant, ok := undoDoubleEncoding(s); ok {
		return mark.Value{}, fmt.Errorf("%q looks like %q read in the wrong code page; write it again", s, meant)
	}
	if oddity := Oddity(s); oddity != "" {
		return mark.Value{}, fmt.Errorf("%q %s; write it again", s, oddity)
	}
	for _, a := range accidents {
		if a.pattern.MatchString(s) {
			return mark.Value{}, fmt.Errorf("%q %s", s, a.message)
		}
	}
	v, err := mark.Text(s)
	if err != nil {
		return mark.Value{}, fmt.Errorf("%.40q: %w; use a shorter id, such as a customer's number", s, err)
	}
	return v, nil
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII })
}

// undoDoubleEncoding turns "MÃ¼ller" into "Müller". Excel makes the first of
// the second when it opens UTF-8 that has no byte-order mark. Few first
// letters count, since the bytes of "JOSÉ’S" also happen to be UTF-8.
func undoDoubleEncoding(s string) (meant string, ok bool) {
	meant, err := charmap.Windows1252.NewEncoder().String(s)
	return meant, err == nil && utf8.ValidString(meant) && strings.ContainsAny(s, "ÂÃÄÅÎÐÑâãäåæçèé")
}

// Oddity says what a text has that its reader would not see, in words that
// follow the text: "ends with a space". It returns "" if there is nothing.
func Oddity(s string) string {
	for _, r := range s {
		switch {
		case string(r) == text.BOM:
			return "has a byte-order mark"
		case r == '\n' || r == '\r':
			return "has a line break"
		case unicode.IsControl(r):
			return fmt.Sprintf("has the control character %U", r)
		case !unicode.IsPrint(r) || unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector):
			return fmt.Sprintf("has the invisible character %U", r)
		}
	}
	switch {
	case strings.HasPrefix(s, " "):
		return "starts with a space"
	case strings.HasSuffix(s, " "):
		return "ends with a space"
	}
	return ""
}
