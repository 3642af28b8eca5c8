package ledger

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

const (
	// One context in so many serves as an anchor, to line two layouts up.
	anchorSpacing = 8

	// minRuntime is less than the runtime's code on any target.
	minRuntime = 128 << 10

	// The smallest packages come right after the runtime, and have too few spots to show
	// that they moved. They take less than this much code.
	smallPackages = 4 << 10

	// The later half of a copy is settled if fewer than one in so many of its spots
	// lie earlier than in the natural layout.
	settledShare = 8
)

// A spot is a place in a copy's code that could be a landmark.
type spot struct {
	offset int    // in the copy's code
	shift  int    // how far it lies from its place in the natural layout
	rank   uint64 // the key's order of preference

	// change is how much its operand differs from another layout's. Operands that
	// changed by the same amount mostly did so for one reason, such as all the calls
	// from fmt to the runtime, and say little more together than one of them does.
	change uint32
}

// survey returns the spots at which a copy's code has another operand than the
// code in the natural layout, in the order of the copy. Their contexts do not overlap.
//
// The two must differ in their layout alone. Then the survey needs no names and no
// knowledge of the instructions, and no spot lies in a graph, where it could be
// wiped or moved into another copy.
func survey(natural, moved, secret []byte, anchors anchorMap) (spots []spot) {
	sites := differences(natural, moved, anchors)
	inNatural := sites.locate(natural)
	for n, offset := range sites.locate(moved) {
		if offset < 0 || inNatural[n] < 0 {
			continue
		}
		sum := sha256.Sum256(binary.BigEndian.AppendUint64(slices.Clip(secret), uint64(sites.list[n])))
		spots = append(spots, spot{
			offset: offset, shift: offset - inNatural[n], rank: binary.BigEndian.Uint64(sum[:]),
			change: operand(moved, offset) - operand(natural, inNatural[n]),
		})
	}
	slices.SortFunc(spots, func(a, b spot) int { return cmp.Compare(a.offset, b.offset) })
	return spots
}

// settled reports whether the later half of a copy's code was pushed back as a whole.
// Those are packages that a layout cannot order, such as the importers of cgo packages.
// They come after all the others, and so lie in the same places in every copy.
func settled(spots []spot, size int) bool {
	later, earlier := 0, 0
	for _, s := range spots {
		if s.offset < size/2 {
			continue
		}
		if later++; s.shift < 0 {
			earlier++
		}
	}
	return earlier*settledShare < later
}

// measureFrom measures the changes of spots, which are those of moved, from another
// shuffled layout. In settled code, most operands that differ from the natural layout's
// are the same in all copies. They now have one change, 0, so few of them are chosen.
func measureFrom(other, moved []byte, spots []spot) {
	var sites siteSet
	for _, s := range spots {
		sites.add(siteOf(moved[s.offset:]))
	}
	// No two spots have one site, so a site's number is the index of its spot.
	for n, offset := range sites.locate(other) {
		if spots[n].change = 0; offset >= 0 {
			spots[n].change = operand(moved, spots[n].offset) - operand(other, offset)
		}
	}
}

// operand returns the operand of the site at an offset in code, with the three bytes
// after it, which are mostly the rest of its address.
func operand(code []byte, offset int) uint32 {
	var operand [4]byte
	copy(operand[:], code[offset+operandAt:])
	return binary.LittleEndian.Uint32(operand[:])
}

// An anchorMap gives the offsets of some contexts in the natural layout, by a part of
// their site. An anchor only says where to start comparing, so one map serves for all
// values: that their graphs differ does no harm.
type anchorMap map[uint32]uint32

func findAnchors(natural []byte) anchorMap {
	anchors := make(anchorMap, len(natural)/anchorSpacing)
	for i := 0; i+contextSize <= len(natural); i++ {
		if x := siteOf(natural[i:]); x%anchorSpacing == 0 {
			anchors[uint32(x/anchorSpacing)] = uint32(i)
		}
	}
	return anchors
}

// differences returns the sites whose operands are where a and b stop being the
// same. From each anchor of a that b has too, it follows both to that byte.
func differences(a, b []byte, anchors anchorMap) *siteSet {
	sites, last := new(siteSet), 0
	for j := 0; j+contextSize <= len(b); j++ {
		x := siteOf(b[j:])
		if x%anchorSpacing != 0 {
			continue
		}
		at, ok := anchors[uint32(x/anchorSpacing)]
		if !ok {
			continue
		}
		i := int(at)
		for i < len(a) && j < len(b) && a[i] == b[j] {
			i, j = i+1, j+1
		}
		if min(i, j) >= operandAt && j-last >= contextSize && bytes.Equal(a[i-operandAt:i], b[j-operandAt:j]) {
			sites.add(siteOf(b[j-operandAt:]))
			last = j
		}
	}
	return sites
}

// cutRuntime splits spots at the end of the runtime, which is the first long stretch in
// which nothing moved. Its code stays put, and its data moves only a few bytes this
// way or that, so half of all copies agree at a spot there.
func cutRuntime(spots []spot) (fixed, movable []spot) {
	last := 0 // the offset of the last spot that moved
	for i := range len(spots) - 2 {
		// One or two spots with a shift of their own are places that only look alike.
		if s := spots[i]; s.shift != 0 && s.shift == spots[i+1].shift && s.shift == spots[i+2].shift {
			if s.offset-last >= minRuntime {
				cut := slices.IndexFunc(spots, func(early spot) bool { return early.offset >= s.offset-smallPackages })
				return spots[:cut], spots[cut:]
			}
			last = s.offset
		}
	}
	return spots, nil
}
