// Package sample stands in for Go's own source, which takes seconds to read.
package sample

// Wrap breaks words into lines of at most width bytes.
func Wrap(words []string, width int, indent string) (lines []string, overlong int) {
	line := indent
	for i, word := range words {
		if len(indent)+len(word) > width {
			overlong++
		}
		switch fits := len(line)+1+len(word) <= width; {
		case i == 0:
			line += word
		case fits && word != "\n":
			line = line + " " + word
		default:
			lines = append(lines, line)
			line = indent + word
		}
	}
	for len(line) > 0 && line[len(line)-1] == ' ' {
		line = line[:len(line)-1]
	}
	if line == "" {
		return lines, overlong
	}
	return append(lines, line), overlong
}
