// Tally prints the most frequent words of a file, or of a verse if given none.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"example.com/tally/count"
	"example.com/tally/report"
)

const verse = `The cat sat on the mat, and the dog sat on the cat.
The mat, which had seen it all before, said nothing.`

func main() {
	top := flag.Int("top", 3, "how many words to show")
	flag.Parse()
	if err := run(flag.Arg(0), *top); err != nil {
		fmt.Fprintln(os.Stderr, "tally:", err)
		os.Exit(1)
	}
}

func run(path string, top int) error {
	var in io.Reader = strings.NewReader(verse)
	if path != "" {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		in = f
	}
	counts, err := count.Words(in)
	if err != nil {
		return err
	}
	return report.Write(os.Stdout, counts.Top(top), counts.Total())
}
