package customers

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Database shells, PowerShell and spreadsheets put lines around a table that are
// no customer. Those that can mean nothing else are left out, and the others refused.

var (
	// decoration is PowerShell's type line, or a rule such as that under a header.
	// Both show that there is a header, so only a table may have them.
	decoration = regexp.MustCompile(`^#TYPE |^[-+ ─-╿]*(--|──)[-+ ─-╿]*$`)

	// rowCount is how psql and sqlcmd end a result, in any language: "(2 rows)",
	// "(2 row(s) affected)", "(2 Zeilen)".
	rowCount = regexp.MustCompile(`^\((\d+) ?\pL\D*\)$`)

	// totalLabel is a label with or without a figure, such as "Grand Total" and
	// "Count: 2", or a figure first, as in "2 rows selected."
	totalLabel = regexp.MustCompile(`(?i)^(sub-?|grand )?(totals?|totaa?le?|sum|summe|gesamt(ergebnis|summe)?|count|rows|records|итого|合[計计])` +
		`( result| g[eé]n[eé]ral| (of )?` + counted + `)?(:|[ :=(]+\d.*)?$|^\d+ ` + counted + `( (selected|affected|returned|in set).*)?\.?$`)
)

const (
	counted = `(row|record|result|customer|total)s?`
	isTotal = "looks like a row of totals; remove it, and any subtotals"
)

// dropCounts leaves out each count of rows that is right. A wrong one shows that
// a heading was taken for a customer, or that a customer was lost.
func dropCounts(entries []entry) (rest []entry) {
	above := 0 // entries since the last count
	for i, e := range entries {
		// Below values that are not numbers, a bare figure can be a count too.
		if i == len(entries)-1 && above > 1 && e.text == strconv.Itoa(above) && strings.Trim(entries[i-1].text, "0123456789") != "" {
			e.err = fmt.Errorf("%q looks like a count of the values above it; remove it, or if it is a customer, move it up", e.text)
		}
		count := rowCount.FindStringSubmatch(e.text)
		if count == nil {
			rest, above = append(rest, e), above+1
			continue
		}
		if count[1] != strconv.Itoa(above) {
			e.err = fmt.Errorf("%q is not the number of values above it, which is %d; if the first is a heading, name it with -column, and otherwise look for an empty value", e.text, above)
			rest = append(rest, e)
		}
		above = 0
	}
	return rest
}
