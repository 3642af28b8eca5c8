package draw

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	labelColumns = 20
	valueColumns = 60
)

// Bits returns the number in binary, with leading zeros up to its width.
func (g *Graph) Bits() string { return fmt.Sprintf("%0*b", g.Width, g.W) }

// Padded returns the paper's B' in its three parts: n zeros, the bits and a one.
func (g *Graph) Padded() []string { return []string{strings.Repeat("0", g.Width), g.Bits(), "1"} }

// Text returns each step from the number to its edges, under the names that
// the paper gives them.
func (g *Graph) Text() string {
	var b strings.Builder
	step := func(label string, words ...string) {
		for _, line := range fill(words) {
			fmt.Fprintf(&b, "  %-*s%s\n", labelColumns-2, label, line)
			label = ""
		}
	}
	flipped := g.Padded()
	for i, part := range flipped {
		flipped[i] = strings.NewReplacer("0", "1", "1", "0").Replace(part)
	}
	bitonic := g.SIP.Bitonic()
	peak := slices.Index(bitonic, len(bitonic)) + 1
	falling := slices.Clone(bitonic[peak:])
	slices.Reverse(falling)

	fmt.Fprintf(&b, "w = %d\n\nNumber to permutation (Encode_W-to-SIP), with n = %d bits\n", g.W, g.Width)
	step("B, the bits", g.Bits())
	step("B' = n zeros,B,1", g.Padded()...)
	step("B* = flip(B')", flipped...)
	step("X, 0s of B* at", Decimals(bitonic[:peak])...)
	step("Y, 1s of B* at", Decimals(falling)...)
	step("X, Y reversed", Decimals(bitonic)...)
	step("its ends paired", cycles(bitonic)...)
	step("permutation", Decimals(g.SIP)...)

	fmt.Fprintf(&b, "\nPermutation to graph (Encode_SIP-to-RPG), with %d nodes\n", g.Header()+1)
	fmt.Fprintf(&b, "  The path leads from the header, %d, through each lower node to the footer, 0.\n", g.Header())
	b.WriteString("  Each node between has a back edge, to the nearest greater element on its left\n  in the permutation, or else to the header.\n")
	digits := len(strconv.Itoa(g.Header()))
	for first, perRow := 1, valueColumns/(digits+1); first < g.Header(); first += perRow {
		var nodes, targets []string
		for v := first; v < min(first+perRow, g.Header()); v++ {
			nodes = append(nodes, fmt.Sprintf("%*d", digits, v))
			targets = append(targets, fmt.Sprintf("%*d", digits, g.Target(v)))
		}
		b.WriteString("\n")
		step("node", nodes...)
		step("goes back to", targets...)
	}
	return b.String()
}

// Decimals returns each number in decimal.
func Decimals(numbers []int) []string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n)
	}
	return words
}

// cycles pairs the ends of a bitonic permutation, whose length is odd.
func cycles(bitonic []int) (words []string) {
	middle := len(bitonic) / 2
	for i, v := range bitonic[:middle] {
		words = append(words, fmt.Sprintf("(%d %d)", v, bitonic[len(bitonic)-1-i]))
	}
	return append(words, fmt.Sprintf("(%d)", bitonic[middle]))
}

// fill breaks words into lines that fit a terminal, and cuts a longer word.
func fill(words []string) (lines []string) {
	for _, word := range words {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < valueColumns {
			lines[last] += " " + word
			continue
		}
		for part := range slices.Chunk([]byte(word), valueColumns) {
			lines = append(lines, string(part))
		}
	}
	return lines
}
