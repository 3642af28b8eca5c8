package stamp

import (
	"bytes"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
)

// A ledger records what differs between two layouts of a copy. If a piece went to another
// host, that would include its graph, which anyone can wipe.
func TestLinkedBlankHasOnePieceInEveryLayout(t *testing.T) {
	path := filepath.Join(t.TempDir(), "master")
	marktest.Write(t, path, string(marktest.Master(t, "linux-amd64")))
	b, err := OpenMaster(path)
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	for i := range b.blanks {
		b.blanks[i].tag = uint32(Tag(i))
	}
	copyOf := func() []byte {
		content, err := b.Stamp(marktest.Key(0).Split(mark.Value{}))
		if err != nil {
			t.Fatal(err)
		}
		var data bytes.Buffer
		if _, err := content.WriteTo(&data); err != nil {
			t.Fatal(err)
		}
		return data.Bytes()
	}
	first := copyOf()
	slices.Reverse(b.blanks)
	if !bytes.Equal(copyOf(), first) {
		t.Error("the pieces depend on the order of the blanks in the file")
	}
}
