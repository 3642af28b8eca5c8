// Package report lays out counts as a table with bars.
package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"example.com/tally/count"
)

// Write prints a row for each entry, with its share of total.
func Write(w io.Writer, entries []count.Entry, total int) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, heading(len(entries), total))
	for _, e := range entries {
		fmt.Fprintf(table, "%s\t%d\t%s\n", e.Word, e.N, bar(e.N, total))
	}
	return table.Flush()
}

func heading(shown, total int) string {
	if shown == 0 {
		return fmt.Sprintf("nothing to show of %d words", total)
	}
	return fmt.Sprintf("the top %d of %d words", shown, total)
}

func bar(n, total int) string {
	const width = 40
	return strings.Repeat("#", (n*width+total-1)/total)
}
