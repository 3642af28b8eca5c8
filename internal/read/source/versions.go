package source

import (
	"bytes"
	"regexp"
)

var (
	hunkHeader = regexp.MustCompile(`(?m)^@@ -\d`)
	lineNumber = regexp.MustCompile(`(?m)^[ \t]*\d+(?:[\t:|]| +\|?|\r?$)`)
)

// versions returns the source that src stands for: the two sides of a patch or
// of merge conflicts, or a listing without its numbers. No line moves.
func versions(src []byte) [][]byte {
	switch {
	case bytes.Contains(src, []byte("@@ -")) && hunkHeader.Match(src):
		return [][]byte{patchSide(src, '+'), patchSide(src, '-'), src} // it may only quote a patch
	case bytes.Contains(src, []byte("<<<<<<<")):
		return mergeSides(src)
	}
	head := src[:min(len(src), 4096)]
	if 2*len(lineNumber.FindAllIndex(head, -1)) > bytes.Count(head, []byte("\n")) {
		src = lineNumber.ReplaceAll(src, nil)
	}
	return [][]byte{src}
}

func patchSide(src []byte, sign byte) (side []byte) {
	for line := range bytes.Lines(src) {
		if (line[0] == ' ' || line[0] == sign) && !bytes.HasPrefix(line, []byte{sign, sign, sign, ' '}) {
			side = append(append(side, ' '), line[1:]...)
		} else {
			side = append(side, '\n')
		}
	}
	return side
}

func mergeSides(src []byte) [][]byte {
	sides := make([][]byte, 2)
	keep := [2]bool{true, true}
	for line := range bytes.Lines(src) {
		marker := true
		switch string(line[:min(7, len(line))]) {
		case "<<<<<<<":
			keep = [2]bool{true, false}
		case "|||||||":
			keep = [2]bool{false, false}
		case "=======":
			keep = [2]bool{false, true}
		case ">>>>>>>":
			keep = [2]bool{true, true}
		default:
			marker = false
		}
		for i := range sides {
			if keep[i] && !marker {
				sides[i] = append(sides[i], line...)
			} else {
				sides[i] = append(sides[i], '\n')
			}
		}
	}
	return sides
}
