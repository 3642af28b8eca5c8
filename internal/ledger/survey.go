package ledger

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"slices"
)

const (
	// One context in so many serves as an anchor, to line two layouts up.
	anchorSpacing = 8

	// sitesPerCause is how many sites are kept of those that change alike.
	sitesPerCause = 8

	// minRuntime is less than the runtime's code on any target.
	minRuntime = 128 << 10
)

// A survey holds the sites at which a program's code depends on its layout.
//
// It comes from comparing links that differ in their layout alone. So it needs no
// names and no knowledge of the instructions, and no site lies in a graph, where
// it could be wiped or moved into another copy.
type survey struct {
	sites siteSet // numbered in an order that the key chose
	fixed int     // how much code comes first in every layout: the runtime's

	// Sites whose operands changed by the same amounts mostly did so for one reason,
	// such as all the calls from fmt to the runtime, and say little more together
	// than one of them does. They have the same cause.
	causeOf []cause // by the site's number
	causes  int     // how many different ones there are
}

// A cause is how much an operand changed from the natural layout to each other.
type cause [maxReferences]uint32

func newSurvey(natural image, others []image, secret []byte) *survey {
	varying := new(siteSet)
	for _, other := range others {
		addDifferences(varying, natural.code(), other.code())
	}
	inNatural := varying.locate(natural.code())
	causes := make([]cause, len(inNatural))
	shifted := map[[2]int][]int{} // the offsets that one layout moved by one amount
	for i, other := range others {
		for n, offset := range varying.locate(other.code()) {
			if offset < 0 || inNatural[n] < 0 {
				inNatural[n] = absent
				continue
			}
			causes[n][i] = other.operand(offset) - natural.operand(inNatural[n])
			if shift := [2]int{i, offset - inNatural[n]}; shift[1] != 0 {
				shifted[shift] = append(shifted[shift], inNatural[n])
			}
		}
	}
	s := &survey{fixed: afterRuntime(shifted)}

	// The runtime's code stays put, and its data moves only a few bytes this way or
	// that. Half of all copies agree at a site there, so it is of little use.
	ranks := map[site]uint64{}
	for n, x := range varying.list {
		if inNatural[n] >= s.fixed && causes[n] != (cause{}) {
			sum := sha256.Sum256(binary.BigEndian.AppendUint64(slices.Clip(secret), uint64(x)))
			ranks[x] = binary.BigEndian.Uint64(sum[:])
		}
	}
	kept := map[cause]int{}
	for _, x := range slices.SortedFunc(maps.Keys(ranks), func(a, b site) int { return cmp.Compare(ranks[a], ranks[b]) }) {
		if c := causes[varying.number(x)]; kept[c] < sitesPerCause {
			kept[c]++
			s.sites.add(x)
			s.causeOf = append(s.causeOf, c)
		}
	}
	s.causes = len(kept)
	return s
}

// addDifferences adds the sites whose operands are where a and b stop being the
// same. From each anchor that they share, it follows both to that byte.
func addDifferences(sites *siteSet, a, b []byte) {
	anchors := map[site]int{}
	for i := 0; i+contextSize <= len(a); i++ {
		if x := siteOf(a[i:]); x%anchorSpacing == 0 {
			anchors[x] = i
		}
	}
	for j := 0; j+contextSize <= len(b); j++ {
		x := siteOf(b[j:])
		if x%anchorSpacing != 0 {
			continue
		}
		i, ok := anchors[x]
		if !ok {
			continue
		}
		for i < len(a) && j < len(b) && a[i] == b[j] {
			i, j = i+1, j+1
		}
		if min(i, j) >= operandAt && bytes.Equal(a[i-operandAt:i], b[j-operandAt:j]) {
			sites.add(siteOf(b[j-operandAt:]))
		}
	}
}

// afterRuntime returns where the code that moves begins. The runtime is the first
// long stretch in which nothing moved. Its small dependencies, which come before
// it, may change places among themselves.
func afterRuntime(shifted map[[2]int][]int) int {
	var moved []int
	for _, offsets := range shifted {
		if len(offsets) > 2 { // fewer are places that only look alike
			moved = append(moved, offsets...)
		}
	}
	slices.Sort(moved)
	last := 0
	for _, offset := range moved {
		if offset-last >= minRuntime {
			return offset
		}
		last = offset
	}
	return 0
}
