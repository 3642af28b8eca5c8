package stamp_test

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/stamp"
)

// Code is searched a mebibyte at a time, and streamed in smaller chunks. A blank
// must be found once, and patched whole, wherever those end.
func TestBlanksAcrossWindows(t *testing.T) {
	const fileSize, code = 96, 256 // offsets in the frozen ELF file
	master := marktest.Master(t, "linux-amd64")
	for _, before := range []int{20, 2000, 30000} {
		padding := slices.Repeat([]byte{0xcc}, 1<<20-before)
		moved := slices.Concat(master[:code], padding, master[code:])
		binary.LittleEndian.PutUint64(moved[fileSize:], uint64(len(moved)-code))

		sealed := contentOf(t)(mustOpen(t, stamp.OpenUnchecked, save(t, moved)).Master())
		if got := stampAcme(t, sealed); !slices.Equal(got[code+len(padding):], stampAcme(t, master)[code:]) {
			t.Errorf("with the code %d bytes before a window's end, it is stamped in another way", before)
		}
	}
}
