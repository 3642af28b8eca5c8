package customers

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/gowm/gowm/internal/text"
)

// otherFormats are what gets saved in place of a list, by how the file starts.
var otherFormats = []struct {
	start *regexp.Regexp
	name  string
}{
	{regexp.MustCompile(`^PK\x03\x04`), "a workbook (.xlsx, .ods) or another zip file"},
	{regexp.MustCompile(`^..\x11.\x1a`), "an .xls workbook, or one with a password"}, // D0 CF 11 E0 A1 B1 1A
	{regexp.MustCompile(`^%PDF-`), "a PDF document"},
	{regexp.MustCompile(`^\{\\rtf`), "rich text"},
	{regexp.MustCompile(`^\s*<(\?xml|!|(?i:html|table))`), "HTML or XML"},
	{regexp.MustCompile(`^\s*(\[\s*[{"]|\{\s*")`), "JSON"},
	{regexp.MustCompile(`^-\[ RECORD`), "in psql's expanded form"},
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode returns the text of a list, with LF for every line end. Bytes of a
// legacy code page stay, since they do no harm outside the values.
func decode(data []byte) (string, error) {
	content := lineEnds.Replace(string(text.DecodeUnicode(data)))
	content = strings.ReplaceAll(content, "\n"+text.BOM, "\n") // each of several joined files has its own
	// A key must be neither quoted in an error nor taken for a customer's value.
	if text.HoldsKey(content) {
		return "", errors.New("the list holds a key; give the key's file to -key, and the list of customers to -each")
	}
	for _, format := range otherFormats {
		if format.start.MatchString(content) {
			return "", fmt.Errorf("the list is %s; save it as CSV UTF-8, or as plain text", format.name)
		}
	}
	if strings.Contains(content, "\x00") {
		return "", errors.New("the list has NUL bytes, so it is not text in UTF-8 or UTF-16 throughout; save it as UTF-8")
	}
	return content, nil
}

// fold gives one result for texts that differ only in letter case or Unicode
// form. This is the Unicode Standard's canonical caseless match.
func fold(s string) string {
	return norm.NFD.String(cases.Fold().String(norm.NFD.String(s)))
}
