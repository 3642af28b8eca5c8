package walk

import (
	"encoding/binary"
	"hash/crc32"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The samples hold one small tree. 7-Zip and mksquashfs made them; stored.squashfs
// and separate.7z have their tables uncompressed, which lets a fuzzer change them.
var samples = func() map[string]string {
	all := map[string]string{}
	for _, e := range must(os.ReadDir("testdata")) {
		if !e.IsDir() {
			all[e.Name()] = string(must(os.ReadFile("testdata/" + e.Name())))
		}
	}
	return all
}()

var sampleTree = byPath{
	"-!a.go": "a", "-!d/b.go": "b", "-!empty": "",
	"-!long": strings.Repeat("x", 4096) + zeros(4096) + strings.Repeat("y", 4096) + "end",
}

func TestSevenZipAndSquashfs(t *testing.T) {
	var cases []archiveCase
	for name, data := range samples {
		if name == "encrypted.7z" {
			cases = append(cases, archiveCase{name, data, nil, byPath{"-": "encrypted"}})
			continue
		}
		amid, withMore := maps.Clone(sampleTree), maps.Clone(sampleTree)
		amid["-"] = "before" + data + "after"
		withMore["-"+offset(len(data))] = "more"
		cases = append(cases,
			archiveCase{name, data + zeros(100), sampleTree, nil},
			archiveCase{name + " amid others", amid["-"], amid, nil},
			archiveCase{name + " and more", data + "more", withMore, nil})
		bothWays(t, data[:len(data)-9], nil, func(t *testing.T, r *record) {
			if !maps.Equal(r.skips, byPath{"-": input.ErrCut.Error()}) {
				t.Errorf("%s, cut short: skipped %q", name, r.skips)
			}
		})
	}
	runCases(t, nil, cases)
}

// sevenZipOf returns an archive with right checksums around any streams and header.
func sevenZipOf(streams, header string) string {
	le := binary.LittleEndian
	start := le.AppendUint64(le.AppendUint64(nil, uint64(len(streams))), uint64(len(header)))
	start = le.AppendUint32(start, crc32.ChecksumIEEE([]byte(header)))
	return "7z\xbc\xaf\x27\x1c\x00\x04" + string(le.AppendUint32(nil, crc32.ChecksumIEEE(start))) + string(start) + streams + header
}

func TestSevenZipCannotAskForMemory(t *testing.T) {
	const huge = "\xf0\xff\xff\xff\xff"
	oneFile := func(coder string) string {
		return sevenZipOf("x", "\x01\x04\x06\x00\x01\x09\x01\x00\x07\x0b\x01\x00\x01"+coder+"\x0c\x01\x00\x00\x05\x01\x00\x00")
	}
	size := marktest.Allocated(func() {
		runCases(t, nil, []archiveCase{
			{"within bounds", oneFile("\x01\x00"), byPath{"-!": "x"}, nil},
			{"files", sevenZipOf("", "\x01\x05"+huge+"\x00\x00"), nil, byPath{"-": "damaged"}},
			{"checksums", sevenZipOf("", "\x01\x04\x06\x00"+huge+"\x0a\x01"), nil, byPath{"-": "damaged"}},
			{"dictionary", oneFile("\x21\x21\x01\x28"), nil, byPath{"-": "of memory"}},
			{"model", oneFile("\x23\x03\x04\x01\x05\x06\xff\xff\xff\x7f"), nil, byPath{"-": "of memory"}},
		})
	})
	if size > 16<<20 {
		t.Errorf("allocated %d bytes", size)
	}
}
